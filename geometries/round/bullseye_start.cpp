#include "geometries/round/starts.hpp"

#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"
#include "design/starts/edges/surroundings.hpp"
#include "solver/background/green/modes.hpp"

namespace colonnade {
namespace {

/// Of the pitch. A groove of a quarter reflects most in the second order.
constexpr double groove_share = 0.25;
/// The returning wave's phase repeats when the radius grows by half a pitch. Steps of the golden ratio spread
/// any number of attempts evenly over that.
constexpr double golden_share = 0.618034;
constexpr int most_bullseyes = 4;

bool has_dipole(const Case& which) {
  return std::holds_alternative<Dipole>(which.source);
}

/// Of the first guided mode, with these heights filled by a permittivity. Without one, that material's index.
double guided_index(Medium layers, Interval y, Complex permittivity) {
  for (const double face : {y.low, y.high}) {
    const int layer = layers.layer_at(face);
    if (layer > 0 && layers.faces[layer - 1] == face) continue;
    const Complex cut = layers.permittivity[layer];
    layers.faces.insert(layers.faces.begin() + layer, face);
    layers.permittivity.insert(layers.permittivity.begin() + layer, cut);
  }
  std::fill(layers.permittivity.begin() + layers.layer_at(y.low),
            layers.permittivity.begin() + layers.layer_at(y.high), permittivity);
  const std::vector<Mode> modes = find_modes(layers);
  return std::max(1.0, (modes.empty() ? std::sqrt(permittivity) : modes.front().effective_index).real());
}

std::vector<double> rings(const Problem& problem, const StartRow& row, int attempt) {
  Case which = *std::ranges::find_if(problem.cases, has_dipole);
  // A dipole across the axis feeds mostly TE modes, and one along it only TM modes.
  const bool across = std::abs(std::sin(std::get<Dipole>(which.source).angle)) > 0.5;
  which.polarization = across ? Polarization::TE : Polarization::TM;
  const DesignRegion& region = problem.regions[row.region];
  const Medium layers = layers_at(problem, which, region.x);
  const Complex pillar =
      seen_along_y(scene_of(problem, which).rows[row.region].permittivity, which.section_polarization());
  const Complex gap = layers.permittivity[layers.layer_at(region.y.middle())];
  const bool etched = std::abs(pillar) < std::abs(gap);
  const double fill = etched ? groove_share : 1 - groove_share;
  const LeastSizes least = row.rules.spacing.padded();
  const double index = guided_index(layers, region.y, fill * pillar + (1 - fill) * gap);
  const double pitch = std::max(which.wavelength / index, least.pitch());
  const double width = std::max(least.width, std::min(fill * pitch, pitch - least.gap));
  const double groove = etched ? width : pitch - width;
  const double disc = pitch * (1 + std::fmod(golden_share * attempt, 1.0) / 2);

  std::vector<double> edges;
  if (!etched) edges.push_back(0);
  for (int ring = 0; disc + ring * pitch < region.x.high; ++ring)
    edges.insert(edges.end(), {disc + ring * pitch, disc + ring * pitch + groove});
  if (!etched) edges.push_back(region.x.high);
  for (double& edge : edges) edge = std::clamp(edge, region.x.low, region.x.high);
  return edges;
}

}  // namespace

bool suits_bullseye(const Problem& problem) {
  return problem.geometry->ends().axis && std::ranges::any_of(problem.cases, has_dipole);
}

int bullseye_rivals(const Problem& /*problem*/, const StartRow& /*row*/) {
  return most_bullseyes;
}

Edges bullseye_start(const Problem& problem, std::span<const StartRow> rows, int attempt,
                     const StartWatch& /*watch*/) {
  Edges all;
  for (const StartRow& row : rows) all.push_back(rings(problem, row, attempt));
  return all;
}

}  // namespace colonnade
