// A smooth wave on a grid, stored in a small part of the grid's size. On each tile of columns
//   E(x, slot) = exp(i q (x - centre)) sum over n of c[n][slot] T_n(t),
// where q is the wave's own wavenumber there, T_n are Chebyshev polynomials and t runs from -1 to 1.
// A tile is halved until its series converges, and the shortest hold their columns as they are.
#pragma once

#include <mutex>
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

/// A factor times a wave, which is tiled when it first meets a window, and kept for the next use. Its values
/// depend on the window alone, and never on what was asked before. It is safe to use from many threads, and
/// copies share their tiles.
class TiledWave {
 public:
  /// `sampler` gives the wave in the slots of a window.
  explicit TiledWave(std::function<FieldSampler(const Grid&)> sampler, Complex factor = 1)
      : sampler_(std::move(sampler)), factor_(factor) {}
  /// The wave is the source's electric field.
  explicit TiledWave(std::shared_ptr<const Source> source, Complex factor = 1);

  /// Fields have the columns and slots of the window.
  void add_to(const Grid& window, Complex weight, Field& field) const {
    if (factor_ != 0.0) on(window)->add_to(factor_ * weight, field);
  }

  /// The same on any number of threads.
  Complex dot(const Grid& window, const Field& field) const {
    return factor_ == 0.0 ? 0 : factor_ * on(window)->dot(field);
  }

 private:
  std::shared_ptr<const TiledField> on(const Grid& window) const;

  struct Cache {
    std::mutex mutex;
    std::vector<std::pair<Grid, std::shared_ptr<const TiledField>>> entries;
  };
  std::function<FieldSampler(const Grid&)> sampler_;
  Complex factor_;
  std::shared_ptr<Cache> cache_ = std::make_shared<Cache>();
};

/// The source's electric field in the slots of a window. The source must outlive the sampler.
FieldSampler on_slots(const Source& source, const Grid& window);

}  // namespace colonnade
