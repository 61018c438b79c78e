// A round lens's spot beside Airy's. Intensities are |E|^2. Widths, lobes and contrasts are those of its mean
// over the directions round the spot, which for a spot on the axis is what unpolarized light gives.
#pragma once

#include "monitors/monitor.hpp"
#include "solver/interface/solved_round.hpp"

namespace colonnade {

double intensity_of(const SpaceFields& field);

struct AiryLens {
  AiryLens(const SolvedRound& body, const LensTarget& target);

  /// At a distance from the focus, in its plane.
  double intensity(double distance) const;
  /// The share of the power within that distance.
  double encircled(double distance) const;
  /// Full width at half maximum.
  double spot_width() const;
  /// The distance along y within which the intensity falls to about half.
  double depth_of_focus() const;

  Point focus;
  double radius = 0;
  double exit_y = 0;                ///< The design's face towards the focus.
  double direction = 1;             ///< +1 if the focus lies above it.
  double wavenumber = 0, sine = 0;  ///< At the focus, and of the aperture's half-angle.
  double power = 0, peak = 0;
};

/// Means on circles round a point, at evenly spaced radii from 0.
struct SpotProfile {
  SpotProfile(const SolvedRound& body, const AiryLens& lens, Point middle);

  double step = 0;
  std::vector<double> intensity;
  std::vector<double> encircled;  ///< The power through the circle, over that on the aperture.
};

LensFigures spot_figures(const SolvedRound& body, const AiryLens& lens);

}  // namespace colonnade
