// The field of a line source in the slots of a grid. Run forwards it is a dipole, and backwards it is the
// measurement of a field at a point.
//
// A sum over the grid cannot follow the singularity of G. So a source among the rows is spread over about
// a cell, by (2 - t) exp(-t) / (pi s^2) with t = r^2 / s^2, which keeps the first three moments. That changes
// G only nearby, and in closed form: the static kernel -ln(r) / (2 pi) gains
//   d = (exp(-t) - E1(t)) / (4 pi),
// and in TM so do its images in the faces of its layer.
#pragma once

#include "solver/background/sources/source.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade {

/// Sources at one height, which share the work of setting up their Green's functions.
class LineSources {
 public:
  /// `components` are polarizations or magnetizations, as in green.hpp. Every source lies within `x`.
  LineSources(const Medium& medium, const std::vector<Component>& components, Interval x, double y,
              const Grid& window);

  /// The field of a source at x, with a strength for each component.
  FieldSampler sampler(double x, std::vector<Complex> strengths) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace colonnade
