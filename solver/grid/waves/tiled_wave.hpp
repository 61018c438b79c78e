// Sources on the grid. A wave is tiled when it first meets a window, and kept for the next use.
#pragma once

#include <mutex>

#include "solver/grid/waves/tiled_field.hpp"

namespace colonnade {

/// A factor times a wave. Its values depend on the window alone, and never on what was asked before. It is
/// safe to use from many threads, and copies share their tiles.
class TiledWave {
 public:
  /// `sampler` gives the wave in the slots of a window.
  explicit TiledWave(std::function<FieldSampler(const Grid&)> sampler, Complex factor = 1)
      : sampler_(std::move(sampler)), factor_(factor) {}
  /// The wave is the source's electric field.
  explicit TiledWave(std::shared_ptr<const Source> source, Complex factor = 1);

  /// Fields have the columns and slots of the window.
  void add_to(const Grid& window, Complex weight, Field& field) const;
  /// The same on any number of threads.
  Complex dot(const Grid& window, const Field& field) const;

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
