// Builds the HBS form of a column kernel by interpolative decomposition.
//
// A port is a skeleton of (column, slot) sites whose charges reproduce, on that side, the field of any
// source in the box. A parent chooses among its children's skeletons. The proxy for "that side" is a set
// of open vertical cuts: the nearest columns, then ever sparser ones out to the end of the device.
#pragma once

#include <functional>

#include "solver/hbs/tree.hpp"
#include "solver/kernel.hpp"

namespace colonnade::hbs {

/// `tolerance` is absolute. With `mirror`, the grid is the right half of a device whose Ez or Hz is even.
Tree compress(const Grid& grid, const ColumnKernel& kernel, double tolerance, bool mirror,
              const std::function<void()>& poll);

}  // namespace colonnade::hbs
