// Integrals of power spectra over kx or an angle. They oscillate as fast as the device is wide, and have
// square-root branch points and narrow resonances.
#pragma once

#include <array>
#include <functional>

#include "core/special/quadrature.hpp"

namespace colonnade {

/// Up to three powers that are integrated together.
using PowerDensities = std::array<double, 3>;

/// A resonance of the integrand.
struct Peak {
  double at = 0, half_width = 0;
  bool skipped = false;  ///< Leaves a gap of that width instead.
};

struct PeakedRange {
  std::vector<double> branch_points;  ///< The least and the greatest are the ends of the range.
  std::vector<Peak> peaks;
  double width = 0;      ///< The integrand turns no faster than exp(i kx width).
  double tolerance = 0;  ///< Absolute.
};

/// `weighted_sum` adds up the integrand over some nodes. It is called from many threads.
PowerDensities peaked_integral(PeakedRange range,
                               const std::function<PowerDensities(const std::vector<Node>&)>& weighted_sum);

}  // namespace colonnade
