// A solved case of a round device. Within the frame the field comes from the segments, and well beyond
// its faces from the waves that leave. For points between those, or beside the frame, the case is solved
// again in a frame that holds them.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "colonnade/errors.hpp"
#include "core/machine/parallel.hpp"
#include "core/special/legendre.hpp"
#include "solver/background/green/modes.hpp"
#include "solver/round/discretization.hpp"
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
/// A mode counts as bound if it decays by less over the device.
constexpr double least_decay = 1e-4;
/// A layer with a smaller loss tangent takes nothing that matters while light crosses it.
constexpr double transparent_layer_loss = 1e-6;
/// Along a segment: for the skin of a metal, and for a wide device, whose loss can only be slight.
constexpr int skin_nodes = 24, slab_nodes = 5;
constexpr Index many_segments = 5000;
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

/// A node of the integral across the thickness, with k Im(permittivity) in its weight.
struct LossNode {
  double weight;
  Profiles profiles;
};

std::vector<LossNode> loss_nodes(const walls::Basis& basis, const RoundSection& section) {
  std::vector<LossNode> nodes;
  for (std::size_t e = 0; e < basis.elements().size(); ++e) {
    const walls::Element& element = basis.elements()[e];
    const Complex permittivity = section.plane.permittivities[e];
    if (permittivity.imag() == 0 || permittivity == element.bare) continue;
    for (const Node node : legendre_rule(element.degree + 1)) {
      const auto [y, weight] = node.on(element.y);
      nodes.push_back({wavenumber * permittivity.imag() * weight, section.profiles(y, false)});
    }
  }
  return nodes;
}

class RoundSolution final : public SolvedRound {
 public:
  RoundSolution(const Setting& setting, std::size_t light, const Edges& edges, double level,
                const LoadMaker& maker, const Incident* incident, std::vector<SolvedOrder> orders)
      : SolvedRound(setting, setting.lights[light], edges),
        light_(light),
        level_(level),
        unit_(setting.medium.wavelength),
        maker_(maker),
        incident_(incident),
        orders_(std::move(orders)),
        model_(orders_.front().chain->model) {
    footprint_.box = {{-unit_ * model_.radius(), unit_ * model_.radius()},
                      {unit_ * model_.stack.span.low, unit_ * model_.stack.span.high}};
    footprint_.spacing = unit_ * model_.lattice.step;
    extend_spectra(std::max(last_kappa(model_.stack, Side::Below, usual_distance),
                            last_kappa(model_.stack, Side::Above, usual_distance)));
  }

  const Footprint& footprint() const override { return footprint_; }

  std::vector<SpaceFields> fields_at(std::span<const SpacePoint> given) const override {
    std::vector<SpacePoint> points;
    // Each group is found in one way. Beyond a face, that is one for each range of distances.
    constexpr int inner = -2, near = -1;
    std::map<std::pair<int, Side>, std::vector<std::size_t>> groups;
    for (const SpacePoint& each : given) {
      const SpacePoint& point =
          points.emplace_back(SpacePoint{each.x / unit_, each.y / unit_, each.z / unit_});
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

  std::vector<ConeLight> leaving(std::span<const double> angles) const override {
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

  double open_index(Side side) const override { return model_.stack.opening(side) / wavenumber; }

  RoundPower power() const override {
    RoundPower power;
    const Supply supply(source_spec, medium);
    if (const auto* dipole = std::get_if<Dipole>(&source_spec)) {
      power.incident = emitted();
      const Complex around = incident_ != nullptr ? model_.stack.permittivity(incident_->from())
                                                  : orders_.front().chain->on_axis(dipole->at.y / unit_);
      power.purcell = power.incident / uniform_dipole_power(around);
    } else if (const auto* wave = std::get_if<PlaneWave>(&source_spec)) {
      // Its power is counted on the device's disc.
      const Interval lit{0, bounds(scene).x.high};
      power.incident = supply.power_on(lit, 0);
      for (const Side side : both_sides) {
        if (const std::optional<Specular> beam = supply.specular(*wave, side)) {
          power.specular[index_of(side)] =
              beam->intensity * pi * lit.high * lit.high +
              2 * (beam->cross * leaving({&beam->angle, 1}).front().in_plane).real();
        }
      }
    } else {
      power.incident = supply.power().value();
    }
    add_guided(power);
    power.absorbed = absorbed_in_shapes();
    return power;
  }

  double power_on(Interval radii, double y) const override {
    return Supply(source_spec, medium).power_on(radii, y);
  }

  int highest_order(double radius) const override {
    return static_cast<int>(
        orders_of(source_spec, medium, std::max(radius / unit_, model_.radius()), setting.accuracy).end - 1);
  }

 private:
  /// These take points in wavelengths.
  std::vector<SpaceFields> beyond(Side side, std::span<const SpacePoint> points) const {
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

  std::vector<SpaceFields> solved_again(std::span<const SpacePoint> points) const {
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
    return fields_within(widened(framed(std::move(wider)), box, walls::richness_of(level_)), level_, edges,
                         points);
  }

  /// Makes the spectra reach so far.
  void extend_spectra(double limit) const {
    if (!spectra_.empty() && spectra_.front().limit() >= limit) return;
    spectra_.clear();
    for (const SolvedOrder& order : orders_)
      spectra_.emplace_back(model_, order.chain->harmonic, order.traces, limit);
  }

  double emitted() const {
    const Dipole& dipole = std::get<Dipole>(source_spec);
    const DipolePower asked{dipole.at, dipole.angle / radians(1)};
    const SolvedOrder& order = orders_.front();
    const Complex direct = incident_ != nullptr ? maker_.direct(asked, source_spec, *incident_) : 0;
    const Complex found =
        direct + order.measure(maker_.measurement(asked, order.chain->harmonic.order), lone_process);
    return (order.chain->loss_turn(dipole.at.y / unit_) * found).real();
  }

  std::optional<double> absorbed_in_shapes() const {
    const auto is_lossy = [](Complex layer) { return absorbs(layer, transparent_layer_loss); };
    if (std::ranges::any_of(medium.permittivity, is_lossy)) return {};
    const RoundChain& first = *orders_.front().chain;
    // The integral would hold the loss in a dipole's own near field, which its power leaves out.
    const auto* dipole = std::get_if<Dipole>(&source_spec);
    if (dipole != nullptr && first.loss_turn(dipole->at.y / unit_) != 1.0) return {};
    std::map<const RoundSection*, std::vector<LossNode>> across;
    for (Index segment = 0; segment < first.chain.size(); ++segment) {
      if (const auto [place, is_new] = across.try_emplace(&first.section(segment)); is_new)
        place->second = loss_nodes(model_.functions(), first.section(segment));
    }
    const std::vector<Node> along =
        legendre_rule(first.chain.size() > many_segments ? slab_nodes : skin_nodes);
    const auto in_segment = [&](const SolvedOrder& order, Index segment) {
      const walls::Segment& own = first.chain.segments[segment];
      Annulus annulus(*order.chain);
      annulus.expand(segment, order.solved());
      double sum = 0;
      for (const Node node : along) {
        const Annulus::Radial radial = annulus.at(own.left + own.length * (1 + node.at) / 2);
        for (const LossNode& height : across.at(&first.section(segment))) {
          const Cylindrical field = annulus.fields(radial, height.profiles);
          sum += node.weight * radial.radius * height.weight *
                 (std::norm(field[0]) + std::norm(field[1]) + std::norm(field[2]));
        }
      }
      return turn(order.chain->harmonic.order) * own.length / 2 * sum;
    };
    const Complex total = parallel_sum(first.chain.size(), 1, [&](Index segment, Index) {
      double sum = 0;
      if (across.at(&first.section(segment)).empty()) return sum;
      for (const SolvedOrder& order : orders_) sum += in_segment(order, segment);
      return sum;
    });
    return unit_ * unit_ * total.real();
  }

  void add_guided(RoundPower& power) const {
    for (const int family : {te, tm}) {
      const ModeFamily& modes = model_.bare().families[family];
      std::vector<bool> counted(modes.count);
      for (const Mode& mode : find_modes(model_.stack.media[family])) {
        const Complex beta = wavenumber * mode.effective_index;
        const bool bound = beta.imag() * (2 * model_.radius() + 1) < least_decay;
        power.poles.push_back({mode.effective_index, bound});
        if (!bound) continue;
        // The basis has that mode too, and beyond the frame it carries the power by itself.
        const auto distance = [&](int i) {
          return counted[i] ? HUGE_VAL : std::abs(modes.squares[i] - beta * beta);
        };
        int nearest = 0;
        for (int i = 1; i < modes.count; ++i) nearest = distance(i) < distance(nearest) ? i : nearest;
        counted[nearest] = true;
        const int unknown = modes.first + nearest;
        for (const SolvedOrder& order : orders_) {
          const Harmonic& harmonic = order.chain->harmonic;
          Complex amplitude = order.traces.ends[1][unknown];
          // A dipole outside the frame feeds the mode without the device too.
          if (incident_ != nullptr && std::holds_alternative<Dipole>(source_spec))
            amplitude = order.field.read(order.chain->chain.size() - 1, walls::right_value)[unknown];
          power.guided -= unit_ * unit_ * turn(harmonic.order) / wavenumber *
                          harmonic.endless[unknown].imag() * std::norm(amplitude);
        }
      }
    }
  }

  std::size_t light_;
  double level_, unit_;
  const LoadMaker& maker_;
  const Incident* incident_;
  std::vector<SolvedOrder> orders_;
  const Model& model_;
  Footprint footprint_;
  mutable std::deque<Spectrum> spectra_;  ///< For each order.
};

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

std::unique_ptr<SolvedCase> solved_case(const Setting& setting, std::size_t light, const Edges& edges,
                                        double level, const LoadMaker& maker, const Incident* incident,
                                        std::vector<SolvedOrder> orders) {
  return std::make_unique<RoundSolution>(setting, light, edges, level, maker, incident, std::move(orders));
}

}  // namespace colonnade::round
