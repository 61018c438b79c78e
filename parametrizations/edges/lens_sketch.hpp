// The sketch of a `lens` start, which needs no solver. A cell of fill f acts as a medium of the mean
// permittivity, and delays the light by
//     k height (sqrt(f eps_pillar + (1 - f) eps_gap) - n_gap).
#pragma once

#include "colonnade/parametrization.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {

/// In a wide lens neighbouring zones are alike, and a gradient keeps them so, although steep rays are
/// deflected far better by zones that differ. So each pillar is shifted at random, by up to this share of its
/// cell. That costs a start a few percent, which grows as the square. Where a run ends hardly depends on it.
inline constexpr double disorder = 0.17;

/// The fill that delays by `phase`, modulo a whole turn, or comes nearest to that.
double fill_for_phase(const Region& region, double phase);

/// The default pitch.
double lens_pitch(const Region& region);

/// A whole number of pillars in each Fresnel zone, about `pitch` apart.
std::vector<double> lens_edges(const Region& region, double pitch, LeastSizes least);

}  // namespace colonnade
