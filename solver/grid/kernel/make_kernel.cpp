#include <string>

#include "colonnade/errors.hpp"
#include "solver/grid/kernel/kernels.hpp"

namespace colonnade {

std::shared_ptr<const ColumnKernel> make_kernel(const Medium& medium, const Grid& grid, int order) {
  if (order != 4 && order != 6 && order != 8 && order != 10) {
    throw InputError("quadrature_order is " + std::to_string(order) + ", but it must be 4, 6, 8 or 10");
  }
  if (medium.polarization == Polarization::TM) return make_tm_kernel(medium, grid);
  return make_te_kernel(medium, grid, order);
}

}  // namespace colonnade
