// Measurements by reciprocity. Each is a source run backwards:
//   c = c0 + sum over the grid of E_meas (chi E),
// where c0 is what the bare background gives. E_meas is also the source of the adjoint solve.
#pragma once

#include "solver/background/sources/source.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade {

using ProbeSpec = Measurement;

/// A probe holds no array of the grid's size. `window` is the probe's grid or any window of it.
class Probe {
 public:
  virtual ~Probe() = default;

  /// c0.
  virtual Complex direct(const Source& source) const = 0;
  /// The window's share of c - c0. The same on any number of threads.
  virtual Complex scattered(const Grid& window, const Field& polarization) const = 0;
  /// Adds weight * E_meas.
  virtual void add_to(const Grid& window, Complex weight, Field& field) const = 0;
};

/// `grid` is the whole grid, and `kernel` is its kernel. Throws InputError for what cannot be measured.
std::shared_ptr<const Probe> make_probe(const ProbeSpec& spec, const Medium& medium, const Grid& grid,
                                        const std::shared_ptr<const ColumnKernel>& kernel);

/// The window's share of the scattered field at each point, anywhere: in the device, near it or far away.
/// Add Source::at for the total field.
std::vector<Fields> scattered_at(std::span<const Point> points, const Medium& medium, const Grid& grid,
                                 const std::shared_ptr<const ColumnKernel>& kernel, const Grid& window,
                                 const Field& polarization);

}  // namespace colonnade
