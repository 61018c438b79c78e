// The sums of one Band of plane waves: on rows, at points and along segments.
#include <algorithm>
#include <cmath>

#include "core/fourier/phasors.hpp"
#include "core/machine/parallel.hpp"
#include "monitors/cylindrical/total_field.hpp"

namespace colonnade {

Band::Range Band::alive(double y) const {
  const double beyond = std::max(y - levels_.high, levels_.low - y);
  if (beyond <= 0) return {0, kx_.count};
  const double limit = std::hypot(layer_wavenumber(medium_, medium_.layer_at(y)).real(), extinction / beyond);
  const auto index = [&](double way) {
    const double place = (way * std::copysign(limit, kx_.step) - kx_.first.real()) / kx_.step + 2 * way;
    return static_cast<Index>(std::clamp(place, 0.0, static_cast<double>(kx_.count)));
  };
  return {index(-1), index(1)};
}

void Band::add_rows(const Progression& x, std::span<const double> heights, std::span<Fields* const> rows,
                    int components) const {
  // Neighbouring rows share a transform, until that would be more than twice as long as one of them needs.
  for (std::size_t begin = 0, end = 0; begin < heights.size(); begin = end) {
    Range most = alive(heights[begin]);
    for (Index least = most.size(); end < heights.size(); ++end) {
      const Range own = alive(heights[end]);
      least = std::min(least, own.size());
      if (std::max(most.size(), own.size()) > 2 * least + x.count) break;
      if (own.size() > most.size()) most = own;
    }
    if (most.size() > 0)
      add_alike_rows(x, heights.subspan(begin, end - begin), rows.subspan(begin, end - begin), components,
                     most);
  }
}

void Band::add_alike_rows(const Progression& x, std::span<const double> heights,
                          std::span<Fields* const> rows, int components, Range range) const {
  const ChirpSum sum(kx_.part(range.first, range.end), {x.first - origin_, x.step, x.count});
  // The rows of a task share one work space.
  constexpr Index rows_per_task = 4;
  parallel_for(std::ssize(heights), rows_per_task, [&](Index begin, Index end) {
    Buffer work = sum.work_space();
    Waves::Spectra spectra;
    std::vector<Complex> values(x.count);
    for (Index row = begin; row < end; ++row) {
      waves_->spectra_at(heights[row], range.end, spectra);
      for (int c = 0; c < components; ++c) {
        sum.apply(std::span(spectra[c]).subspan(range.first), values, work);
        for (Index i = 0; i < x.count; ++i) rows[row][i].*field_members[c] += values[i];
      }
    }
  });
}

void Band::add_level(std::span<const Point> points, std::span<const Index> members,
                     std::span<Fields> out) const {
  const double y = points[members.front()].y;
  const auto [first, count] = alive(y);
  Waves::Spectra spectra;
  waves_->spectra_at(y, count, spectra);
  for (const Index i : members) {
    const std::vector<Complex> waves = phasors(kx_.part(first, count), points[i].x - origin_);
    Fields sum = out[i];
    for (Index m = first; m < count; ++m) {
      sum.z += spectra[0][m] * waves[m - first];
      sum.x += spectra[1][m] * waves[m - first];
      sum.y += spectra[2][m] * waves[m - first];
    }
    out[i] = sum;
  }
}

void Band::add_segment(const Segment& segment, std::span<Fields> out) const {
  // Each wave is stepped away from the device, the way in which it decays.
  const bool above = segment.first.y >= levels_.high;
  const bool reversed = above == (segment.step.y < 0);
  const SpacePoint start = segment[reversed ? segment.count - 1 : 0];
  const double step_x = reversed ? -segment.step.x : segment.step.x;
  const int layer = medium_.layer_at(start.y);
  const Complex k = layer_wavenumber(medium_, layer),
                rise = medium_.stretch(layer) * std::abs(segment.step.y);
  const auto [first, count] = alive(start.y);
  Waves::Spectra spectra;
  waves_->spectra_at(start.y, count, spectra);
  for (Index m = first; m < count; ++m) {
    Complex wave = std::exp(imaginary_unit * kx_[m] * (start.x - origin_));
    const Complex phase = kx_[m] * step_x + outgoing_root(k, kx_[m]) * rise;
    const Complex ratio = std::exp(imaginary_unit * phase);
    const auto all = static_cast<double>(segment.count);
    const double lasts = phase.imag() * all > extinction ? 1 + extinction / phase.imag() : all;
    const Fields amplitude{spectra[0][m], spectra[1][m], spectra[2][m]};
    for (Index i = 0; i < static_cast<Index>(lasts); ++i, wave *= ratio) {
      Fields& sum = out[reversed ? segment.count - 1 - i : i];
      sum.z += amplitude.z * wave;
      sum.x += amplitude.x * wave;
      sum.y += amplitude.y * wave;
    }
  }
}

}  // namespace colonnade
