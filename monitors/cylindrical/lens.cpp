#include "monitors/cylindrical/lens.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/fourier/phasors.hpp"
#include "monitors/cylindrical/section.hpp"
#include "monitors/cylindrical/spot_search.hpp"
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
/// From zero to the perfect lens's cut-off.
constexpr Index mtf_frequencies = 33;
/// A spot with this share of the perfect lens's peak is the lens's main one: what is left is shared by
/// reflection, the unfocused light and all other orders.
constexpr double dominant_share = 1.0 / 3;

/// Sets all that depends on the place of the focus.
void aim(PerfectLens& lens, const Medium& medium) {
  const Point focus = lens.target.focus;
  const Interval aperture = lens.target.aperture;
  const int layer = medium.layer_at(focus.y);
  lens.wavenumber = std::abs(layer_wavenumber(medium, layer));
  const double distance = std::abs(focus.y - lens.exit_y);
  const double a = std::atan2(aperture.low - focus.x, distance),
               b = std::atan2(aperture.high - focus.x, distance);
  const double sines = std::sin(b) - std::sin(a),
               cosines = (b - a) / 2 + (std::sin(2 * b) - std::sin(2 * a)) / 4;
  lens.bandwidth = lens.wavenumber * sines;
  lens.peak =
      lens.power * std::abs(slope_divisor(medium, layer)) * sines * sines / (medium.wavelength * cosines);
}

struct Cut {
  Segment line;
  std::vector<double> intensity;

  Cut(TotalField& field, const Segment& segment) : line(segment) {
    for (const Fields& value : field.rows({line.first.x, line.step.x, line.count}, {&line.first.y, 1}, 1))
      intensity.push_back(std::norm(value.z));
  }
  Index top() const { return std::max_element(intensity.begin(), intensity.end()) - intensity.begin(); }
  Point peak() const { return line[top()]; }
};

/// The highest maximum outside the lobe at `top`, which reaches down to its first minimum under one half.
std::optional<double> side_lobe(const std::vector<double>& intensity, Index top) {
  std::optional<double> highest;
  for (const Index way : {-1, 1}) {
    bool outside = false;
    for (Index i = top + way; i > 0 && i + 1 < std::ssize(intensity); i += way) {
      if (outside && intensity[i] > intensity[i - 1] && intensity[i] >= intensity[i + 1])
        highest = std::max(highest.value_or(0), intensity[i] / intensity[top]);
      outside = outside || intensity[i] < intensity[top] / 2;
    }
  }
  return highest;
}

PlaneFigures plane_figures(TotalField& field, const PerfectLens& lens, const Cut& cut) {
  PlaneFigures figures;
  const Point peak = cut.peak();
  figures.peak_x = peak.x;
  figures.peak_intensity = cut.intensity[cut.top()];
  if (const auto width = half_maximum_width(cut.intensity, cut.top()))
    figures.spot_width = *width * cut.line.step.x;
  figures.side_lobe = side_lobe(cut.intensity, cut.top());
  const double reach = counted_widths * figures.spot_width.value_or(lens.spot_width()) / 2;
  const double focused =
      lens.direction * flux_through(field, {peak.x - reach, peak.y}, {peak.x + reach, peak.y});
  figures.focusing_efficiency = lens.power > 0 ? focused / lens.power : 0;
  return figures;
}

/// The modulus of the intensity's transform, over its value at zero. The perfect spot is cut off as the real
/// one is.
ModulationTransfer modulation_transfer(const Cut& cut, const PerfectLens& lens) {
  const Progression x{cut.line.first.x - cut.peak().x, cut.line.step.x, cut.line.count};
  std::vector<double> perfect;
  for (const double place : real_values(x)) perfect.push_back(lens.intensity(place));
  ModulationTransfer mtf;
  for (const double rate : real_values(evenly_spaced(Interval{0, lens.bandwidth}, mtf_frequencies))) {
    const std::vector<Complex> waves = phasors(x, rate);
    const auto contrast = [&](const std::vector<double>& intensity) {
      const double sum = std::accumulate(intensity.begin(), intensity.end(), 0.0);
      return sum > 0
                 ? std::abs(std::inner_product(waves.begin(), waves.end(), intensity.begin(), Complex{})) /
                       sum
                 : 0;
    };
    mtf.frequency.push_back(rate / (2 * pi));
    mtf.contrast.push_back(contrast(cut.intensity));
    mtf.ideal.push_back(contrast(perfect));
  }
  return mtf;
}

}  // namespace

PerfectLens::PerfectLens(const SolvedCase& solved, const LensTarget& lens) : target(lens) {
  Interval body = solved.scene.rows.empty() ? device_box(solved.scene).y : solved.scene.rows.front().y;
  for (const PillarRow& row : solved.scene.rows)
    body = {std::min(body.low, row.y.low), std::max(body.high, row.y.high)};
  direction = target.focus.y >= body.middle() ? 1 : -1;
  exit_y = direction > 0 ? body.high : body.low;
  power = solved.source.power_on(target.aperture, exit_y);
  aim(*this, solved.medium);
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

Segment focal_line(const PerfectLens& lens, Point middle) {
  const double reach = focal_line_reach * lens.spot_width();
  return evenly_spaced(Point{middle.x - reach, middle.y}, Point{middle.x + reach, middle.y},
                       2 * focal_line_reach * samples_per_spot + 1);
}

PerfectLens refocused(const SolvedCase& solved, const PerfectLens& lens, Point focus) {
  PerfectLens moved = lens;
  moved.target.focus = focus;
  aim(moved, solved.medium);
  return moved;
}

LensFigures lens_figures(TotalField& field, const PerfectLens& lens) {
  const Point focus = lens.target.focus;
  const auto cut_at = [&](Point middle) {
    return Cut(field, focal_line(refocused(field.solved(), lens, middle), middle));
  };
  Cut cut = cut_at(focus);
  LensFigures figures;
  figures.ideal_spot_width = lens.spot_width();
  figures.strehl = lens.peak > 0 ? cut.intensity[cut.line.count / 2] / lens.peak : 0;

  SpotSearch search(field, lens);
  const bool found = search.is_sharp() && cut.intensity[cut.top()] > dominant_share * lens.peak;
  const std::optional<Point> spot = found ? search.near(cut.peak()) : search.anywhere();
  // A focus within the device has no rays to follow.
  const bool stays = found || lens.direction * (focus.y - lens.exit_y) <= 0;
  const Point peak = stays ? cut.peak() : search.on_focal_plane();
  if (std::abs(peak.x - focus.x) > lens.spot_width()) {
    Cut around = cut_at(peak);
    // The search is coarser than the cut, and may have preferred a lobe that is nearly as bright.
    if (stays || around.intensity[around.top()] > cut.intensity[cut.top()]) cut = std::move(around);
  }
  static_cast<PlaneFigures&>(figures) = plane_figures(field, lens, cut);
  figures.mtf = modulation_transfer(cut, refocused(field.solved(), lens, cut.peak()));
  if (spot) {
    const Cut best = cut_at(*spot);
    figures.best = {plane_figures(field, lens, best), spot->y, search.depth_of_focus(best.peak())};
  }
  return figures;
}

}  // namespace colonnade
