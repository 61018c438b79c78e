// What sources and probes share: a wave is tiled when it first meets a window, and kept for the next use.
#pragma once

#include <mutex>

#include "core/polarization.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/background/sources/source.hpp"
#include "solver/grid/waves/tiled_field.hpp"

namespace colonnade {

class TileCache {
 public:
  /// The result depends on the window and its sampler alone, and never on what was asked before.
  std::shared_ptr<const TiledField> on(const Grid& window,
                                       const std::function<ColumnSampler()>& sampler) const;

 private:
  struct Entry {
    Grid window;
    std::shared_ptr<const TiledField> field;
  };
  mutable std::mutex mutex_;
  mutable std::vector<Entry> entries_;
};

/// The base of every source.
class TiledSource : public Source {
 public:
  explicit TiledSource(Medium medium) : medium_(std::move(medium)) {}

  void add_to(const Grid& window, Complex weight, Field& field) const final;
  /// The electric field in the slots of a window. The source must outlive the sampler.
  virtual ColumnSampler sampler(const Grid& window) const = 0;

 protected:
  const Medium& medium() const { return medium_; }

 private:
  Medium medium_;
  TileCache tiles_;
};

/// The three components of u(y) exp(i kx x) at height y and x = 0.
Fields fields_of(const Medium& medium, double y, Wave wave, Complex kx);

/// A slot's component of u(y) exp(i kx x), in a column at x = 0.
Complex slot_value(const Medium& medium, const Slot& slot, double spacing, Wave wave, Complex kx);

}  // namespace colonnade
