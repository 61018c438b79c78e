#include "solver/posts/light/sheets.hpp"

#include <algorithm>
#include <map>

namespace colonnade::posts {
namespace {

/// The path is kappa = scale log(1 + exp(s - i slant)), with even steps in s. It leaves 0 half-way between
/// the axes, and goes on under the real one, so that the trapezoid rule converges for waves of any height.
constexpr double slant = pi / 4;
/// The e-folds beyond the tolerance for the path's step, since a pole's residue may outweigh the field, and
/// for its end, since a near field's waves grow as kappa^2 before they decay.
constexpr double step_folds = 3, end_folds = 5;
/// Waves that must be faded out are far stronger than their sum, so their rules need these e-folds more.
constexpr double faded_folds = 4;
/// Radians. A window is at most so wide each way, and stays so far from grazing.
constexpr double widest_window = 0.6, grazing_gap = 0.02;
/// The stack's echoes seem to come from within so many of its thicknesses.
constexpr double echo_depths = 3;
/// In wavelengths. Points within this of the source's rim are never taken in patches.
constexpr double side_reach = 100;
/// A patch is so many Fresnel zones wide, which widens its window by a half.
constexpr double patch_zones = 7;
/// In headings: a sum that is not worth splitting, one radial node, and the making of a rule.
constexpr double small_work = 2e6, node_work = 20, rule_work = 5e3;

double nearest_of(Interval range, double z) {
  return std::clamp(z, range.low, range.high);
}

}  // namespace

Growth growth_across(const BareStack& stack, Interval heights) {
  Growth growth{heights.length()};
  for (int layer = stack.layer_at(heights.low); layer <= stack.layer_at(heights.high); ++layer) {
    if (intersection(heights, stack.heights_of(layer)).length() > 0)
      growth.k = std::max(growth.k, stack.k(layer).real());
  }
  return growth;
}

double way_by_faces(const BareStack& stack, double origin, double z) {
  const int layer = stack.layer_at(z);
  if (layer != stack.layer_at(origin)) return std::abs(z - origin);
  const Interval own = stack.heights_of(layer);
  return std::min(z + origin - 2 * own.low, 2 * own.high - z - origin);
}

ChannelWaves Sheets::waves(const TunedStack& tuned, double z) const {
  const std::array<Probe, channels> all = probes(tuned.kappa());
  ChannelWaves found;
  SpectralGreen green;
  for (int c = 0; c < channels; ++c) {
    const Probe& probe = all[c];
    const StackSpectrum& family = tuned.families[family_of(c)];
    if (c % 2 == 0 || probe.z != all[c - 1].z)
      green = band_.lacks_direct ? family.scattered(z, probe.z) : family.green(z, probe.z);
    const Complex by_slope =
        family_of(c) == te_family ? probe.flux : probe.flux / stack.permittivity(stack.layer_at(probe.z));
    found[c] = {probe.value * green.value + by_slope * green.by_source,
                probe.value * green.by_target + by_slope * green.by_both};
  }
  return found;
}

double Sheets::decay_to(Complex kappa, double z) const {
  const double origin = nearest_of(source.heights, z);
  const int layer = stack.layer_at(z);
  if (!band_.lacks_direct || layer != stack.layer_at(origin)) return stack.decay(kappa, origin, z);
  return way_by_faces(stack, origin, z) * (stack.kz(layer, kappa) - stack.k(layer)).imag();
}

Index Sheets::nodes_reaching(const RingRule& rule, double z) const {
  const auto reaches = [&](const RadialNode& node) {
    return decay_to(node.kappa, z) < stack.folds + end_folds;
  };
  return std::ranges::partition_point(rule.nodes, reaches) - rule.nodes.begin();
}

RingRule Sheets::field_rule(const Cylinder& where) const {
  Travel travel = travel_between(source, where);
  // The stencil needs some band, and the rings should not reach far past the last wave.
  travel.radius = std::max(travel.radius, Stencil::most_taps / band_.limit);
  const double folds = stack.folds + (band_.softness > 0 ? faded_folds : 0);
  const double ring_step = kappa_step(travel.furthest(), growth_across(stack, source.heights), folds);
  const double scale = ring_step / (2 * slant), step = 2 * pi * slant / (folds + step_folds);
  // The waves under the first node are left out. Their share is the square of its kappa, over that of the
  // kappa at which the first Fresnel zone ends.
  const double height = hull(source.heights, where.heights).length();
  const double first_zone = std::min({1 / travel.furthest(), std::sqrt(wavenumber / height), wavenumber});
  const double first = std::log(std::sqrt(stack.tolerance) * first_zone / scale) - 1;

  RingRule rule;
  for (Index i = 0;; ++i) {
    const Complex s(first + step * static_cast<double>(i), -slant), rest = std::exp(s.real() > 0 ? -s : s);
    const Complex kappa = scale * (std::log(1.0 + rest) + (s.real() > 0 ? s : 0.0));
    const double decay = std::min(decay_to(kappa, where.heights.low), decay_to(kappa, where.heights.high));
    if (kappa.real() > band_.limit || decay > stack.folds + end_folds) break;
    const double share = band_.softness > 0 ? faded(kappa.real(), band_.flat, band_.softness) : 1;
    rule.add_node(kappa, share * scale * step * (s.real() > 0 ? 1.0 : rest) / (1.0 + rest));
    require_few_nodes(static_cast<double>(i));
  }
  rule.add_even_rings(ring_step, travel, folds);
  return rule;
}

/// The angles from the normal of the waves that reach a patch.
struct Sheets::Window {
  double k, distance, angle;
  double size;  ///< Of the source with its echoes, and of the patch.
  FresnelWindow fresnel;
};

std::optional<Sheets::Window> Sheets::window_of(const Cylinder& where) const {
  const Interval depths = stack.with_faces(source.heights);
  if (overlap(depths, where.heights)) return {};
  const double k = stack.opening(where.heights.low > depths.high ? Side::Above : Side::Below);
  const Travel travel = travel_between(source, where);
  const double aside = std::hypot(travel.offset.x, travel.offset.y),
               rise = std::abs(where.heights.middle() - depths.middle()), distance = std::hypot(aside, rise);
  const double size = travel.radius + where.heights.length() / 2 + echo_depths * depths.length();
  if (k == 0 || size >= distance) return {};
  const Window window{k, distance, std::atan2(aside, rise), size,
                      FresnelWindow(1 / std::sqrt(k * distance), std::asin(size / distance), stack.folds)};
  const double half_width = window.fresnel.half_width;
  if (half_width > widest_window || window.angle + half_width > pi / 2 - grazing_gap) return {};
  return window;
}

std::optional<RingRule> Sheets::window_rule(const Cylinder& where) const {
  const std::optional<Window> window = window_of(where);
  if (!window) return {};
  const FresnelWindow& fresnel = window->fresnel;
  const Travel travel = travel_between(source, where);
  const double k = window->k, angle = window->angle;
  const Interval angles{std::max(angle - fresnel.half_width, 0.0), angle + fresnel.half_width};
  // The waves that travel away from the patch add nothing, but only whole arcs of them can be left out.
  const bool is_one_way = leanest_ring(k * std::sin(angles.low), travel, stack.folds).has_opposite;
  const auto turning = [&](double a, double b) {
    const double first = std::asin(a / k), second = std::asin(b / k);
    const double off =
        is_one_way ? std::max(angle - first, second - angle) : std::min(angle + second, pi / 2);
    return k * (window->distance * std::sin(off) + window->size) * (second - first);
  };
  RingRule rule;
  for (const Node node : stack.real_rule({k * std::sin(angles.low), k * std::sin(angles.high)}, turning)) {
    Ring ring = leanest_ring(node.at, travel, stack.folds);
    if (is_one_way) ring.has_opposite = false;
    const double offset = std::abs(std::asin(node.at / k) - angle);
    rule.add(ring, node.weight * faded(offset, fresnel.flat, fresnel.softness));
  }
  return rule;
}

double Sheets::work_of_whole(const Cylinder& where) const {
  const Travel travel = travel_between(source, where);
  const double z = nearest_of(where.heights, source.heights.middle()), origin = nearest_of(source.heights, z);
  const double folds = stack.folds + end_folds;
  // On the path, waves that rise steeply for their travel die away.
  const double kappa = stack.kappa_of_decay(folds, origin, z, band_.limit) *
                       std::min(1.0, folds * travel.furthest() / std::abs(z - origin));
  const double rings = kappa / kappa_step(travel.furthest(), {}, stack.folds);
  return rings * (static_cast<double>(leanest_ring(kappa / 2, travel, stack.folds).size()) + 4 * node_work);
}

double Sheets::work_of_patch(const Cylinder& where) const {
  const std::optional<Window> window = window_of(where);
  if (!window) return rule_work + work_of_whole(where);
  return rule_work + std::pow(window->k * window->distance * std::pow(window->fresnel.half_width, 2), 2) / 2;
}

void Sheets::add_fields(const FieldRequest& request) const {
  const auto cylinder_of = [&](const std::vector<Index>& members) {
    std::vector<Point> places;
    Interval heights{HUGE_VAL, -HUGE_VAL};
    for (const Index member : members) {
      const SpacePoint& point = request.points[member];
      places.push_back({point.x, point.y});
      heights = hull(heights, {point.z, point.z});
    }
    return Cylinder::around(places, heights);
  };
  if (request.members.empty()) return;
  const double whole = work_of_whole(cylinder_of(request.members));
  if (whole < small_work) return Fan::add_fields(request);

  std::vector<Index> central;
  std::map<std::array<double, 4>, std::vector<Index>> by_cube;
  for (const Index member : request.members) {
    const SpacePoint& point = request.points[member];
    const double x = point.x - source.centre.x, y = point.y - source.centre.y,
                 z = point.z - source.heights.middle();
    if (std::hypot(x, y) < source.radius + side_reach) {
      central.push_back(member);
      continue;
    }
    const double zone = std::sqrt(std::hypot(x, y, z) / wavenumber);
    const double side = std::exp2(std::round(std::log2(source.radius + patch_zones * zone)));
    by_cube[{side, std::floor(x / side), std::floor(y / side), std::floor(z / side)}].push_back(member);
  }
  std::vector<std::vector<Index>> patches;
  double work = central.empty() ? 0 : work_of_whole(cylinder_of(central));
  for (auto& [cube, members] : by_cube) {
    work += work_of_patch(cylinder_of(members));
    if (work >= whole) break;
    patches.push_back(std::move(members));
  }
  if (work >= whole) return Fan::add_fields(request);

  Fan::add_fields(request.part(std::move(central)));
  const auto rule_for = [this](const Cylinder& where) {
    std::optional<RingRule> rule = window_rule(where);
    return rule ? std::move(*rule) : field_rule(where);
  };
  polled_for(std::ssize(patches), 1, request.poll, [&](Index i, Index) {
    add_fields_by({request.points, patches[i], request.step, request.fields, {}}, rule_for);
  });
}

}  // namespace colonnade::posts
