// What one period of a grating does to a guided mode, measured on short uniform gratings with the job's own
// solver. Positions are along the mode's way: u = x for a mode from the left, and -x for one from the right.
// A cell at u that the mode reaches with amplitude m passes on m t, and sends m a exp(-i q u) into the
// direction with the wavenumber q along u.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

/// A mode and a beam to be coupled. By reciprocity both may be taken as coming in.
struct Coupling {
  std::size_t which = 0;  ///< The case.
  GuidedMode mode;
  GaussianBeam beam;
  double sign() const { return mode.from == End::Left ? 1 : -1; }
};

/// One, two or three equal pillars in each row. Two lie a quarter of a wave apart, so that their reflections
/// cancel. Three lie nearly a third of a period apart, so that their leaks nearly cancel too, and make a cell
/// that is weaker than the least pillar.
struct GratingCell {
  std::vector<double> widths, shifts;  ///< A shift is that of the pillar's centre from the cell's.
  int copies = 1;
  double spacing = 0;                       ///< Between their centres.
  double transmission = 1, delay = 0;       ///< The size and the phase of t.
  double emission = 0, emission_phase = 0;  ///< Those of a. Its unit is arbitrary.
  double merit = 0;  ///< High where the leak goes towards the beam, and little is reflected.

  /// The pitch that matches it to a wave whose wavenumber along u is so much under the mode's.
  double pitch(double mismatch) const { return (2 * pi - delay) / mismatch; }

  /// Along u, from the cell's centre.
  std::vector<Interval> pillars(std::size_t row) const {
    std::vector<Interval> all;
    for (int copy = 0; copy < copies; ++copy) {
      const double centre = shifts[row] + (copy - (copies - 1) / 2.0) * spacing;
      all.push_back({centre - widths[row] / 2, centre + widths[row] / 2});
    }
    return all;
  }
};

/// Along u.
struct Wavenumbers {
  double mode = 0, beam = 0;
};
Wavenumbers wavenumbers_of(const Problem& problem, const Coupling& coupling);

/// Rising in strength, each as directed towards the beam as its first width allows. Empty if no pillars that
/// keep the rules fit into a period.
std::vector<GratingCell> measure_cells(const Problem& problem, StartRegions rows, const Coupling& coupling,
                                       const StartProgress& progress);
/// About what that takes on one core.
double measuring_seconds(const Problem& problem, StartRegions rows, const Coupling& coupling);

}  // namespace colonnade
