// A measurement as c = offset + integral over the cell of f^T u. That f is also the load of the adjoint
// solve.
#pragma once

#include "solver/periodic/bloch_field.hpp"
#include "solver/periodic/cell_plan.hpp"

namespace colonnade::periodic {

struct Gauge {
  /// Takes a PointField or an OrderAmplitude.
  Gauge(const Measurement& measurement, const CellPlan& plan, const Diffraction& light,
        const CrossSections& sections, const Cell& cell);

  Complex measure(const BlochField& field) const;
  /// Adds `rate` times f.
  void add_to(Load& adjoint, Complex rate) const;

  Complex offset;
  Load load;
};

}  // namespace colonnade::periodic
