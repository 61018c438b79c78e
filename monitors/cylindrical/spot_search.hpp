// Finds where a lens really sends its light. Ahead of a focus and past it, the peak of a plane falls as the
// inverse of the distance, so a few planes show the way at every scale: the search scans coarsely, and then
// ever more finely round the brightest plane. Each plane costs one row of the total field.
#pragma once

#include "monitors/cylindrical/lens.hpp"

namespace colonnade {

class SpotSearch {
 public:
  /// Both arguments must outlive this.
  SpotSearch(TotalField& field, const SincLens& lens);

  /// Whether the perfect lens's focus is short beside its distance. Otherwise diffraction pulls the spot far
  /// in.
  bool is_sharp() const;
  /// The brightest point of the objective's focal plane, to a fraction of a spot's width.
  Point on_focal_plane();
  /// The brightest point of all. None if the light is brightest at an end of the depths that are searched.
  std::optional<Point> anywhere();
  /// The same, given a point within that spot.
  std::optional<Point> near(Point start);
  /// The length along y over which the peak of a plane stays above half of the spot's.
  std::optional<double> depth_of_focus(Point spot);

 private:
  struct Peak {
    Point at;
    double intensity = 0;
  };

  /// Where the light that leaves the aperture can be, up to this depth.
  Interval lit(double depth);
  /// Where the light through `spot` can be, within `reach` of it along y.
  Interval cone(Point spot, double reach) const;
  /// The peak of each plane within `x`, from samples that are `step` apart.
  std::vector<Peak> peaks(Interval x, double step, std::span<const double> heights);
  /// Closes in on the brightest point within `reach` of `start` along y.
  std::optional<Point> close_in(Point start, double reach);

  TotalField& field_;
  const SincLens& lens_;
  double focal_length_;
  Interval depths_;                 ///< Those that are searched.
  std::optional<Interval> slopes_;  ///< dx over the depth, of the light's main directions.
};

}  // namespace colonnade
