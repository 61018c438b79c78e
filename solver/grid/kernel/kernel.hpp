// The column kernel T(d): the block that couples two grid columns d apart, in E = E_inc + T (chi E).
// Polarizations and backgrounds differ only here. Reciprocity gives T(-d) = T(d)^T.
#pragma once

#include <cassert>
#include <memory>
#include <span>
#include <vector>

#include "solver/grid/grid.hpp"

namespace colonnade {

class ColumnKernel;

/// A TM kernel as a curl, a scalar kernel and a curl:  T = D G D^T - local.
/// G acts on Hz, which has one node for each cell, and so half as many as E has slots. With c the column,
///   (D u) at an Ex = weight (u[c, row + 1] - u[c, row]),   at an Ey = weight (u[c - 1, row] - u[c, row]).
/// Where u varies quickly, G is the inverse of the finite differences D^T D / local - mass.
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

class ColumnKernel {
 public:
  virtual ~ColumnKernel() = default;

  /// The field in every slot of the column `distance` to the right (to the left, if negative), from a unit
  /// polarization in slot `source`. |distance| may reach 16 more than twice the grid's columns, for a
  /// mirror. Safe to call from many threads.
  virtual void response(Index distance, int source, std::span<Complex> field) const = 0;

  /// Null for a kernel that is scalar already, and so even in the distance.
  virtual const CurlForm* curl_form() const { return nullptr; }
};

/// The longest distance that a response involves. The solver pads its tree to twice the grid at most.
inline double kernel_reach(const Grid& grid) {
  return static_cast<double>(2 * grid.columns + 18) * grid.spacing;
}

/// T = k0^2 h^2 G, with the corrections that te_kernel.cpp describes.
std::shared_ptr<const ColumnKernel> make_te_kernel(const Medium& medium, const Grid& grid, int order);

/// The Yee grid's kernel, described in tm_kernel.cpp.
std::shared_ptr<const ColumnKernel> make_tm_kernel(const Medium& medium, const Grid& grid);

/// `order` is that of the quadrature: 4, 6, 8 or 10.
inline std::shared_ptr<const ColumnKernel> make_kernel(const Medium& medium, const Grid& grid,
                                                       int order = 4) {
  assert(order >= 4 && order <= 10 && order % 2 == 0);
  return medium.polarization == Polarization::TE ? make_te_kernel(medium, grid, order)
                                                 : make_tm_kernel(medium, grid);
}

}  // namespace colonnade
