// The kernel T in hierarchically block-separable (HBS) form, on a binary tree over x.
//
// A box meets the rest of the device through a left and a right port. A port has a matrix U: the box's
// sources psi act on that side as the charges q = U^T psi, and a field from that side is U g inside it.
// Above the leaves, psi stands for the two children's charges. Siblings touch through one block C:
//   g_right(left child) = C q_left(right child),   g_left(right child) = C^T q_right(left child).
// T depends only on distance, so all boxes of a level share these matrices. A leaf may also hold a copy of
// its left neighbour's last column, so that differences between columns stay within leaves.
#pragma once

#include <algorithm>
#include <array>
#include <functional>

#include "core/algebra/dense.hpp"
#include "core/machine/team.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade::hbs {

/// Measured: two columns need more merges than they save, and eight make the leaf's cubic cost dominate.
inline constexpr Index leaf_columns = 4;

constexpr Index box_columns(int level) {
  return leaf_columns << level;
}

constexpr int root_level(Index columns) {
  int level = 1;
  while (box_columns(level) < columns) ++level;
  return level;
}

/// Which columns a process owns: a run of whole boxes of one level, the split. Each process works alone on
/// the levels up to the split. The boxes' port data are then shared, and all repeat the few levels above.
struct Partition {
  Partition(Index total_columns, const Team& members)
      : team(&members), total(total_columns), split(root_level(total_columns)) {
    // With this many boxes each, no process has over 6% more than its share.
    constexpr Index boxes_per_process = 16;
    const Index size = team->size(), rank = team->rank();
    while (size > 1 && split > 0 && all_boxes(split) < boxes_per_process * size) --split;
    const auto boundary = [&](Index process) {
      return std::min(total, ceil_div(all_boxes(split) * process, size) * box_columns(split));
    };
    first = boundary(rank);
    columns = boundary(rank + 1) - first;
  }

  const Team* team;
  Index total;
  int split = 0;
  Index first = 0, columns = 0;  ///< There may be none, if the device is very narrow.

  Index own_boxes(int level) const { return ceil_div(columns, box_columns(level)); }
  Index all_boxes(int level) const { return ceil_div(total, box_columns(level)); }
  /// Those that this process works on.
  Index boxes(int level) const { return level <= split ? own_boxes(level) : all_boxes(level); }
  /// At the split.
  Index first_box() const { return first / box_columns(split); }
};

enum Child { left = 0, right = 1 };

struct Level {
  Matrix coupling;              ///< C, between the box's children. For a leaf, T among all its unknowns.
  std::array<Matrix, 2> ports;  ///< U for each side.
  Matrix reach;                 ///< |reach q| is the size of the field that either port's charges q send out.
  Index rank(int side) const { return ports[side].columns(); }
};

struct Tree {
  std::vector<Level> levels;  ///< From the leaves to the root.
  Matrix image;               ///< Under a mirror at the root's left end, g_left = image q_left.
};

/// How values reach the leaves that hold the columns [begin, end), and come back. The leaves' unknowns follow
/// each other without gaps, and are zero before a load. Threads call these for different columns at once.
template <class Real>
using Load = std::function<void(Index begin, Index end, std::complex<Real>* sources)>;
template <class Real>
using Store = std::function<void(Index begin, Index end, const std::complex<Real>* fields)>;

/// What a scalar kernel acts on.
struct Columns {
  Index count = 0;
  int slots = 0;
  bool mirror = false;  ///< They are the right half of a device whose field is even.
  int overlap = 0;      ///< 1 where each leaf also holds the column to its left.
  /// Where only the field's differences matter, these are smaller than it: far away, by this factor.
  double far_weight = 1;
};

/// The tree of a scalar kernel. `tolerance` is absolute.
Tree compress(const ColumnKernel& kernel, const Columns& columns, double tolerance,
              const std::function<void()>& poll);

/// The tree of Q^T T Q. Its ports are orthonormal, cut off at the absolute `tolerance`, and of even rank.
Tree reduce(const Tree& full, const Matrix& profiles, double tolerance);
/// F and G of coupling = 2 F G^T, equally scaled.
std::array<Matrix, 2> split_coupling(const Matrix& coupling, double tolerance);

}  // namespace colonnade::hbs
