// f(r) = sum over n of a_n exp(i k_n . r), at many places r of a plane, where each a_n is a few quads.
//
// A few terms or places are summed as they are. Otherwise the terms are spread onto a grid of k, with Kaiser
// and Bessel's kernel w, whose transform is W:
//     exp(i t x) = sum over whole l of w(t - l) exp(i l x) / W(x),   for |x| <= pi / 2.
// An FFT of that grid gives f at evenly spaced places. Along an axis on which the places are uneven, the same
// identity interpolates between those.
#pragma once

#include <optional>
#include <span>

#include "core/fourier/quad_fft.hpp"
#include "core/fourier/stencil.hpp"
#include "core/outline.hpp"

namespace colonnade {

/// The places of a sum.
struct Places {
  std::span<const Point> points;
  /// Along each axis, a length of which all their distances are whole multiples, or 0.
  Point step{};

  Box bounds() const;
};

/// The terms of a sum, in lots that any thread may make.
struct WaveTerms {
  Box band;         ///< It holds every k.
  Index width = 1;  ///< The quads of each term.
  std::vector<Index> lot_sizes;
  std::function<void(Index lot, std::span<Point> k, std::span<Quad> amplitudes)> fill;
};

/// `width` quads for each place, on all threads. It errs by `tolerance` times the largest f on the plane.
/// `poll` may be empty.
std::vector<Quad> sum_waves(const Places& places, const WaveTerms& terms, double tolerance,
                            const std::function<void()>& poll = {});

/// The steps of that sum, for a caller that has many sums at the same places. The places must outlive it.
class PlaneSum {
 public:
  /// It takes the way that is quickest for about so many terms.
  PlaneSum(const Places& places, const Box& band, double terms, Index width, double tolerance);

  /// On one core, for the terms that it was made for.
  double seconds() const { return seconds_; }
  bool is_direct() const { return !kernel_; }
  /// The quads of a store, which starts as zeros and gathers the terms.
  Index store_size() const;

  /// Each term's amplitudes pass through this before they are added.
  void prepare(std::span<const Point> k, Quad* amplitudes) const noexcept;
  /// Adds to one of some equal parts of the store, so that threads share none.
  void add(std::span<const Point> k, const Quad* amplitudes, Quad* store, Index part = 0,
           Index parts = 1) const noexcept;
  /// It spoils the store.
  void finish(Quad* store, Quad* out) const;

  /// The transform along one axis gives f / exp(i carrier (x - middle)) at `count` places, `step` apart.
  struct Axis {
    double middle = 0, carrier = 0, step = 0;
    Index count = 1, length = 1;  ///< The length is the FFT's.
    bool is_interpolated = false;
  };

 private:
  void transform(Quad* store) const;

  std::span<const Point> points_;
  Index width_;
  double seconds_ = 0, shape_ = 0;
  std::optional<Stencil> kernel_;
  std::array<Axis, 2> axes_;
  std::array<QuadFft, 2> ffts_;
  std::array<std::vector<float>, 2> scales_;  ///< 1 / W at the places of each axis.
};

}  // namespace colonnade
