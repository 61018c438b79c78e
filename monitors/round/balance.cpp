#include "monitors/round/balance.hpp"

#include <algorithm>
#include <cmath>

#include "core/special/legendre.hpp"
#include "monitors/cylindrical/power.hpp"
#include "monitors/peaked_integral.hpp"
#include "monitors/periodic/observer.hpp"

namespace colonnade {
namespace {

/// Of the incident power.
constexpr double integral_tolerance = 1e-4;
/// Over the device's width: the integral skips a bound mode's pole by this much.
constexpr double pole_gap = 3e-3;
/// For a flux, on each wavelength of the densest layer.
constexpr int flux_nodes = 12;

/// How far the light that leaves can come from, across the axis and along it.
double source_size(const SolvedRound& body) {
  Box box = body.footprint().box;
  if (const auto* dipole = std::get_if<Dipole>(&body.source_spec))
    box.y = hull(box.y, {dipole->at.y, dipole->at.y});
  if (const auto* beam = std::get_if<GaussianBeam>(&body.source_spec)) {
    // Its rays spread by wavelength / (pi waist).
    const double spread =
        std::min(1.0, body.medium.wavelength / beam->waist) * std::abs(beam->center.y - box.y.middle());
    box.x.high += std::min(spread, 100 * box.x.high);
  }
  return box.x.length() + 2 * box.y.length() + body.medium.wavelength;
}

double radiated(const SolvedRound& body, const BodyPower& power, Side side) {
  const double index = body.open_index(side),
               other = body.open_index(side == Side::Above ? Side::Below : Side::Above);
  if (index == 0) return 0;
  const double k = index * body.medium.wavenumber();
  // The variable is the angle from that side's normal.
  PeakedRange range{{0, pi / 2}, {}, k * source_size(body), integral_tolerance * power.incident};
  if (other > 0 && other < index) range.branch_points.push_back(std::asin(other / index));
  for (const BodyPower::Pole& pole : power.poles) {
    if (pole.effective_index.real() >= index) continue;
    const double angle = std::asin(pole.effective_index.real() / index);
    range.peaks.push_back(
        {angle, (pole.bound ? pole_gap / range.width : pole.effective_index.imag() / index) / std::cos(angle),
         pole.bound});
  }
  if (const auto* beam = std::get_if<GaussianBeam>(&body.source_spec))
    range.peaks.push_back({0, 1 / (k * beam->waist)});
  return peaked_integral(range, [&](const std::vector<Node>& nodes) {
    std::vector<double> angles;
    for (const Node& node : nodes) angles.push_back(side == Side::Above ? node.at : pi - node.at);
    const std::vector<ConeLight> light = body.leaving(angles);
    PowerDensities sum{};
    for (std::size_t i = 0; i < nodes.size(); ++i) sum[0] += nodes[i].weight * light[i].per_radian;
    return sum;
  })[0];
}

}  // namespace

std::optional<PowerBalance> body_balance(const SolvedRound& body) {
  if (body.scene.shapes.empty() && body.scene.rows.empty() &&
      std::holds_alternative<PlaneWave>(body.source_spec)) {
    // Such a wave is the cylindrical job's TM wave, and its power is counted on a unit of area.
    std::optional<PowerBalance> balance = plane_wave_balance(body);
    if (balance) balance->incident = body.power_on({0, 1 / std::sqrt(pi)}, 0);
    return balance;
  }
  const BodyPower found = body.power();
  if (!(found.incident > 0)) return std::nullopt;
  PowerBalance power;
  power.incident = found.incident;
  power.purcell = found.purcell;
  power.down = (found.specular[0] + radiated(body, found, Side::Below)) / power.incident;
  power.up = (found.specular[1] + radiated(body, found, Side::Above)) / power.incident;
  power.guided_right = found.guided / power.incident;
  const double leaving = power.up + power.down + power.guided_right;
  power.absorption_is_rest = !found.absorbed;
  power.absorption = found.absorbed ? *found.absorbed / power.incident : 1 - leaving;
  power.total = leaving + power.absorption;
  const auto* wave = std::get_if<PlaneWave>(&body.source_spec);
  const auto* beam = std::get_if<GaussianBeam>(&body.source_spec);
  if (wave == nullptr && beam == nullptr) return power;
  if (wave != nullptr) {
    const double disc = pi * std::pow(device_box(body.scene).x.high, 2) * std::cos(wave->angle);
    power.cross_sections = cross_sections(power, found.specular[1], found.specular[0], disc);
  }
  const bool rises = (wave != nullptr ? wave->from : beam->from) == Side::Below;
  power.transmission = rises ? power.up : power.down;
  power.reflection = rises ? power.down : power.up;
  return power;
}

double upward_flux(const SpaceFields& field) {
  return (field[2] * std::conj(field[3]) - field[0] * std::conj(field[5])).real();
}

double flux_round(const SolvedRound& body, Point from, Point to) {
  if (to.x < from.x || (to.x == from.x && to.y > from.y)) std::swap(from, to);
  const Point along{to.x - from.x, to.y - from.y};
  // The field may jump at the faces, so no panel crosses one.
  std::vector<double> cuts{0, 1};
  for (const double face : body.medium.faces)
    if (const double place = (face - from.y) / along.y; place > 0 && place < 1) cuts.push_back(place);
  std::sort(cuts.begin(), cuts.end());
  double index = 1;
  for (const Complex layer : body.medium.permittivity) index = std::max(index, std::sqrt(layer).real());
  const double wavelengths = std::hypot(along.x, along.y) * index / body.medium.wavelength;
  // The flux is even in z, and has twice the field's orders.
  const int azimuths = body.highest_order(to.x) + 1;
  const std::vector<Node> rule = legendre_rule(flux_nodes);
  std::vector<SpacePoint> points;
  std::vector<double> weights;
  for (std::size_t cut = 1; cut < cuts.size(); ++cut) {
    const double panels = std::ceil(wavelengths * (cuts[cut] - cuts[cut - 1])),
                 step = (cuts[cut] - cuts[cut - 1]) / panels;
    for (Index i = 0; i < static_cast<Index>(panels) * flux_nodes; ++i) {
      const Index panel = i / flux_nodes;
      const Node node = rule[i % flux_nodes];
      const double place = cuts[cut - 1] + step * (static_cast<double>(panel) + (1 + node.at) / 2),
                   radius = from.x + place * along.x;
      for (int j = 0; j < azimuths; ++j) {
        const double azimuth = pi * (j + 0.5) / azimuths;
        points.push_back({radius * std::cos(azimuth), from.y + place * along.y, radius * std::sin(azimuth)});
        weights.push_back(step * node.weight * pi / azimuths);
      }
    }
  }
  const std::vector<SpaceFields> fields = body.fields_at(points);
  double sum = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const SpaceFields& f = fields[i];
    const double outward_times_radius = (points[i].x * (f[1] * std::conj(f[5]) - f[2] * std::conj(f[4])) +
                                         points[i].z * (f[0] * std::conj(f[4]) - f[1] * std::conj(f[3])))
                                            .real();
    sum += weights[i] *
           (along.x * std::hypot(points[i].x, points[i].z) * upward_flux(f) - along.y * outward_times_radius);
  }
  return sum;
}

}  // namespace colonnade
