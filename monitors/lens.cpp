#include "monitors/lens.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace colonnade {
namespace {

/// The focusing efficiency counts the power within this many spot widths, as is usual for metalenses.
constexpr double counted_widths = 3;
/// From zero to the perfect lens's cut-off.
constexpr Index mtf_frequencies = 33;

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

}  // namespace

IdealLens::IdealLens(const Scene& scene, const LensTarget& target)
    : focus(target.focus),
      aperture(target.aperture),
      heights(scene.rows.empty() ? bounds(scene).y : scene.rows.front().y) {
  for (const PillarRow& row : scene.rows) heights = hull(heights, row.y);
  direction = focus.y >= heights.middle() ? 1 : -1;
  exit_y = direction > 0 ? heights.high : heights.low;
}

std::pair<double, double> vertex(double before, double middle, double after) {
  const double curvature = 2 * middle - before - after,
               shift = curvature > 0 ? (after - before) / (2 * curvature) : 0;
  return {shift, middle + curvature * shift * shift / 2};
}

std::optional<double> half_maximum_width(std::span<const double> values, Index top) {
  const double half = values[top] / 2;
  const auto reach = [&](Index way) -> std::optional<double> {
    for (Index i = top + way; i >= 0 && i < std::ssize(values); i += way)
      if (values[i] < half)
        return static_cast<double>(std::abs(i - top)) - (half - values[i]) / (values[i - way] - values[i]);
    return std::nullopt;
  };
  const auto before = reach(-1), after = reach(1);
  return before && after ? std::optional(*before + *after) : std::nullopt;
}

PlaneFigures plane_figures(const IdealLens& lens, const SpotCut& cut,
                           const std::function<double(double)>& share_within) {
  PlaneFigures figures;
  figures.peak_x = cut.peak.x;
  figures.peak_intensity = cut.intensity[cut.top];
  if (const auto width = half_maximum_width(cut.intensity, cut.top)) figures.spot_width = *width * cut.step;
  figures.side_lobe = side_lobe(cut.intensity, cut.top);
  if (lens.power > 0)
    figures.focusing_efficiency =
        share_within(counted_widths * figures.spot_width.value_or(lens.spot_width) / 2);
  return figures;
}

ModulationTransfer modulation_transfer(const IdealLens& lens, const std::vector<double>& intensity,
                                       const std::vector<double>& perfect,
                                       const std::function<std::vector<Complex>(double)>& kernel) {
  ModulationTransfer mtf;
  const std::vector<Complex> flat = kernel(0);
  for (const double rate :
       real_values(evenly_spaced({0, 2 * lens.wavenumber * lens.sine}, mtf_frequencies))) {
    const std::vector<Complex> waves = kernel(rate);
    const auto contrast = [&](const std::vector<double>& values) {
      const double whole = std::inner_product(flat.begin(), flat.end(), values.begin(), Complex{}).real();
      return whole > 0
                 ? std::abs(std::inner_product(waves.begin(), waves.end(), values.begin(), Complex{})) / whole
                 : 0;
    };
    mtf.frequency.push_back(rate / (2 * pi));
    mtf.contrast.push_back(contrast(intensity));
    mtf.ideal.push_back(contrast(perfect));
  }
  return mtf;
}

Recorder focus_view(const Recorder& views, const std::string& name, const std::string& type, Point focus) {
  Recorder view = views.group(name, type);
  view.attribute("focus_x", focus.x);
  view.attribute("focus_y", focus.y);
  return view;
}

}  // namespace colonnade
