#include "job/error_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "monitors/cylindrical/total_field.hpp"
#include "solver/interface/solved_cell.hpp"
#include "solver/interface/solved_round.hpp"

namespace colonnade {
namespace {

/// Enough for a relative norm.
constexpr std::size_t points_per_group = 64;
/// A component that is weaker than this share of the whole field is judged against that share.
constexpr double weak_component = 0.2;

/// Where the absorption comes from the field in the absorber, it keeps its relative accuracy down to this
/// share of what is weak for the other parts.
constexpr double direct_absorption = 0.005;
/// A side lobe or a contrast is judged against at least this, and a spot's place against so many of its
/// sizes.
constexpr double weak_lobe = 0.5, spot_sizes = 10;

/// Of the device's own size: a smaller cross-section is judged against this.
constexpr double weak_cross_section = 1e-5;

/// In wavelengths.
constexpr double evanescent_height = 3;

/// Points above and below the device, by turns.
std::vector<Point> points_round(const SolvedCase& solved) {
  const Box whole = device_box(solved.scene);
  std::vector<Point> points;
  // A solver that gives the inner field itself has to sample its faces for evanescent waves, at more cost
  // than its solve. So its points lie past those.
  const bool past = solved.footprint().inside.has_value();
  const Interval levels = past ? solved.footprint().box.y : whole.y;
  const double distance = (past ? evanescent_height : 1) * solved.medium.wavelength;
  for (std::size_t i = 0; i < points_per_group; ++i) {
    const double place = (static_cast<double>(i) + 0.5) / points_per_group;
    points.push_back({whole.x.low + place * whole.x.length(),
                      i % 2 == 0 ? levels.high + distance : levels.low - distance});
  }
  return points;
}

/// The orders' amplitudes, and then their efficiencies. Each side is a component, since a reflection matters
/// even where it is the smaller part.
std::vector<std::vector<Fields>> order_groups(const SolvedCell& cell) {
  std::vector<std::vector<Fields>> groups(2);
  for (const Order& order : cell.orders()) {
    const auto side = order.side == Side::Above ? &Fields::x : &Fields::y;
    groups[0].emplace_back().*side = order.amplitude;
    groups[1].emplace_back().*side = order.efficiency;
  }
  // An absorber's faint remainder is judged against the light that came in.
  groups[0].push_back({weak_component, 0, 0});
  groups[1].push_back({weak_component, 0, 0});
  return groups;
}

double relative_difference(const std::vector<Fields>& coarse, const std::vector<Fields>& fine) {
  double whole = 0, largest = 0;
  for (const Fields& value : fine) whole += std::norm(value.z) + std::norm(value.x) + std::norm(value.y);
  if (!(whole > 0) || !std::isfinite(whole)) return 0;
  for (const auto component : {&Fields::z, &Fields::x, &Fields::y}) {
    double difference = 0, size = 0;
    for (std::size_t i = 0; i < fine.size(); ++i) {
      difference += std::norm(fine[i].*component - coarse[i].*component);
      size += std::norm(fine[i].*component);
    }
    largest = std::max(largest, difference / std::max(size, weak_component * weak_component * whole));
  }
  return std::sqrt(largest);
}

class Comparison {
 public:
  /// It passes over the figures that `fine` leaves out.
  explicit Comparison(double weak, const CaseMeasurements* fine = nullptr) : weak_(weak), fine_(fine) {}

  void add(double size, const std::string& figure) {
    if (size > largest.size && (fine_ == nullptr || !fine_->omitted.contains(figure)))
      largest = {size, figure};
  }
  void add(std::optional<double> coarse, std::optional<double> fine, double floor,
           const std::string& figure) {
    if (coarse && fine) add(std::abs(*fine - *coarse) / std::max(std::abs(*fine), floor), figure);
  }

  void add(const PowerBalance& coarse, const PowerBalance& fine) {
    add(coarse.incident, fine.incident, 0, "power.incident");
    add(coarse.purcell, fine.purcell, 0, "power.purcell");
    add(coarse.up, fine.up, weak_, "power.up");
    add(coarse.down, fine.down, weak_, "power.down");
    add(coarse.guided_left, fine.guided_left, weak_, "power.guided_left");
    add(coarse.guided_right, fine.guided_right, weak_, "power.guided_right");
    if (!coarse.cross_sections || !fine.cross_sections) return;
    const CrossSections &before = *coarse.cross_sections, &after = *fine.cross_sections;
    // Its parts are judged against the whole.
    const double whole = std::max(after.scattering(), weak_cross_section * after.geometric);
    add(before.scattering(), after.scattering(), whole, "cross_sections.scattering");
    add(before.up, after.up, whole, "cross_sections.up");
    add(before.down, after.down, whole, "cross_sections.down");
  }

  void add(const LensFigures& coarse, const LensFigures& fine) {
    if (add_plane(coarse, fine, fine.ideal_spot_width, "lens.")) {
      for (std::size_t i = 0; i < fine.mtf.contrast.size(); ++i)
        add(coarse.mtf.contrast.at(i), fine.mtf.contrast[i], weak_lobe, "lens.mtf");
    }
    if (!coarse.best || !fine.best) return;
    const BestPlane &first = *coarse.best, &second = *fine.best;
    const double depth = second.depth_of_focus.value_or(fine.ideal_spot_width);
    if (std::abs(first.y - second.y) > depth / 2 ||
        !add_plane(first, second, fine.ideal_spot_width, "lens.best_plane."))
      return;
    add(first.y, second.y, spot_sizes * depth, "lens.peak_y");
    add(first.depth_of_focus, second.depth_of_focus, 0, "lens.depth_of_focus");
  }

  void add(const MonitorResult& coarse, const MonitorResult& fine) {
    add(relative_difference(coarse.sample, fine.sample), "monitors." + fine.name);
    for (std::size_t i = 0; i < std::min(coarse.figures.size(), fine.figures.size()); ++i) {
      const auto& [name, value] = fine.figures[i];
      const double floor = fine.floors.contains(name) ? fine.floors.at(name) * weak_ / weak_share : 0;
      add(coarse.figures[i].second, value, floor, "monitors." + fine.name + "." + name);
    }
  }

  Change largest;

 private:
  /// False if the two have found different spots, which then have nothing to compare but their brightness.
  bool add_plane(const PlaneFigures& coarse, const PlaneFigures& fine, double spot, const std::string& path) {
    add(coarse.peak_intensity, fine.peak_intensity, 0, path + "peak_intensity");
    if (std::abs(coarse.peak_x - fine.peak_x) > spot / 2) return false;
    add(coarse.peak_x, fine.peak_x, spot_sizes * spot, path + "peak_x");
    add(coarse.spot_width, fine.spot_width, 0, path + "spot_width");
    add(coarse.side_lobe, fine.side_lobe, weak_lobe, path + "side_lobe");
    add(coarse.focusing_efficiency, fine.focusing_efficiency, weak_, path + "focusing_efficiency");
    return true;
  }

  double weak_;
  const CaseMeasurements* fine_;
};

}  // namespace

CaseSample sample_fields(const SolvedCase& solved, const std::function<void()>& poll) {
  if (const SolvedCell* cell = as_cell(solved)) return {order_groups(*cell), {}};
  if (const SolvedRound* body = as_body(solved)) return {{body->measured_at(points_round(solved))}, {}};
  if (!solved.scatters()) return {};
  return {{TotalField(solved, poll).at(points_round(solved))}, {}};
}

Change largest_change(const CaseSample& coarse, const CaseSample& fine) {
  Comparison comparison(0);
  for (std::size_t i = 0; i < std::min(coarse.groups.size(), fine.groups.size()); ++i)
    comparison.add(relative_difference(coarse.groups[i], fine.groups[i]), "the field");
  if (coarse.objective && fine.objective)
    comparison.add(relative_change(*coarse.objective, *fine.objective), "the objective");
  return comparison.largest;
}

Change absorption_change(const CaseMeasurements& coarse, const CaseMeasurements& fine, double weak) {
  Comparison comparison(weak, &fine);
  if (coarse.power && fine.power) {
    const bool is_rest = fine.power->absorption_is_rest,
               by_size = !is_rest && fine.power->cross_sections && fine.omitted.contains("power.absorption");
    comparison.add(coarse.power->absorption, fine.power->absorption, weak * (is_rest ? 1 : direct_absorption),
                   by_size ? "cross_sections.absorption" : "power.absorption");
  }
  return comparison.largest;
}

Change power_change(const CaseMeasurements& coarse, const CaseMeasurements& fine, double weak) {
  Comparison comparison(weak, &fine);
  if (coarse.power && fine.power) comparison.add(*coarse.power, *fine.power);
  return comparison.largest;
}

Change largest_change(const CaseMeasurements& coarse, const CaseMeasurements& fine, double weak) {
  Comparison comparison(weak, &fine);
  comparison.largest = absorption_change(coarse, fine, weak);
  if (coarse.power && fine.power) comparison.add(*coarse.power, *fine.power);
  if (coarse.lens && fine.lens) comparison.add(*coarse.lens, *fine.lens);
  for (std::size_t i = 0; i < fine.monitors.size(); ++i)
    comparison.add(coarse.monitors.at(i), fine.monitors[i]);
  return comparison.largest;
}

}  // namespace colonnade
