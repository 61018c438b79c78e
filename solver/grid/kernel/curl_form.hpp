// A TM kernel as a curl, a scalar kernel and a curl:  T = D G D^T - local.
// G acts on Hz, which has one node for each cell, and so half as many as E has slots. With c the column,
//   (D u) at an Ex = weight (u[c, row + 1] - u[c, row]),   at an Ey = weight (u[c - 1, row] - u[c, row]).
// Where u varies quickly, G is the inverse of the finite differences D^T D / local - mass.
#pragma once

#include <vector>

#include "core/numbers.hpp"

namespace colonnade {

class ColumnKernel;

struct CurlForm {
  struct Difference {
    int row = 0;
    Complex weight, local;
  };

  const ColumnKernel* scalar = nullptr;  ///< G. Its slots are the rows, and it is even in the distance.
  std::vector<Difference> slots;
  int first_ey = 0;          ///< Every Ex comes before it.
  std::vector<double> mass;  ///< For each row: k0^2 times its cell's area.

  int rows() const { return static_cast<int>(mass.size()); }
  int slot_count() const { return static_cast<int>(slots.size()); }
};

}  // namespace colonnade
