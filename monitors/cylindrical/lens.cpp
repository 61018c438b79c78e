#include "monitors/cylindrical/lens.hpp"

#include <algorithm>
#include <cmath>

#include "core/fourier/phasors.hpp"
#include "monitors/cylindrical/spot_search.hpp"

namespace colonnade {
namespace {

/// On the focal line, for each perfect spot width. Straight lines between them find a width to 0.02%.
constexpr double samples_per_spot = 50;

SpotCut cut_through(TotalField& field, const SincLens& lens, Point middle) {
  const Segment line = lens.aimed_at(middle).focal_line();
  SpotCut cut;
  for (const Fields& value : field.rows({line.first.x, line.step.x, line.count}, {&middle.y, 1}, 1))
    cut.intensity.push_back(std::norm(value.z));
  cut.step = line.step.x;
  cut.top = std::ranges::max_element(cut.intensity) - cut.intensity.begin();
  cut.peak = {line[cut.top].x, middle.y};
  return cut;
}

}  // namespace

double sinc_peak(Interval angles, double wavelength) {
  const auto [a, b] = angles;
  const double sines = std::sin(b) - std::sin(a),
               cosines = (b - a) / 2 + (std::sin(2 * b) - std::sin(2 * a)) / 4;
  return sines * sines / (wavelength * cosines);
}

SincLens::SincLens(const SolvedFinite& solved, const LensTarget& target)
    : PerfectLens(solved.scene, target), medium_(&solved.medium) {
  power = solved.source.power_on(aperture, exit_y);
  aim();
}

void SincLens::aim() {
  const int layer = medium_->layer_at(focus.y);
  const double distance = std::abs(focus.y - exit_y);
  const Interval angles{std::atan2(aperture.low - focus.x, distance),
                        std::atan2(aperture.high - focus.x, distance)};
  wavenumber = std::abs(layer_wavenumber(*medium_, layer));
  sine = (std::sin(angles.high) - std::sin(angles.low)) / 2;
  spot_width = 2 * sinc_half_point / (wavenumber * sine);
  peak = power * std::abs(slope_divisor(*medium_, layer)) * sinc_peak(angles, medium_->wavelength);
}

SincLens SincLens::aimed_at(Point point) const {
  SincLens moved = *this;
  moved.focus = point;
  moved.aim();
  return moved;
}

double SincLens::intensity(double x) const {
  const double t = wavenumber * sine * x;
  return t == 0 ? peak : peak * std::pow(std::sin(t) / t, 2);
}

Segment SincLens::focal_line() const {
  const double reach = spot_reach * spot_width;
  return evenly_spaced({focus.x - reach, focus.y}, {focus.x + reach, focus.y},
                       std::lround(2 * spot_reach * samples_per_spot) + 1);
}

LensFigures lens_figures(Observer& observer, TotalField& field, const SincLens& lens) {
  const auto figures_of = [&](const SpotCut& cut) {
    return plane_figures(lens, cut, [&](double reach) {
      const auto [x, y] = cut.peak;
      return lens.direction * observer.flux({x - reach, y}, {x + reach, y}) / lens.power;
    });
  };
  SpotCut cut = cut_through(field, lens, lens.focus);
  LensFigures figures;
  figures.ideal_spot_width = lens.spot_width;
  figures.strehl = lens.peak > 0 ? cut.intensity[cut.intensity.size() / 2] / lens.peak : 0;

  SpotSearch search(field, lens);
  const bool found = search.is_sharp() && cut.intensity[cut.top] > dominant_share * lens.peak;
  const std::optional<Point> spot = found ? search.near(cut.peak) : search.anywhere();
  // A focus within the device has no rays to follow.
  const bool stays = found || lens.depth_of(lens.focus.y) <= 0;
  const Point peak = stays ? cut.peak : search.on_focal_plane();
  if (std::abs(peak.x - lens.focus.x) > lens.spot_width) {
    SpotCut around = cut_through(field, lens, peak);
    // The search is coarser than the cut, and may have preferred a lobe that is nearly as bright.
    if (stays || around.intensity[around.top] > cut.intensity[cut.top]) cut = std::move(around);
  }
  static_cast<PlaneFigures&>(figures) = figures_of(cut);

  const SincLens on_peak = lens.aimed_at(cut.peak);
  const Progression x{-cut.step * static_cast<double>(cut.top), cut.step, std::ssize(cut.intensity)};
  std::vector<double> perfect;
  for (const double place : real_values(x)) perfect.push_back(on_peak.intensity(place));
  figures.mtf =
      modulation_transfer(on_peak, cut.intensity, perfect, [&](double rate) { return phasors(x, rate); });
  if (spot) {
    const SpotCut best = cut_through(field, lens, *spot);
    figures.best = {figures_of(best), spot->y, search.depth_of_focus(best.peak)};
  }
  return figures;
}

}  // namespace colonnade
