// A lens's spot beside that of a perfect lens, which puts all the power P on its aperture into a flat
// spectrum between the angles a and b under which the focus sees the aperture's ends:
//   I(x) = I0 sinc^2(n k0 (sin b - sin a) x / 2),   I0 = P p (sin b - sin a)^2 / (wavelength * integral of
//   cos^2).
#pragma once

#include "monitors/cylindrical/total_field.hpp"

namespace colonnade {

struct PerfectLens {
  PerfectLens(const SolvedCase& solved, const LensTarget& target);

  /// At the distance x from the focus, in its plane.
  double intensity(double x) const;
  /// Full width at half maximum.
  double spot_width() const;
  /// The distance along y within which the intensity falls to about half.
  double depth_of_focus() const;

  LensTarget target;
  double exit_y = 0;      ///< The design's face towards the focus.
  double direction = 1;   ///< +1 if the focus lies above it.
  double wavenumber = 0;  ///< At the focus.
  double bandwidth = 0;   ///< In kx.
  double power = 0, peak = 0;
};

/// The samples of the plane through `middle`, around a spot that lies there.
Segment focal_line(const PerfectLens& lens, Point middle);

/// The perfect lens of the same aperture that has another focus.
PerfectLens refocused(const SolvedCase& solved, const PerfectLens& lens, Point focus);

LensFigures lens_figures(TotalField& field, const PerfectLens& lens);

}  // namespace colonnade
