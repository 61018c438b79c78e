// Where the power of a round device goes. Up and down are integrals of the far field, guided light is
// taken from the modes that leave, and absorption from the field in the shapes.
#include <algorithm>
#include <cmath>

#include "core/special/legendre.hpp"
#include "monitors/power.hpp"
#include "monitors/round/survey.hpp"

namespace colonnade {
namespace {

/// The nodes of a flux, on each wavelength of the densest layer.
constexpr int flux_nodes = 12;

/// How far the light that leaves can come from, across the axis and along it.
double source_size(const SolvedRound& solved) {
  Box box = solved.footprint().box;
  if (const auto* dipole = std::get_if<Dipole>(&solved.source_spec))
    box.y = hull(box.y, {dipole->at.y, dipole->at.y});
  if (const auto* beam = std::get_if<GaussianBeam>(&solved.source_spec)) {
    // Its rays spread by wavelength / (pi waist).
    const double spread =
        std::min(1.0, solved.medium.wavelength / beam->waist) * std::abs(beam->center.y - box.y.middle());
    box.x.high += std::min(spread, 100 * box.x.high);
  }
  return box.x.length() + 2 * box.y.length() + solved.medium.wavelength;
}

double radiated(const SolvedRound& solved, const RoundPower& power, Side side) {
  const double index = solved.open_index(side),
               other = solved.open_index(side == Side::Above ? Side::Below : Side::Above);
  if (index == 0) return 0;
  const double k = index * solved.medium.wavenumber();
  // The variable is the angle from that side's normal.
  PeakedRange range{{0, pi / 2}, {}, k * source_size(solved), integral_tolerance * power.incident};
  if (other > 0 && other < index) range.branch_points.push_back(std::asin(other / index));
  for (const RoundPower::Pole& pole : power.poles) {
    if (pole.effective_index.real() >= index) continue;
    const double angle = std::asin(pole.effective_index.real() / index);
    range.peaks.push_back(
        {angle, (pole.bound ? pole_gap / range.width : pole.effective_index.imag() / index) / std::cos(angle),
         pole.bound});
  }
  if (const auto* beam = std::get_if<GaussianBeam>(&solved.source_spec))
    range.peaks.push_back({0, 1 / (k * beam->waist)});
  return peaked_integral(range, [&](const std::vector<Node>& nodes) {
    std::vector<double> angles;
    for (const Node& node : nodes) angles.push_back(side == Side::Above ? node.at : pi - node.at);
    const std::vector<ConeLight> light = solved.leaving(angles);
    PowerDensities sum{};
    for (std::size_t i = 0; i < nodes.size(); ++i) sum[0] += nodes[i].weight * light[i].per_radian;
    return sum;
  })[0];
}

}  // namespace

std::optional<PowerBalance> round_balance(const SolvedRound& solved) {
  if (auto bare = bare_stack_balance(solved)) {
    // Such a wave is the cylindrical job's TM wave, and its power is counted on a unit of area.
    bare->incident = solved.power_on({0, 1 / std::sqrt(pi)}, 0);
    bare->guided_outwards = 0;
    return bare;
  }
  const RoundPower found = solved.power();
  if (!(found.incident > 0)) return std::nullopt;
  PowerBalance power;
  power.incident = found.incident;
  power.purcell = found.purcell;
  power.down = (found.specular[0] + radiated(solved, found, Side::Below)) / power.incident;
  power.up = (found.specular[1] + radiated(solved, found, Side::Above)) / power.incident;
  power.guided_outwards = found.guided / power.incident;
  power.absorption_is_rest = !found.absorbed;
  power.absorption =
      found.absorbed ? *found.absorbed / power.incident : 1 - (power.up + power.down + power.guided());
  if (const auto* wave = std::get_if<PlaneWave>(&solved.source_spec)) {
    const double disc = pi * std::pow(bounds(solved.scene).x.high, 2) * std::cos(wave->angle);
    power.cross_sections = cross_sections(power, found.specular, disc);
  }
  return completed(power, solved.source_spec);
}

double upward_flux(const SpaceFields& field) {
  return (field[2] * std::conj(field[3]) - field[0] * std::conj(field[5])).real();
}

double round_flux(const SolvedRound& solved, Point from, Point to) {
  const Point along{to.x - from.x, to.y - from.y};
  const std::vector<double> cuts = layer_cuts(solved.medium, from, to);
  double index = 1;
  for (const Complex layer : solved.medium.permittivity) index = std::max(index, std::sqrt(layer).real());
  const double wavelengths = std::hypot(along.x, along.y) * index / solved.medium.wavelength;
  // The flux is even in z, and has twice the field's orders.
  const int azimuths = solved.highest_order(to.x) + 1;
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
  const std::vector<SpaceFields> fields = solved.fields_at(points);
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
