#include "solver/posts/cluster/neighbourhoods.hpp"

#include <algorithm>
#include <cmath>

#include "core/algebra/lu.hpp"
#include "core/machine/parallel.hpp"
#include "core/outline.hpp"
#include "solver/posts/cluster/near_couplings.hpp"

namespace colonnade::posts {
namespace {

/// A group's own unknowns. With more, its inverse would cost more time than the steps that they save. With
/// fewer than the least, it would hold too few posts to save any.
constexpr double most_own = 400, least_own = 100;
/// Between those, the groups are as large as this memory allows.
constexpr double group_bytes = 1.5e9;
/// The margin has this share of the group's own unknowns, from posts within so many pitches.
constexpr double margin_share = 0.7, margin_pitches = 3;
constexpr Index groups_per_poll = 32;

/// For each unknown and each of its group's own.
constexpr double bytes_per_square = CoarseMatrix::entry_bytes * (1 + margin_share);

double own_unknowns(double unknowns) {
  return std::clamp(group_bytes / (bytes_per_square * unknowns), least_own, most_own);
}

struct Members {
  std::vector<Index> own, margin;
};

/// Cuts the posts in two across their longer side, again and again.
class Grouping {
 public:
  Grouping(const FewCurrents& currents, const NearCouplings& couplings)
      : currents_(currents), couplings_(couplings) {
    Members all;
    for (Index post = 0; post < currents.posts(); ++post) {
      if (!couplings.strong(post).empty()) all.own.push_back(post);
    }
    if (all.own.empty()) return;
    for (const FewCurrents::Class& each : currents.classes())
      reach_ = std::max(reach_, margin_pitches * each.pitch);
    size_ = own_unknowns(unknowns(all.own));
    split(std::move(all));
  }

  std::vector<Members> groups;
  double widest = 0;  ///< No two posts of a group and its margin are farther apart.

 private:
  double unknowns(std::span<const Index> posts) const {
    double sum = 0;
    for (const Index post : posts) sum += static_cast<double>(couplings_.strong(post).size());
    return sum;
  }

  Box box_of(std::span<const Index> posts, Box box = {{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}}) const {
    for (const Index post : posts) {
      const Point at = currents_.place(post);
      box = {hull(box.x, {at.x, at.x}), hull(box.y, {at.y, at.y})};
    }
    return box;
  }

  void split(Members members) {
    const Box box = box_of(members.own);
    std::erase_if(members.margin, [&](Index post) {
      const Point at = currents_.place(post);
      return std::max(distance_from(box.x, at.x), distance_from(box.y, at.y)) > reach_;
    });
    const double total = unknowns(members.own), parts = std::ceil(total / size_);
    // A group that has no margin may take its room.
    if (parts == 1 || members.own.size() == 1 ||
        (members.margin.empty() && total <= (1 + margin_share) * size_))
      return finish(std::move(members));
    const auto key = [&](Index post) {
      return std::pair(box.x.length() > box.y.length() ? currents_.place(post).x : currents_.place(post).y,
                       post);
    };
    std::ranges::sort(members.own, {}, key);
    auto cut = members.own.begin();
    for (double left = total * std::floor(parts / 2) / parts; left > 0 && cut + 1 != members.own.end(); ++cut)
      left -= unknowns({cut, 1});
    const std::array<std::vector<Index>, 2> halves{{{members.own.begin(), cut}, {cut, members.own.end()}}};
    for (const int half : {0, 1}) {
      Members part{halves[half], members.margin};
      part.margin.insert(part.margin.end(), halves[1 - half].begin(), halves[1 - half].end());
      split(std::move(part));
    }
  }

  /// Keeps the nearest posts of the margin.
  void finish(Members members) {
    std::vector<std::pair<double, Index>> nearest;
    for (const Index post : members.margin) {
      const Point a = currents_.place(post);
      double& least = nearest.emplace_back(HUGE_VAL, post).first;
      for (const Index own : members.own) {
        const Point b = currents_.place(own);
        least = std::min(least, (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
      }
    }
    std::ranges::sort(nearest);
    members.margin.clear();
    double room = margin_share * size_;
    for (const auto& [square, post] : nearest) {
      room -= unknowns({&post, 1});
      if (room >= 0) members.margin.push_back(post);
    }
    const Box box = box_of(members.margin, box_of(members.own));
    widest = std::max(widest, std::hypot(box.x.length(), box.y.length()));
    groups.push_back(std::move(members));
  }

  const FewCurrents& currents_;
  const NearCouplings& couplings_;
  double reach_ = 0, size_ = 0;
};

/// The transpose of 1 - G t among these posts, which have so many strong currents.
Matrix transposed_system(const NearCouplings& couplings, std::span<const Index> posts, Index size) {
  Matrix system(size, size);
  Index row = 0;
  for (const Index source : posts) {
    Matrix coupling(std::ssize(couplings.strong(source)), size);
    Index column = 0;
    for (const Index target : posts) {
      if (target != source) couplings.put(target, source, coupling, column);
      column += std::ssize(couplings.strong(target));
    }
    const Matrix t = couplings.response(source);
    system.set_block(row, 0, Matrix(t.rows(), t.rows()).add(t.transposed(), -1) * coupling);
    row += t.rows();
  }
  for (Index i = 0; i < size; ++i) system[i][i] = 1;
  return system;
}

}  // namespace

Neighbourhoods::Neighbourhoods(const FewCurrents& currents, const Vector& beta,
                               const std::function<void()>& poll) {
  NearCouplings couplings(currents, beta);
  const Grouping grouping(currents, couplings);
  couplings.tabulate(grouping.widest);
  groups_.resize(grouping.groups.size());
  for (Index first = 0; first < std::ssize(groups_); first += groups_per_poll) {
    if (poll) poll();
    parallel_for(std::min(groups_per_poll, std::ssize(groups_) - first), 1, [&](Index i, Index) {
      const Members& members = grouping.groups[first + i];
      Group& group = groups_[first + i];
      std::vector<Index> posts = members.own;
      posts.insert(posts.end(), members.margin.begin(), members.margin.end());
      Index own = 0;
      for (const Index post : posts) {
        for (const int pattern : couplings.strong(post))
          group.places.push_back(currents.first(post) + pattern);
        if (post == members.own.back()) own = std::ssize(group.places);
      }
      const Index size = std::ssize(group.places);
      Matrix units(own, size);
      for (Index row = 0; row < own; ++row) units[row][row] = 1;
      const Lu<float> factors(transposed_system(couplings, posts, size));
      group.inverse = CoarseMatrix(factors.solved_for(std::move(units)));
    });
  }
}

void Neighbourhoods::apply(std::span<const FewCurrents::Value> loads,
                           std::span<FewCurrents::Value> out) const {
  std::copy(loads.begin(), loads.end(), out.begin());
  parallel_for(std::ssize(groups_), 1, [&](Index number, Index) {
    const Group& group = groups_[number];
    const std::size_t size = group.places.size();
    std::vector<float> parts(2 * size);
    for (std::size_t i = 0; i < size; ++i) {
      parts[i] = loads[group.places[i]].real();
      parts[size + i] = loads[group.places[i]].imag();
    }
    for (Index i = 0; i < group.inverse.rows(); ++i) out[group.places[i]] = group.inverse.row_times(i, parts);
  });
}

double Neighbourhoods::bytes_for(double unknowns) {
  return bytes_per_square * unknowns * own_unknowns(unknowns);
}

double Neighbourhoods::seconds_for(double unknowns) {
  // To make an entry of a system, and to invert it, for each of the system's rows.
  constexpr double entry_seconds = 1e-8, row_seconds = 5e-11;
  const double size = (1 + margin_share) * own_unknowns(unknowns);
  return (1 + margin_share) * unknowns * size * (entry_seconds + row_seconds * size);
}

}  // namespace colonnade::posts
