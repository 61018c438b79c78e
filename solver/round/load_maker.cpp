#include "solver/round/load_maker.hpp"

#include <algorithm>
#include <cmath>

#include "core/special/legendre.hpp"
#include "solver/thickness/basis_plan.hpp"

namespace colonnade::round {
namespace {

/// In wavelengths: the layout's first segment beside a dipole.
constexpr double widest_kernel = 0.015;
/// Of the dipole's clearance, in the lean basis. The kernel errs as the fourth power of this, by 4.5% at 1.
constexpr double kernel_share = 0.5;
/// Exact for that segment's polynomials.
constexpr int kernel_nodes = 24;

SpacePoint place_of(const SpaceField& probe, double unit) {
  return {probe.at.x / unit, probe.at.y / unit, probe.z / unit};
}

Dipole dipole_of(const DipolePower& power) {
  return {power.at, radians(power.angle), {}};
}

/// The beam that comes in against the one that leaves.
GaussianBeam reversed(const BeamOverlap& beam) {
  return {beam.center, beam.waist, 0, beam.towards};
}

/// A point's own field is infinite, and with it the rounding error. So a dipole is spread over a small disc,
/// by a kernel that is exact for 1 and for r^2.
std::vector<Probe> smeared(const Probe& point, int order, double radius) {
  std::vector<Probe> probes;
  for (const Node node : legendre_rule(kernel_nodes)) {
    const double s = (1 + node.at) / 2, square = s * s;
    const double weight = node.weight / 2 * s * 12 * (1 - square) * (1 - 2 * square);
    const Complex across = order == 1 ? weight * point.weights[0] / 2.0 : 0;
    probes.push_back({radius * s, point.y, {across, weight * point.weights[1], -across}, true});
  }
  return probes;
}

}  // namespace

Loads LoadMaker::dipole(const Dipole& dipole, int order) const {
  const Probe point = dipole_probe(dipole, unit_);
  if (!holds(point.y)) return probe(point, order);
  double clearance = std::max(walls::clearance({0, point.y}, setting_), walls::least_size);
  // A design may put a wall anywhere in its row.
  for (const walls::Block& row : model_.frame.painting.rows())
    clearance =
        std::min(clearance, std::max(walls::distance(row.box, {0, point.y}), widest_kernel / kernel_share));
  const double radius = std::min(widest_kernel, kernel_share * clearance / walls::richness_of(level_));
  return {{}, smeared(point, order, radius)};
}

Loads LoadMaker::source(const SourceSpec& source, const Incident* incident, int order) const {
  if (incident != nullptr)
    return wave_loads(model_, model_.harmonic(order), incident->from(),
                      incident->rays(order, model_.radius(), {0, 0}));
  Loads loads;
  loads.add(dipole(std::get<Dipole>(source), order), 1 / (unit_ * turn(order)));
  return loads;
}

Loads LoadMaker::leaving(const Direction& direction, const Polarized& factors, int order) const {
  if (!direction.is_open()) return {};
  Ray ray{direction.kappa, model_.stack.admittances(direction.side, direction.kappa)};
  for (const int family : {te, tm})
    ray.amplitudes[family] = unit_ * factors[family] / (-2.0 * imaginary_unit * ray.amplitudes[family]);
  return wave_loads(model_, model_.harmonic(order), direction.side, {ray});
}

Loads LoadMaker::measurement(const Measurement& measurement, int order) const {
  if (const auto field = space_field(measurement)) {
    const SpacePoint point = place_of(*field, unit_);
    Probe made{std::hypot(point.x, point.z), point.y};
    for (std::size_t i = 0; i < made.weights.size(); ++i) {
      Cylindrical unit{};
      unit[i] = 1;
      made.weights[i] = cartesian(order, point, unit)[static_cast<std::size_t>(field->component)];
    }
    // On the axis, E and H across it belong to the order 1, and along it to the order 0.
    const bool axial = field->component == Component::Ey || field->component == Component::Hy;
    const bool absent = made.radius == 0 && order != (axial ? 0 : 1);
    return absent || made.weights == Cylindrical{} ? Loads{} : probe(made, order);
  }
  if (const auto* far = std::get_if<FarField>(&measurement)) {
    const Direction direction(model_.stack, radians(far->angle));
    return leaving(direction, {0, direction.in_plane_factor(order)}, order);
  }
  if (const auto* cone = std::get_if<ConeWave>(&measurement)) {
    const Direction direction(model_.stack, radians(cone->angle));
    Polarized factors = direction.cone_factors(order);
    factors[cone->polarization == Polarization::TE ? tm : te] = 0;
    return cone->order == order ? leaving(direction, factors, order) : Loads{};
  }
  Loads loads;
  if (const auto* power = std::get_if<DipolePower>(&measurement)) {
    loads.add(dipole(dipole_of(*power), order), -imaginary_unit * unit_ / wavenumber);
  } else if (order == 1) {
    const GaussianBeam beam = reversed(std::get<BeamOverlap>(measurement));
    const std::unique_ptr<Incident> light = incident(beam);
    loads.add(source(beam, light.get(), order),
              imaginary_unit * unit_ * pi / (2 * wavenumber * std::sqrt(light->power().value())));
  }
  return loads;
}

Complex LoadMaker::beam_overlap(const BeamOverlap& beam, const SourceSpec& source,
                                const Incident& incident) const {
  const Stack& stack = model_.stack;
  const Side side = beam.towards;
  const double waist = beam.waist / unit_, k = stack.opening(side);
  const auto* other = std::get_if<GaussianBeam>(&source);
  // On the real axis, as far as the narrower spectrum reaches.
  const double widest =
      std::asin(std::min(1.0, 8 / (k * std::max(waist, other != nullptr ? other->waist / unit_ : 0))));
  const double origin = (other != nullptr ? other->center.y : std::get<Dipole>(source).at.y) / unit_;
  const double lead = outward(side) * (beam.center.y / unit_ - stack.face(side));
  const double path = std::abs(lead) + std::abs(origin - stack.face(side)) + 4 * stack.span.length();
  const auto panels = static_cast<Index>(32 + k * path * (1 - std::cos(widest)) / 2);
  const double step = widest / static_cast<double>(panels);
  const std::vector<Node> rule = legendre_rule(8);
  StackWaves waves(stack);
  Complex sum = 0;
  for (Index panel = 0; panel < panels; ++panel) {
    for (const Node node : rule) {
      const double from = step * static_cast<double>(panel);
      const auto [angle, weight] = node.on({from, from + step});
      const Direction direction(stack, (side == Side::Above ? 0 : pi) + angle);
      waves.tune(direction.kappa);
      const Polarized bare = incident.leaving(waves, side, direction.kappa);
      const Complex mode =
          waist * waist / 2 *
          std::exp(Complex(-std::pow(direction.kappa * waist / 2, 2), k * direction.cosine * lead));
      sum +=
          weight * k * direction.kappa * mode * (direction.cosine * direction.cosine * bare[te] + bare[tm]);
    }
  }
  return unit_ * pi * k / wavenumber * sum / std::sqrt(this->incident(reversed(beam))->power().value());
}

Complex LoadMaker::direct(const Measurement& measurement, const SourceSpec& source,
                          const Incident& incident) const {
  const auto bare_at = [&](SpacePoint point) {
    SpaceFields field{};
    if (!holds(point.y)) incident.add_bare(model_.stack.side_of(point.y), {&point, 1}, {&field, 1});
    return field;
  };
  if (const auto field = space_field(measurement))
    return bare_at(place_of(*field, unit_))[static_cast<std::size_t>(field->component)];
  if (std::holds_alternative<PlaneWave>(source)) return 0;
  const auto order = static_cast<int>(orders_of(source, model_.stack.media[te], 0, 1).begin);
  if (const auto* power = std::get_if<DipolePower>(&measurement)) {
    const Probe point = dipole_probe(dipole_of(*power), unit_);
    const SpaceFields returned = bare_at({0, point.y, 0});
    return model_.stack.opening(incident.from()) / (6 * pi * wavenumber) -
           imaginary_unit * unit_ / wavenumber *
               (point.weights[0] * returned[0] + point.weights[1] * returned[1]);
  }
  if (const auto* beam = std::get_if<BeamOverlap>(&measurement))
    return order == 1 ? beam_overlap(*beam, source, incident) : 0;
  const auto* cone = std::get_if<ConeWave>(&measurement);
  const Direction direction(model_.stack,
                            radians(cone != nullptr ? cone->angle : std::get<FarField>(measurement).angle));
  if (!direction.is_open() || (cone != nullptr && cone->order != order)) return 0;
  StackWaves waves(model_.stack);
  waves.tune(direction.kappa);
  const Polarized bare = incident.leaving(waves, direction.side, direction.kappa);
  const int family = cone != nullptr && cone->polarization == Polarization::TE ? te : tm;
  return unit_ * bare[family] *
         (cone != nullptr ? direction.cone_factors(order)[family] : direction.in_plane_factor(order));
}

}  // namespace colonnade::round
