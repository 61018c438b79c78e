// Builds the HBS form of a column kernel by interpolative decomposition.
//
// A port is a skeleton of (column, slot) sites whose charges reproduce, on that side, the field of any
// source in the box. A parent chooses among its children's skeletons. The proxy for "that side" is a set
// of open vertical cuts: the nearest columns, then ever sparser ones out to the end of the device.
#pragma once

#include <functional>

#include "solver/grid/hbs/tree.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade::hbs {

/// What a scalar kernel acts on.
struct Columns {
  Index count = 0;
  int slots = 0;
  bool mirror = false;  ///< They are the right half of a device whose field is even.
  int overlap = 0;      ///< 1 where each leaf also holds the column to its left.
  /// Where only the field's differences matter, these are smaller than it: far away, by this factor.
  double far_weight = 1;
};

/// `tolerance` is absolute.
Tree compress(const ColumnKernel& kernel, const Columns& columns, double tolerance,
              const std::function<void()>& poll);

}  // namespace colonnade::hbs
