// A measurement as c = offset + integral over the cell of f^T u. That f is also the load of the adjoint
// solve.
#pragma once

#include "solver/periodic/bloch_field.hpp"

namespace colonnade::periodic {

struct MeasurementLoad {
  /// Takes a PointField or an OrderAmplitude.
  MeasurementLoad(const Measurement& measurement, const Diffraction& light, const Cell& cell);

  Complex offset;
  Load load;
};

}  // namespace colonnade::periodic
