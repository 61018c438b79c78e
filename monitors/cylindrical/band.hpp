// One evenly sampled stretch of the integral over kx that gives the scattered field:
//   sum over m of window(kx_m) |dkx| / (2 pi) * u(kx_m, y) exp(i kx_m (x - origin)).
#pragma once

#include "monitors/observer.hpp"
#include "solver/interface/solved_finite.hpp"

namespace colonnade {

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

}  // namespace colonnade
