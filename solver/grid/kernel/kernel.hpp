// The column kernel T(d): the block that couples two grid columns d apart, in E = E_inc + T (chi E).
// Polarizations and backgrounds differ only here. Reciprocity gives T(-d) = T(d)^T.
#pragma once

#include <memory>
#include <span>

#include "solver/grid/field.hpp"
#include "solver/grid/grid.hpp"
#include "solver/grid/kernel/curl_form.hpp"

namespace colonnade {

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

/// `order` is that of the quadrature: 4, 6, 8 or 10.
std::shared_ptr<const ColumnKernel> make_kernel(const Medium& medium, const Grid& grid, int order = 4);

}  // namespace colonnade
