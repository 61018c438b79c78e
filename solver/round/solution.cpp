#include "solver/round/solution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/machine/parallel.hpp"
#include "solver/round/supply.hpp"
#include "solver/thickness/basis_plan.hpp"

namespace colonnade::round {
namespace {

/// In wavelengths. The first spectra serve from this distance on.
constexpr double usual_distance = 3;
/// Points whose distances differ by more than this factor take separate paths.
constexpr double distance_ratio = 8;
/// In wavelengths. A point on the edge of the near zone may round to either side of it.
constexpr double rounding = 1e-9;

/// Below this degree, an element has too little left once it is smeared.
constexpr int least_smeared_degree = walls::kernel_loss + 2;

/// The field across a wall is continuous only in the mean, and the corners of a ring make the highest degrees
/// of the other elements ring along its wall. Basis::smeared_at is blind to those. They decay within about
/// the distance between two nodes.
bool is_ringing(const RoundChain& order, double radius, double y) {
  const int number = order.model.functions().shapes_at(y).element;
  const walls::Element& element = order.model.functions().elements()[number];
  if (element.degree < least_smeared_degree) return false;
  const double reach = element.y.length() / element.degree;
  bool found = false;
  for (Index wall = order.chain.segment_at(radius - reach) + 1;
       wall <= order.chain.segment_at(radius + reach); ++wall) {
    const RoundSection &inner = order.section(wall - 1), &outer = order.section(wall);
    // Here the wall is a real one, and the field at its corners is not smooth.
    if (inner.plane.permittivities[number] != outer.plane.permittivities[number]) return false;
    found = found || &inner != &outer;
  }
  return found;
}

}  // namespace

std::vector<SpaceFields> fields_in_frame(const std::vector<SolvedOrder>& orders,
                                         std::span<const SpacePoint> points) {
  const RoundChain& first = *orders.front().chain;
  std::map<Index, std::multimap<double, std::size_t>> by_segment;
  std::map<std::tuple<const RoundSection*, double, bool>, Profiles> profiles;
  std::vector<const Profiles*> profiles_of;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double radius = std::hypot(points[i].x, points[i].z);
    const Index segment = first.chain.segment_at(radius);
    by_segment[segment].emplace(radius, i);
    const RoundSection& section = first.section(segment);
    const bool smeared = is_ringing(first, radius, points[i].y);
    const auto [place, is_new] = profiles.try_emplace({&section, points[i].y, smeared});
    if (is_new) place->second = section.profiles(points[i].y, smeared);
    profiles_of.push_back(&place->second);
  }
  std::vector<Index> segments;
  for (const auto& each : by_segment) segments.push_back(each.first);
  std::vector<SpaceFields> out(points.size());
  parallel_for(std::ssize(segments), 1, [&](Index which, Index) {
    const Index segment = segments[which];
    for (const SolvedOrder& order : orders) {
      Annulus annulus(*order.chain);
      annulus.expand(segment, order.solved());
      Annulus::Radial radial;
      double last = -1;
      for (const auto& [radius, i] : by_segment.at(segment)) {
        if (radius != last) radial = annulus.at(last = radius);
        const SpaceFields field =
            cartesian(order.chain->harmonic.order, points[i], annulus.fields(radial, *profiles_of[i]));
        for (std::size_t c = 0; c < field.size(); ++c) out[i][c] += field[c];
      }
    }
  });
  return out;
}

RoundSolution::RoundSolution(const Setting& setting, std::size_t light, const Edges& edges, double level,
                             const LoadMaker& gauges, const Incident* incident,
                             std::vector<SolvedOrder> orders)
    : SolvedRound(setting, setting.lights[light], edges),
      light_(light),
      level_(level),
      unit_(setting.medium.wavelength),
      maker_(gauges),
      incident_(incident),
      orders_(std::move(orders)),
      model_(orders_.front().chain->model) {
  footprint_.box = {{-unit_ * model_.radius(), unit_ * model_.radius()},
                    {unit_ * model_.stack.span.low, unit_ * model_.stack.span.high}};
  footprint_.spacing = unit_ * model_.lattice.step;
  extend_spectra(std::max(last_kappa(model_.stack, Side::Below, usual_distance),
                          last_kappa(model_.stack, Side::Above, usual_distance)));
}

void RoundSolution::extend_spectra(double limit) const {
  if (!spectra_.empty() && spectra_.front().limit() >= limit) return;
  spectra_.clear();
  for (const SolvedOrder& order : orders_)
    spectra_.emplace_back(model_, order.chain->harmonic, order.traces, limit);
}

std::vector<SpaceFields> RoundSolution::fields_at(std::span<const SpacePoint> given) const {
  std::vector<SpacePoint> points;
  // Each group is found in one way. Beyond a face, that is one for each range of distances.
  constexpr int inner = -2, near = -1;
  std::map<std::pair<int, Side>, std::vector<std::size_t>> groups;
  for (const SpacePoint& each : given) {
    const SpacePoint& point = points.emplace_back(SpacePoint{each.x / unit_, each.y / unit_, each.z / unit_});
    const Side side = model_.stack.side_of(point.y);
    const double distance = outward(side) * (point.y - model_.stack.face(side));
    const double range =
        std::log(std::max(1.0, distance / usual_distance * distance_ratio)) / std::log(distance_ratio);
    const bool held = distance <= rounding && std::hypot(point.x, point.z) <= model_.radius() + rounding;
    groups[distance >= near_zone - rounding ? std::pair{static_cast<int>(range), side}
                                            : std::pair{held ? inner : near, Side::Below}]
        .push_back(points.size() - 1);
  }
  std::vector<SpaceFields> out(points.size());
  for (const auto& [group, members] : groups) {
    if (setting.poll) setting.poll();
    std::vector<SpacePoint> chosen;
    for (const std::size_t i : members) chosen.push_back(points[i]);
    const std::vector<SpaceFields> found = group.first == inner  ? fields_in_frame(orders_, chosen)
                                           : group.first == near ? solved_again(chosen)
                                                                 : beyond(group.second, chosen);
    for (std::size_t i = 0; i < members.size(); ++i) out[members[i]] = found[i];
  }
  return out;
}

std::vector<SpaceFields> RoundSolution::beyond(Side side, std::span<const SpacePoint> points) const {
  const Stack& stack = model_.stack;
  const Extent extent = extent_of(stack, side, points);
  const double end = last_kappa(stack, side, extent.distance.low);
  extend_spectra(end);
  const std::vector<PathNode> path =
      path_of(stack, side, end, model_.radius() + extent.radius + stack.span.length(), extent.distance);
  std::vector<SpaceFields> out(points.size());
  for (std::size_t part = 0; part < orders_.size(); ++part) {
    Bundle bundle{side, outward(side), std::vector<Ray>(path.size())};
    parallel_for(std::ssize(path), 1024, [&](Index begin, Index stop) {
      StackWaves waves(stack);
      for (Index i = begin; i < stop; ++i) {
        const Complex kappa = stack.clear_of_grazing(path[i].kappa);
        waves.tune(kappa);
        const Polarized density = spectra_[part].at(waves, side, kappa);
        bundle.rays[i] = {kappa, {path[i].weight * density[te], path[i].weight * density[tm]}};
      }
    });
    add_fields(stack, orders_[part].chain->harmonic.order, bundle, points, out);
  }
  if (incident_ != nullptr) incident_->add_bare(side, points, out);
  return out;
}

std::vector<SpaceFields> RoundSolution::solved_again(std::span<const SpacePoint> points) const {
  Box box{{0, model_.radius()}, model_.stack.span};
  for (const SpacePoint& point : points) {
    box = {hull(box.x, {0, std::hypot(point.x, point.z)}), hull(box.y, {point.y, point.y})};
  }
  if (highest_order(unit_ * box.x.high) >= most_orders) {
    throw InputError(fmt::format(
        "a monitor beside the device reaches the radius {:g}, where the oblique wave has over {} azimuthal "
        "orders. Bring it nearer to the axis, or move it {:g} wavelengths above or below the device",
        unit_ * box.x.high, most_orders, near_zone));
  }
  Setting wider = setting;
  wider.lights = {{source_spec, setting.lights[light_].source, {}}};
  wider.team = &lone_process;
  return RoundDiscretization(widened(framed(std::move(wider)), box, walls::richness_of(level_)), level_)
      .fields_within(edges, points);
}

std::vector<ConeLight> RoundSolution::leaving(std::span<const double> angles) const {
  StackWaves waves(model_.stack);
  std::vector<ConeLight> found(angles.size());
  for (std::size_t i = 0; i < angles.size(); ++i) {
    const Direction direction(model_.stack, angles[i]);
    if (!direction.is_open()) continue;
    waves.tune(direction.kappa);
    // Only a plane wave has several orders, and it has no density.
    const Polarized bare =
        incident_ != nullptr ? incident_->leaving(waves, direction.side, direction.kappa) : Polarized{};
    for (std::size_t part = 0; part < orders_.size(); ++part) {
      const int order = orders_[part].chain->harmonic.order;
      Polarized density = spectra_[part].at(waves, direction.side, direction.kappa);
      const Polarized factors = direction.cone_factors(order);
      for (const int family : {te, tm}) {
        density[family] = unit_ * (density[family] + bare[family]);
        found[i].per_radian += std::norm(factors[family] * density[family]);
      }
      found[i].in_plane += direction.in_plane_factor(order) * density[tm];
    }
  }
  return found;
}

double RoundSolution::power_on(Interval radii, double y) const {
  return Supply(source_spec, medium).power_on(radii, y);
}

int RoundSolution::highest_order(double radius) const {
  return static_cast<int>(
      orders_of(source_spec, medium, std::max(radius / unit_, model_.radius()), setting.accuracy).end - 1);
}

}  // namespace colonnade::round
