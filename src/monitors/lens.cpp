#include "monitors/lens.hpp"

#include <algorithm>
#include <cmath>

#include "monitors/flux.hpp"
#include "monitors/recorder.hpp"

namespace colonnade {
namespace {

/// sinc^2(t) is one half at t = +-this.
constexpr double sinc_half_point = 1.3915573782515103;
/// The focal line reaches this many ideal spot widths each way, with this many samples for each. Straight
/// lines between those find a width to 0.02%.
constexpr Index focal_line_reach = 12, samples_per_spot = 50;
/// The focusing efficiency counts the power within this many spot widths, as is usual for metalenses.
constexpr double counted_widths = 3;

}  // namespace

PerfectLens::PerfectLens(const SolvedCase& solved, const LensTarget& lens) : target(lens) {
  Interval body = solved.scene.rows.empty() ? device_box(solved.scene).y : solved.scene.rows.front().y;
  for (const PillarRow& row : solved.scene.rows)
    body = {std::min(body.low, row.y.low), std::max(body.high, row.y.high)};
  direction = target.focus.y >= body.middle() ? 1 : -1;
  exit_y = direction > 0 ? body.high : body.low;
  const int layer = solved.medium.layer_at(target.focus.y);
  wavenumber = std::abs(layer_wavenumber(solved.medium, layer));
  const auto angle = [&](double x) {
    return std::atan2(x - target.focus.x, std::abs(target.focus.y - exit_y));
  };
  const double a = angle(target.aperture.low), b = angle(target.aperture.high);
  const double sines = std::sin(b) - std::sin(a),
               cosines = (b - a) / 2 + (std::sin(2 * b) - std::sin(2 * a)) / 4;
  bandwidth = wavenumber * sines;
  power = solved.source.power_on(target.aperture, exit_y);
  peak = power * std::abs(slope_divisor(solved.medium, layer)) * sines * sines /
         (solved.medium.wavelength * cosines);
}

double PerfectLens::intensity(double x) const {
  const double t = bandwidth * x / 2;
  return t == 0 ? peak : peak * std::pow(std::sin(t) / t, 2);
}

double PerfectLens::spot_width() const {
  return 4 * sinc_half_point / bandwidth;
}

double PerfectLens::depth_of_focus() const {
  const double sine = bandwidth / (2 * wavenumber);
  return 2 * sinc_half_point / (wavenumber * sine * sine / (1 + std::sqrt(1 - sine * sine)));
}

Segment focal_line(const PerfectLens& lens) {
  const Point focus = lens.target.focus;
  const double reach = focal_line_reach * lens.spot_width();
  return evenly_spaced(Point{focus.x - reach, focus.y}, Point{focus.x + reach, focus.y},
                       2 * focal_line_reach * samples_per_spot + 1);
}

LensFigures lens_figures(TotalField& field, const PerfectLens& lens) {
  const Segment line = focal_line(lens);
  std::vector<double> intensity;
  for (const Fields& value : field.along(line)) intensity.push_back(std::norm(value.z));
  const Index top = std::max_element(intensity.begin(), intensity.end()) - intensity.begin();
  const auto half_point = [&](Index way) -> std::optional<double> {
    const double half = intensity[top] / 2;
    for (Index i = top + way; i >= 0 && i < line.count; i += way)
      if (intensity[i] < half)
        return line[i].x +
               (line[i - way].x - line[i].x) * (half - intensity[i]) / (intensity[i - way] - intensity[i]);
    return std::nullopt;
  };
  LensFigures figures;
  figures.ideal_spot_width = lens.spot_width();
  figures.peak_x = line[top].x;
  figures.peak_intensity = intensity[top];
  const auto left = half_point(-1), right = half_point(1);
  if (left && right) figures.spot_width = *right - *left;
  const double reach = counted_widths * figures.spot_width.value_or(figures.ideal_spot_width) / 2;
  const double y = lens.target.focus.y;
  const double focused =
      lens.direction * flux_through(field, {figures.peak_x - reach, y}, {figures.peak_x + reach, y});
  figures.focusing_efficiency = lens.power > 0 ? focused / lens.power : 0;
  return figures;
}

}  // namespace colonnade
