// A lens's spot beside Airy's, for a round device and for posts. Intensities are |E|^2. Widths, lobes and
// contrasts are those of its mean over the directions round the spot, which for a spot on the axis of a round
// lens is what unpolarized light gives.
#pragma once

#include "monitors/lens.hpp"
#include "solver/interface/solved_round.hpp"

namespace colonnade {

inline double intensity_of(const SpaceFields& field) {
  return std::norm(field[0]) + std::norm(field[1]) + std::norm(field[2]);
}

/// A point near a lens. A round job calls the height y, and the other level coordinate z. Posts swap these.
struct SpotPlace {
  double x = 0, across = 0, height = 0;
};

/// Its aperture is a range of radii.
struct AiryLens : IdealLens {
  /// It fills in the numbers that `place` leaves open.
  AiryLens(const SolvedCase& solved, const IdealLens& place, double power_on_aperture);

  /// At a distance from the focus, in its plane.
  double intensity(double distance) const;
  /// The share of the power within that distance.
  double encircled(double distance) const;
  double focal_length() const { return std::abs(depth_of(focus.y)); }
  SpotPlace aim() const { return {focus.x, focus_across, focus.y}; }

  double focus_across = 0;
  Point center;            ///< Of the aperture: x, and the coordinate across.
  double least_depth = 0;  ///< The real spot is sought no nearer to the lens.
};

struct Brightest {
  SpotPlace at;
  double intensity = 0;
};

/// Means on a level circle.
struct RingMean {
  double intensity = 0, upward_flux = 0;
};

/// The light behind a lens, as its geometry finds it best.
class SpotLight {
 public:
  SpotLight(const SolvedCase& solved, const AiryLens& lens, bool z_is_up)
      : solved(solved), lens(lens), z_is_up(z_is_up) {}
  virtual ~SpotLight() = default;

  const SolvedCase& solved;
  const AiryLens lens;
  const bool z_is_up;

  /// The brightest point of the focal plane.
  virtual SpotPlace on_focal_plane() = 0;
  /// For points on the ray through that one: the peak that each one's plane has beside it.
  virtual std::vector<Brightest> peaks_near(std::span<const SpotPlace> ray) = 0;
  /// Round a point, with the radii i step for i below count.
  virtual std::vector<RingMean> rings(SpotPlace middle, double step, Index count) = 0;
  virtual std::vector<double> intensities(std::span<const SpotPlace> places) = 0;
  /// The intensity at the focus that the Strehl ratio counts.
  virtual double counted_intensity() = 0;
};

/// The place of the highest sample, refined by the parabola through its neighbours.
double top_of(const std::vector<double>& values);

/// The figures and the views of the request's lens, on a device of this width.
void survey_spot(SpotLight& light, double device_width, const MonitorRequest& request, const Recorder& views,
                 CaseMeasurements& out);

}  // namespace colonnade
