// What the figures of all lenses share, whether the perfect spot is a sinc or Airy's.
#pragma once

#include "monitors/recorder.hpp"

namespace colonnade {

/// sinc^2(t) is one half at t = +-this.
inline constexpr double sinc_half_point = 1.3915573782515103;
/// A spot with this share of the perfect lens's peak is the lens's main one: what is left is shared by
/// reflection, the unfocused light and all other orders.
inline constexpr double dominant_share = 1.0 / 3;
/// A spot's figures count the light within so many perfect spot widths each way.
inline constexpr double spot_reach = 12;
/// The map around a spot reaches so many perfect depths of focus each way.
inline constexpr double focus_depths = 4;

/// The lens that puts all the power on the aperture into a flat spectrum.
struct IdealLens {
  /// It leaves the numbers from `wavenumber` on to the geometry.
  IdealLens(const Scene& scene, const LensTarget& target);

  /// Depths are measured from the exit face, towards the focus.
  double depth_of(double y) const { return direction * (y - exit_y); }
  double height_of(double depth) const { return exit_y + direction * depth; }
  /// The distance along y within which the intensity falls to about half.
  double depth_of_focus() const {
    return 2 * sinc_half_point / (wavenumber * sine * sine / (1 + std::sqrt(1 - sine * sine)));
  }

  Point focus;
  Interval aperture, heights;
  double direction = 1;             ///< +1 if the focus lies above the lens.
  double exit_y = 0;                ///< The lens's face towards the focus.
  double wavenumber = 0, sine = 0;  ///< At the focus, and half the range of the rays' sines.
  double spot_width = 0;            ///< Full width at half maximum.
  double power = 0, peak = 0;       ///< On the aperture, and the intensity at the focus.
};

/// The top of the parabola through three values, of which the middle one is the largest: its place, in steps
/// from the middle, and its value.
std::pair<double, double> vertex(double before, double middle, double after);

/// The full width at half maximum of the peak at `top`, in samples. None if it does not fall to half both
/// ways.
std::optional<double> half_maximum_width(std::span<const double> values, Index top);

struct PlanePeak {
  Point at;
  double intensity = 0;
};

/// The intensity along a line through a spot.
struct SpotCut {
  std::vector<double> intensity;
  double step = 0;
  Index top = 0;  ///< The spot's own sample.
  Point peak;     ///< Its place.
};

/// `share_within` gives the share of the aperture's power that passes within a distance of the peak.
PlaneFigures plane_figures(const IdealLens& lens, const SpotCut& cut,
                           const std::function<double(double)>& share_within);

/// The modulus of each intensity's transform, over its value at zero. `kernel` gives the samples' weights in
/// the transform at a wavenumber. The perfect spot is cut off as the real one is.
ModulationTransfer modulation_transfer(const IdealLens& lens, const std::vector<double>& intensity,
                                       const std::vector<double>& perfect,
                                       const std::function<std::vector<Complex>(double)>& kernel);

/// A view that is marked with the objective's focus.
Recorder focus_view(const Recorder& views, const std::string& name, const std::string& type, Point focus);

}  // namespace colonnade
