// A round lens's spot beside Airy's. Intensities are |E|^2. Widths, lobes and contrasts are those of its mean
// over the directions round the spot, which for a spot on the axis is what unpolarized light gives.
#pragma once

#include "monitors/lens.hpp"
#include "solver/interface/solved_round.hpp"

namespace colonnade {

double intensity_of(const SpaceFields& field);

/// Its aperture is a range of radii.
struct AiryLens : PerfectLens {
  AiryLens(const SolvedRound& solved, const LensTarget& target);

  /// At a distance from the focus, in its plane.
  double intensity(double distance) const;
  /// The share of the power within that distance.
  double encircled(double distance) const;
};

/// Means on circles round a point, at evenly spaced radii from 0.
struct SpotProfile {
  SpotProfile(const SolvedRound& solved, const AiryLens& lens, Point middle);

  double step = 0;
  std::vector<double> radii, intensity, ideal;
  std::vector<double> encircled;  ///< The power through the circle, over that on the aperture.
};

LensFigures spot_figures(const SolvedRound& solved, const AiryLens& lens);

}  // namespace colonnade
