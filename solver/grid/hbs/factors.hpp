// The direct solver on a reduced tree. Factoring finds each box's response S to fields on its ports, from
// the leaves up. A solve sends the sources' charges up the tree and brings the fields down.
#pragma once

#include <omp.h>

#include <algorithm>
#include <cassert>
#include <functional>

#include "core/machine/parallel.hpp"
#include "solver/grid/contrast.hpp"
#include "solver/grid/hbs/plan.hpp"

namespace colonnade::hbs {

template <class Real>
class Factors {
 public:
  /// The plan and the contrast must outlive the factors.
  Factors(const Plan<Real>& plan, const Partition& partition, const Contrast& contrast,
          const std::function<void()>& poll)
      : plan_(plan), partition_(partition), contrast_(contrast), lanes_(plan.kernels->lanes) {
    assert(contrast.diagonal.columns() == partition.columns && contrast.diagonal.slots() == plan.leaf.slots);
    assert(contrast.links.empty() || plan.leaf.of_curl);
    for (const Link& link : contrast.links)
      link_slots_.insert(link_slots_.end(), {link.from, link.to, link.step});
    for (int l = 0; l <= plan.root(); ++l)
      factors_.emplace_back(packs(l) * reals(plan.factor_size(l)) * sizeof(Real));

    int top = 0;
    while (top < partition.split && packs(top + 1) >= fewest_subtrees) ++top;
    std::vector<Workspace> workspaces(omp_get_max_threads());
    const auto workspace = [&]() -> Workspace& {
      Workspace& work = workspaces[omp_get_thread_num()];
      if (omp_get_thread_num() == 0 && partition.team->size() == 1) poll();
      if (work.scratch.bytes() > 0) return work;
      work.scratch = Buffer(reals(plan.scratch_size(std::ssize(contrast.links))) * sizeof(Real));
      for (int l = 0; l < top; ++l) work.children.push_back(level_array(1, plan.response_size(l)));
      return work;
    };

    Buffer responses = level_array(partition_.boxes(top), plan.response_size(top));
    parallel_for(packs(top), 1, [&](Index pack, Index) {
      factor_subtree(top, pack, at(responses, pack, plan.response_size(top)), workspace());
    });
    for (int l = top + 1; l <= plan.root(); ++l) {
      if (l == partition.split + 1) responses = share(responses, plan.response_size(l - 1));
      Buffer parents = level_array(partition_.boxes(l), plan.response_size(l));
      parallel_for(packs(l), 1, [&](Index pack, Index) {
        const Real* first = at(responses, 2 * pack, plan.response_size(l - 1));
        plan.kernels->factor_merge(plan.merges[l], first, first + reals(plan.response_size(l - 1)),
                                   at(factors_[l], pack, plan.factor_size(l)),
                                   at(parents, pack, plan.response_size(l)), scratch_of(workspace().scratch));
      });
      responses = std::move(parents);
    }

    const Index rank = plan.image.rows();
    const Matrix response = root_block(responses, rank, rank, plan.ports(plan.root()));
    closure_ = Matrix::identity(rank).add(plan.image * response, -1).inverse() * plan.image;
  }

  /// With X the material and G the kernel, both on the profiles, finds the u of u = G (sources + X u).
  void solve(const Load<Real>& load, const Store<Real>& store) const {
    const simd::Kernels<Real>& kernels = *plan_.kernels;
    const simd::Leaf<Real>& leaf = plan_.leaf;
    const Index width = lanes_ * leaf_columns, columns = partition_.columns;
    const int root = plan_.root(), split = partition_.split;
    std::vector<Buffer> workspaces(omp_get_max_threads());
    // Calls action(pack, its factors, work space) for the packs of a level.
    const auto for_packs = [&](int level, auto action) {
      const Index piece = level == 0 ? packs_per_task : 4 * packs_per_task;
      parallel_for(packs(level), piece, [&](Index begin, Index end) {
        Buffer& work = workspaces[omp_get_thread_num()];
        if (work.bytes() == 0) work = Buffer(reals(plan_.solve_scratch_size()) * sizeof(Real));
        for (Index pack = begin; pack < end; ++pack) {
          action(pack, at(factors_[level], pack, plan_.factor_size(level)), scratch_of(work));
        }
      });
    };

    Buffer reduced = level_array(partition_.boxes(0), leaf.size);
    std::vector<Buffer> ports(root + 1), held(root + 1);
    ports[0] = level_array(partition_.boxes(0), leaf.ports);
    for_packs(0, [&](Index pack, const Real* factors, simd::Scratch<Real> work) {
      const Index begin = pack * width, end = std::min(columns, begin + width);
      Real* sources = at(reduced, pack, leaf.size);
      load(begin, end, reinterpret_cast<Value*>(sources));
      kernels.leaf_up(leaf, factors, sources, at(ports[0], pack, leaf.ports), work);
    });
    for (int l = 1; l <= root; ++l) {
      if (l == split + 1) ports[split] = share(ports[split], plan_.ports(split));
      const Index unknowns = 2 * plan_.merges[l].bridge;
      ports[l] = level_array(partition_.boxes(l), plan_.ports(l));
      held[l] = level_array(partition_.boxes(l), unknowns);
      for_packs(l, [&](Index pack, const Real* factors, simd::Scratch<Real> work) {
        kernels.merge_up(plan_.merges[l], factors, at(ports[l - 1], 2 * pack, plan_.ports(l - 1)),
                         at(held[l], pack, unknowns), at(ports[l], pack, plan_.ports(l)), work);
      });
    }

    const Vector returning = closure_ * root_block(ports[root], closure_.rows(), 1, 1).values();
    ports[root] = level_array(1, plan_.ports(root));
    for (Index i = 0; i < closure_.rows(); ++i) {
      at(ports[root], i, 1)[0] = static_cast<Real>(returning[i].real());
      at(ports[root], i, 1)[lanes_] = static_cast<Real>(returning[i].imag());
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

 private:
  /// Subtrees are factored depth first, in cache. This many of them keep the threads evenly busy.
  static constexpr Index fewest_subtrees = 64;
  static constexpr Index packs_per_task = 8;

  /// Where a box's first real number lies, among packs that hold `count` complex ones for each box. Its
  /// others follow `lanes` apart.
  static Index place(Index box, Index count, Index lanes) {
    return box / lanes * 2 * count * lanes + box % lanes;
  }

  using Value = std::complex<Real>;
  struct Workspace {
    Buffer scratch;
    std::vector<Buffer> children;  ///< Two packs of responses for each level.
  };

  Index packs(int level) const { return ceil_div(partition_.boxes(level), lanes_); }
  /// Real numbers in a pack that holds `count` complex ones for each box.
  Index reals(Index count) const { return 2 * lanes_ * count; }
  auto* at(auto& array, Index pack, Index count) const {
    return array.template as<Real>() + pack * reals(count);
  }
  simd::Scratch<Real> scratch_of(Buffer& buffer) const {
    return {buffer.as<Real>(), static_cast<Index>(buffer.bytes() / sizeof(Real)) / reals(1)};
  }

  Buffer level_array(Index boxes, Index count) const {
    // Merges take packs in pairs. Boxes past the end stay zero.
    return Buffer(2 * ceil_div(boxes, 2 * lanes_) * reals(count) * sizeof(Real));
  }

  void factor_subtree(int level, Index pack, Real* response, Workspace& work) {
    if (pack >= packs(level)) {
      std::fill_n(response, reals(plan_.response_size(level)), Real{});
      return;
    }
    Real* factors = at(factors_[level], pack, plan_.factor_size(level));
    const simd::Scratch<Real> scratch = scratch_of(work.scratch);
    if (level == 0) {
      const Index column = pack * lanes_ * leaf_columns, links = std::ssize(contrast_.links);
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
    Real* second = first + reals(plan_.response_size(level - 1));
    factor_subtree(level - 1, 2 * pack, first, work);
    factor_subtree(level - 1, 2 * pack + 1, second, work);
    plan_.kernels->factor_merge(plan_.merges[level], first, second, factors, response, scratch);
  }

  /// From this process's boxes at the split to everybody's.
  Buffer share(const Buffer& own, Index count) const {
    const Index boxes = partition_.all_boxes(partition_.split), size = 2 * count;
    std::vector<double> values(boxes * size);
    for (Index box = 0; box < partition_.own_boxes(partition_.split); ++box) {
      for (Index i = 0; i < size; ++i)
        values[(partition_.first_box() + box) * size + i] =
            own.as<Real>()[place(box, count, lanes_) + i * lanes_];
    }
    partition_.team->sum(values);
    Buffer all = level_array(boxes, count);
    for (Index box = 0; box < boxes; ++box) {
      for (Index i = 0; i < size; ++i)
        all.as<Real>()[place(box, count, lanes_) + i * lanes_] = static_cast<Real>(values[box * size + i]);
    }
    return all;
  }

  /// The reverse of `share`.
  Buffer take_own(const Buffer& all, Index count) const {
    const Index boxes = partition_.own_boxes(partition_.split);
    Buffer own = level_array(boxes, count);
    for (Index box = 0; box < boxes; ++box) {
      const Real* from = all.as<Real>() + place(partition_.first_box() + box, count, lanes_);
      for (Index i = 0; i < 2 * count; ++i)
        own.as<Real>()[place(box, count, lanes_) + i * lanes_] = from[i * lanes_];
    }
    return own;
  }

  /// The top left corner of the root's numbers, which lie in rows `stride` long.
  Matrix root_block(const Buffer& array, Index rows, Index columns, Index stride) const {
    Matrix block(rows, columns);
    for (Index i = 0; i < rows; ++i) {
      for (Index j = 0; j < columns; ++j) {
        const Real* pack = array.as<Real>() + reals(i * stride + j);
        block[i][j] = {pack[0], pack[lanes_]};
      }
    }
    return block;
  }

  const Plan<Real>& plan_;
  Partition partition_;
  const Contrast& contrast_;
  Index lanes_;
  std::vector<int> link_slots_;
  std::vector<Buffer> factors_;
  Matrix closure_;  ///< From the root's own charges to the field that comes back from the mirror.
};

}  // namespace colonnade::hbs
