// A smooth wave on a grid, stored in a small part of the grid's size. On each tile of columns
//   E(x, slot) = exp(i q (x - centre)) sum over n of c[n][slot] T_n(t),
// where q is the wave's own wavenumber there, T_n are Chebyshev polynomials and t runs from -1 to 1.
// A tile is halved until its series converges, and the shortest hold their columns as they are.
#pragma once

#include <functional>
#include <vector>

#include "solver/grid/field.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade {

/// What a tiled field is made from.
struct ColumnSampler {
  using Sample = std::function<void(double x, std::span<Complex> slots)>;
  explicit ColumnSampler(Sample sample = {}) : sample(std::move(sample)) {}

  /// Every slot of a column at x, which need not be on the grid. Called from many threads.
  Sample sample;
  double finest = 0;  ///< If not 0, the width of the narrowest feature that could hide between samples.
  double scale = 0;   ///< The size of the wave, where its largest values may lie off the grid.
  double noise = 0;   ///< Its own error, against that size. No series tries to follow it.
  /// If set, the sampler has a kink or a jump within this range, and its columns are kept as they are.
  Interval rough;
};

class TiledField {
 public:
  TiledField(const Grid& grid, const ColumnSampler& sampler);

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
