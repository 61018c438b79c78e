// The total field of a solved case, anywhere, by sums over plane waves. Smooth windows cut the integral over
// kx into four bands:
//  - Two far bands hold all that travels, to the right and to the left. They run at Im kx = -+d, clear of the
//    branch points and the modes' poles. Sampling them repeats the device with a period L, but each copy is
//    damped by exp(-d L), so even guided and grazing waves do not wrap around.
//  - Two near bands hold the evanescent rest. Their spectrum is smooth, so they reach only a few wavelengths,
//    and are summed tile by tile where they are needed.
#pragma once

#include "monitors/cylindrical/section.hpp"
#include "solver/interface/solved_finite.hpp"

namespace colonnade {

/// One evenly sampled stretch of the integral over kx that gives the scattered field:
///   sum over m of window(kx_m) |dkx| / (2 pi) * u(kx_m, y) exp(i kx_m (x - origin)).
class Band {
 public:
  /// `waves` are those of `rule`. `solved` must outlive this.
  Band(const SolvedFinite& solved, const WaveRule& rule, std::unique_ptr<Waves> waves)
      : medium_(solved.medium),
        levels_(solved.footprint().box.y),
        origin_(rule.origin),
        kx_(rule.kx),
        waves_(std::move(waves)) {}

  /// Adds the first `components` of the field at each x, on the row at heights[r], to rows[r].
  void add_rows(const Progression& x, std::span<const double> heights, std::span<Fields* const> rows,
                int components) const;
  /// Adds the field at points that share one height: that at points[i] to out[i], for each i in `members`.
  void add_level(std::span<const Point> points, std::span<const Index> members, std::span<Fields> out) const;
  /// Its points must all lie over, or all under, every level, by twice the footprint's spacing or more.
  void add_segment(const Segment& segment, std::span<Fields> out) const;

 private:
  struct Range {
    Index first = 0, end = 0;
    Index size() const { return end - first; }
  };
  /// The wavenumbers outside this range have died out before the height y.
  Range alive(double y) const;
  void add_alike_rows(const Progression& x, std::span<const double> heights, std::span<Fields* const> rows,
                      int components, Range range) const;

  const Medium& medium_;
  Interval levels_;
  double origin_;
  Progression kx_;
  std::unique_ptr<Waves> waves_;
};

class TotalField {
 public:
  /// `solved` must outlive this, and `poll` must not be empty.
  TotalField(const SolvedFinite& solved, std::function<void()> poll)
      : poll(std::move(poll)),
        solved_(solved),
        footprint_(solved.footprint()),
        modes_(find_modes(solved.medium)),
        travelling_(highest_index(solved.medium, modes_) * solved.medium.wavenumber()) {}

  const SolvedFinite& solved() const { return solved_; }
  const std::vector<Mode>& modes() const { return modes_; }
  const std::function<void()> poll;

  /// A row of x for each height. With one component, only `z` is valid.
  std::vector<Fields> rows(const Progression& x, std::span<const double> heights, int components = 3);
  std::vector<Fields> along(const Segment& segment);
  std::vector<Fields> at(std::span<const Point> points);
  /// The same, but the solver itself measures the points for which that is more accurate.
  std::vector<Fields> best_at(std::span<const Point> points) {
    return partly_measured(points, solved_.better_measured(points), std::ssize(points));
  }

 private:
  /// Whether the evanescent field reaches the height y.
  bool is_near(double y) const { return solved_.distance(y) < near_height * solved_.medium.wavelength; }
  /// Whether the solver gives the field there itself.
  bool is_inside(Point point) const {
    return footprint_.inside && contains(footprint_.inside->x, point.x) &&
           contains(footprint_.inside->y, point.y);
  }
  /// `rows` by plane waves alone.
  std::vector<Fields> summed_rows(const Progression& x, std::span<const double> heights, int components);
  /// Makes the far bands valid for targets in a box. False if those lie too far away for that.
  bool cover(Interval x, Interval y);
  /// The near bands for targets in x, at `distance` or more from where waves start.
  /// They are valid until the next call.
  const std::vector<Band>& near_bands(Interval x, double distance);
  /// The tile that holds x, counted from the device's left. Negative where the near field does not reach.
  Index tile_of(double x) const;
  /// The share of the far bands in the integral, and that of all bands.
  Complex far_share(Complex kx) const;
  Complex resolved_share(Complex kx) const;

  /// Adds the far bands on segments that follow one another in `points`, then the rest point by point.
  std::vector<Fields> sum(std::span<const Point> points, const std::vector<Segment>& segments);
  /// The solver measures the marked points, so many together, and the others are summed from plane waves.
  std::vector<Fields> partly_measured(std::span<const Point> points, const std::vector<bool>& marked,
                                      Index together);
  /// For points too far apart for one pair of far bands.
  std::vector<Fields> far_apart(std::span<const Point> points);
  void add_near(std::span<const Point> points, std::span<Fields> out);
  /// Adds the bands at some of the points. Those of one height share their spectra.
  void add_points(const std::vector<Band>& bands, std::span<const Point> points, std::vector<Index> members,
                  std::span<Fields> out) const;

  const SolvedFinite& solved_;
  const Footprint& footprint_;
  std::vector<Mode> modes_;
  double travelling_;  ///< The largest kx that travels.
  std::vector<Band> far_;
  Interval covered_x_;
  double covered_height_ = 0, period_ = 0;
  std::vector<Band> near_;
  std::optional<Interval> near_x_;  ///< Where `near_` serves at any distance, if it does.
};

}  // namespace colonnade
