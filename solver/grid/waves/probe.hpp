// Measurements by reciprocity. Each is a source run backwards:
//   c = c0 + sum over the grid of E_meas (chi E),
// where c0 is what the bare background gives. E_meas is also the source of the adjoint solve.
#pragma once

#include "solver/grid/kernel/kernel.hpp"
#include "solver/grid/waves/tiled_wave.hpp"

namespace colonnade {

/// A probe holds no array of the grid's size.
struct Probe {
  std::function<Complex(const Source&)> direct;  ///< c0.
  TiledWave wave;                                ///< E_meas, on the probe's grid or any window of it.
};

/// `grid` is the whole grid, and `kernel` is its kernel. Throws InputError for what cannot be measured.
Probe make_probe(const Measurement& spec, const Medium& medium, const Grid& grid,
                 const std::shared_ptr<const ColumnKernel>& kernel);

/// The scattered field at each point, anywhere: in the device, near it or far away.
/// Add Source::at for the total field.
std::vector<Fields> scattered_at(std::span<const Point> points, const Medium& medium, const Grid& grid,
                                 const ColumnKernel& kernel, const Field& polarization);

}  // namespace colonnade
