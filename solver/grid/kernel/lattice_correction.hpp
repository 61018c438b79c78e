// What turns samples of the continuum's G for Hz into the Yee grid's: the difference of their static limits,
//   C(d) = 1 / pi * integral over k > 0 of (lattice(k) - continuum(k)) cos(k d h) dk.
// The continuum's spectrum is g of stack.hpp at k0 = 0. The lattice's ends at k = pi / h, and solves
//   (2 sin(k h / 2) / h)^2 height / permittivity * g + sum over both neighbours of (g - g') / resistance =
//   delta.
// So the direct term and every image are as singular as finite differences would make them, while waves
// keep the continuum's speed. C falls as the square of the distance, and is tapered to nothing.
#pragma once

#include <span>

#include "solver/grid/kernel/yee_cells.hpp"

namespace colonnade {

class LatticeCorrection {
 public:
  /// `rows` are the cells that it is needed in, rising.
  LatticeCorrection(const Medium& medium, double spacing, const YeeCells& cells,
                    const std::vector<int>& rows);

  /// Adds C in every row, `columns` >= 0 away from a source in one row. At the source itself it adds the
  /// whole direct term, which the continuum leaves out.
  void add(Index columns, int source, std::span<Complex> out) const;

 private:
  int range_;  ///< In cells: where the taper ends.
  /// For each row, the pairs that it forms with the rows from itself upwards that are within the taper.
  std::vector<std::size_t> first_pair_;
  std::vector<Complex> values_;  ///< For each pair and distance.
};

}  // namespace colonnade
