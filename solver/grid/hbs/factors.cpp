#include "solver/grid/hbs/factors.hpp"

#include <omp.h>

#include <algorithm>
#include <cassert>

#include "core/machine/parallel.hpp"

namespace colonnade::hbs {
namespace {

/// Subtrees are factored depth first, in cache. This many of them keep the threads evenly busy.
constexpr Index fewest_subtrees = 64;
constexpr Index packs_per_task = 8;

/// Where the real (part 0) or imaginary part of a box's number i lies, among packs of `count` numbers.
Index place(Index box, Index i, int part, Index count, Index lanes) {
  return ((box / lanes * count + i) * 2 + part) * lanes + box % lanes;
}

/// Calls copy(place among packs, place box by box) for each real number of `boxes` boxes.
template <class Copy>
void for_each_number(Index boxes, Index count, Index lanes, Copy copy) {
  for (Index box = 0; box < boxes; ++box) {
    for (Index i = 0; i < 2 * count; ++i) copy(place(box, i / 2, i % 2, count, lanes), box * 2 * count + i);
  }
}

}  // namespace

template <class Real>
struct Factors<Real>::Workspace {
  Buffer scratch;
  std::vector<Buffer> children;  ///< Two packs of responses for each level.
};

template <class Real>
Index Factors<Real>::packs(int level) const {
  const Index boxes = level <= partition_.split ? partition_.own_boxes(level) : partition_.all_boxes(level);
  return ceil_div(boxes, plan_.kernels->lanes);
}

template <class Real>
Buffer Factors<Real>::level_array(Index boxes, Index count) const {
  // Merges take packs in pairs. Boxes past the end stay zero.
  return Buffer(2 * ceil_div(boxes, 2 * plan_.kernels->lanes) * reals(count) * sizeof(Real));
}

template <class Real>
Buffer Factors<Real>::share(const Buffer& own, Index count) const {
  const Index lanes = plan_.kernels->lanes, boxes = partition_.all_boxes(partition_.split);
  std::vector<Real> ours(2 * count * partition_.own_boxes(partition_.split)), everyones(2 * count * boxes);
  for_each_number(partition_.own_boxes(partition_.split), count, lanes,
                  [&](Index packed, Index plain) { ours[plain] = own.as<Real>()[packed]; });
  partition_.share(ours.data(), 2 * count, everyones.data());
  Buffer all = level_array(boxes, count);
  for_each_number(boxes, count, lanes,
                  [&](Index packed, Index plain) { all.as<Real>()[packed] = everyones[plain]; });
  return all;
}

template <class Real>
Buffer Factors<Real>::take_own(const Buffer& all, Index count) const {
  const Index lanes = plan_.kernels->lanes, boxes = partition_.own_boxes(partition_.split);
  Buffer own = level_array(boxes, count);
  for_each_number(boxes, count, lanes, [&](Index packed, Index plain) {
    const Index box = partition_.first_box() + plain / (2 * count);
    own.as<Real>()[packed] = all.as<Real>()[place(box, plain / 2 % count, plain % 2, count, lanes)];
  });
  return own;
}

template <class Real>
Matrix Factors<Real>::root_block(const Buffer& array, Index rows, Index columns, Index stride) const {
  Matrix block(rows, columns);
  for (Index i = 0; i < rows; ++i) {
    for (Index j = 0; j < columns; ++j) {
      const Real* pack = array.as<Real>() + reals(i * stride + j);
      block[i][j] = {pack[0], pack[plan_.kernels->lanes]};
    }
  }
  return block;
}

template <class Real>
void Factors<Real>::factor_subtree(int level, Index pack, Real* response, Workspace& work) {
  if (pack >= packs(level)) {
    std::fill_n(response, reals(plan_.ports(level) * plan_.ports(level)), Real{});
    return;
  }
  Real* factors = factors_[level].template as<Real>() + pack * reals(plan_.factor_size(level));
  const simd::Scratch<Real> scratch = scratch_of(work.scratch);
  if (level == 0) {
    const Index column = pack * plan_.kernels->lanes * leaf_columns, links = std::ssize(contrast_.links);
    const simd::Material<Real> material{
        partition_.columns - column,
        links,
        pack == 0,
        reinterpret_cast<const Real*>(contrast_.diagonal.data<Real>() + column * plan_.leaf.slots),
        reinterpret_cast<const Real*>(contrast_.linked.data<Real>() + column * links),
        link_slots_.data()};
    return plan_.kernels->factor_leaf(plan_.leaf, material, factors, response, scratch);
  }
  Real* first = work.children[level - 1].template as<Real>();
  Real* second = first + reals(plan_.ports(level - 1) * plan_.ports(level - 1));
  factor_subtree(level - 1, 2 * pack, first, work);
  factor_subtree(level - 1, 2 * pack + 1, second, work);
  plan_.kernels->factor_merge(plan_.merges[level], first, second, factors, response, scratch);
}

template <class Real>
Factors<Real>::Factors(const Plan<Real>& plan, const Partition& partition, const Contrast& contrast,
                       const std::function<void()>& poll)
    : plan_(plan), partition_(partition), contrast_(contrast) {
  assert(contrast.diagonal.columns() == partition.columns && contrast.diagonal.slots() == plan.leaf.slots);
  assert(contrast.links.empty() || plan.leaf.of_curl);
  for (const Link& link : contrast.links)
    link_slots_.insert(link_slots_.end(), {link.from, link.to, link.step});
  for (int l = 0; l <= plan.root(); ++l)
    factors_.emplace_back(packs(l) * reals(plan.factor_size(l)) * sizeof(Real));
  const Index lanes = plan.kernels->lanes;
  const auto square = [&](int level) { return plan.ports(level) * plan.ports(level); };

  int top = 0;
  while (top < partition.split && packs(top + 1) >= fewest_subtrees) ++top;
  std::vector<Workspace> workspaces(omp_get_max_threads());
  const auto workspace = [&]() -> Workspace& {
    Workspace& work = workspaces[omp_get_thread_num()];
    if (omp_get_thread_num() == 0 && partition.team->size() == 1) poll();
    if (work.scratch.bytes() > 0) return work;
    work.scratch = Buffer(reals(plan.scratch_size(std::ssize(contrast.links))) * sizeof(Real));
    for (int l = 0; l < top; ++l) work.children.push_back(level_array(1, square(l)));
    return work;
  };

  Buffer responses = level_array(packs(top) * lanes, square(top));
  parallel_for(packs(top), 1, [&](Index pack, Index) {
    factor_subtree(top, pack, responses.as<Real>() + pack * reals(square(top)), workspace());
  });
  for (int l = top + 1; l <= plan.root(); ++l) {
    if (l == partition.split + 1) responses = share(responses, square(l - 1));
    Buffer parents = level_array(packs(l) * lanes, square(l));
    parallel_for(packs(l), 1, [&](Index pack, Index) {
      const Real* first = responses.as<Real>() + 2 * pack * reals(square(l - 1));
      plan.kernels->factor_merge(plan.merges[l], first, first + reals(square(l - 1)),
                                 factors_[l].template as<Real>() + pack * reals(plan.factor_size(l)),
                                 parents.as<Real>() + pack * reals(square(l)),
                                 scratch_of(workspace().scratch));
    });
    responses = std::move(parents);
  }

  const Index rank = plan.image.rows();
  const Matrix response = root_block(responses, rank, rank, plan.ports(plan.root()));
  closure_ = Matrix::identity(rank).add(plan.image * response, -1).inverse() * plan.image;
}

template <class Real>
void Factors<Real>::solve(const Load<Real>& load, const Store<Real>& store) const {
  const simd::Kernels<Real>& kernels = *plan_.kernels;
  const simd::Leaf<Real>& leaf = plan_.leaf;
  const Index lanes = kernels.lanes, width = lanes * leaf_columns, columns = partition_.columns;
  const int root = plan_.root(), split = partition_.split;
  std::vector<Buffer> workspaces(omp_get_max_threads());
  // Calls action(pack, its factors, work space) for the packs of a level.
  const auto for_packs = [&](int level, auto action) {
    parallel_for(packs(level), level == 0 ? packs_per_task : 4 * packs_per_task, [&](Index begin, Index end) {
      Buffer& work = workspaces[omp_get_thread_num()];
      if (work.bytes() == 0) work = Buffer(reals(plan_.solve_scratch_size()) * sizeof(Real));
      for (Index pack = begin; pack < end; ++pack) {
        action(pack, factors_[level].template as<Real>() + pack * reals(plan_.factor_size(level)),
               scratch_of(work));
      }
    });
  };
  const auto at = [&](Buffer& array, Index pack, Index count) {
    return array.as<Real>() + pack * reals(count);
  };

  Buffer reduced = level_array(packs(0) * lanes, leaf.size);
  std::vector<Buffer> ports(root + 1), held(root + 1);
  ports[0] = level_array(packs(0) * lanes, leaf.ports);
  for_packs(0, [&](Index pack, const Real* factors, simd::Scratch<Real> work) {
    const Index begin = pack * width, end = std::min(columns, begin + width);
    Real* sources = at(reduced, pack, leaf.size);
    load(begin, end, reinterpret_cast<Value*>(sources));
    kernels.leaf_up(leaf, factors, sources, at(ports[0], pack, leaf.ports), work);
  });
  for (int l = 1; l <= root; ++l) {
    if (l == split + 1) ports[split] = share(ports[split], plan_.ports(split));
    const Index unknowns = 2 * plan_.merges[l].bridge;
    ports[l] = level_array(packs(l) * lanes, plan_.ports(l));
    held[l] = level_array(packs(l) * lanes, unknowns);
    for_packs(l, [&](Index pack, const Real* factors, simd::Scratch<Real> work) {
      kernels.merge_up(plan_.merges[l], factors, at(ports[l - 1], 2 * pack, plan_.ports(l - 1)),
                       at(held[l], pack, unknowns), at(ports[l], pack, plan_.ports(l)), work);
    });
  }

  const Vector returning = closure_ * root_block(ports[root], closure_.rows(), 1, 1).values();
  ports[root] = level_array(1, plan_.ports(root));
  for (Index i = 0; i < closure_.rows(); ++i) {
    at(ports[root], i, 1)[0] = static_cast<Real>(returning[i].real());
    at(ports[root], i, 1)[lanes] = static_cast<Real>(returning[i].imag());
  }

  for (int l = root; l > 0; --l) {
    for_packs(l, [&](Index pack, const Real* factors, simd::Scratch<Real> work) {
      kernels.merge_down(plan_.merges[l], factors, at(ports[l], pack, plan_.ports(l)),
                         at(held[l], pack, 2 * plan_.merges[l].bridge),
                         at(ports[l - 1], 2 * pack, plan_.ports(l - 1)), work);
    });
    if (l == split + 1) ports[split] = take_own(ports[split], plan_.ports(split));
  }
  for_packs(0, [&](Index pack, const Real* factors, simd::Scratch<Real> work) {
    const Index begin = pack * width, end = std::min(columns, begin + width);
    Real* scattered = at(reduced, pack, leaf.size);
    kernels.leaf_down(leaf, factors, at(ports[0], pack, leaf.ports), scattered, work);
    store(begin, end, reinterpret_cast<const Value*>(scattered));
  });
}

template class Factors<float>;
template class Factors<double>;

}  // namespace colonnade::hbs
