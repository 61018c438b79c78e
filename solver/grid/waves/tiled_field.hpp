// A smooth wave on a grid, stored in a small part of the grid's size. On each tile of columns
//   E(x, slot) = exp(i q (x - centre)) sum over n of c[n][slot] T_n(t),
// where q is the wave's own wavenumber there, T_n are Chebyshev polynomials and t runs from -1 to 1.
// A tile is halved until its series converges, and the shortest hold their columns as they are.
#pragma once

#include <vector>

#include "solver/background/sources/source.hpp"
#include "solver/grid/field.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade {

class TiledField {
 public:
  /// `sampler` gives every slot of a column at x, which need not be on the grid.
  TiledField(const Grid& grid, const FieldSampler& sampler);

  /// Fields have the columns and slots of the grid.
  void add_to(Complex weight, Field& field) const;
  Complex dot(const Field& field) const;
  /// The complex numbers that it holds.
  Index size() const;

  struct Tile {
    Index first = 0, columns = 0;
    int terms = 0;       ///< 0 where `values` are the columns themselves.
    double carrier = 0;  ///< Radians for each column.
    std::vector<Complex> values;
  };

 private:
  template <class Visit>
  void for_columns(Index piece, Visit&& visit) const;

  int slots_;
  std::vector<std::vector<Tile>> pieces_;  ///< A piece is one thread's share of the work at a time.
};

}  // namespace colonnade
