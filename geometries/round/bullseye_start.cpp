// The start of a round job with a dipole: a disc, and rings at the pitch of the guided wave. That is Bragg's
// second order, so they send the wave back to the disc, and out along the axis. Attempts differ by the disc's
// radius, which decides whether the returning wave is in phase with the dipole.
#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"
#include "design/starts/edges/row_start.hpp"
#include "geometries/round/round.hpp"
#include "solver/background/green/modes.hpp"

namespace colonnade {
namespace {

/// A groove of a quarter of the pitch reflects most in the second order.
constexpr double groove_share = 0.25;
/// The returning wave's phase repeats when the radius grows by half a pitch. Steps of the golden ratio spread
/// any number of attempts evenly over that.
constexpr double golden_share = 0.618034;

bool has_dipole(const Case& which) {
  return std::holds_alternative<Dipole>(which.source);
}

/// The index of the first guided mode, with the region filled by a permittivity. Without a mode, it is that
/// material's index.
double guided_index(const Problem& problem, const Case& which, const DesignRegion& region,
                    Complex permittivity) {
  std::vector<Shape> shapes = scene_of(problem, which).shapes;
  shapes.push_back({Rectangle{region.x, region.y}, Permittivity::isotropic(permittivity)});
  const std::vector<Mode> modes = find_modes(layers_over(region.x, medium_of(problem, which), shapes));
  return std::max(1.0, (modes.empty() ? std::sqrt(permittivity) : modes.front().effective_index).real());
}

std::vector<double> bullseye_rings(const Problem& problem, const StartRegion& row, int attempt) {
  Case which = *std::ranges::find_if(problem.cases, has_dipole);
  // A dipole across the axis feeds mostly TE modes, and one along it only TM modes.
  const bool across = std::abs(std::sin(std::get<Dipole>(which.source).angle)) > 0.5;
  which.polarization = across ? Polarization::TE : Polarization::TM;
  const DesignRegion& region = problem.regions[row.index];
  const Scene scene = scene_of(problem, which);
  const Medium layers = layers_over(region.x, medium_of(problem, which), scene.shapes);
  const Complex pillar = seen_along_y(scene.rows[row.index].permittivity, layers.polarization);
  const Complex gap = layers.permittivity[layers.layer_at(region.y.middle())];
  const bool etched = std::abs(pillar) < std::abs(gap);
  const double fill = etched ? groove_share : 1 - groove_share;
  const LeastSizes least = spacing_of(problem, row).padded();
  const double index = guided_index(problem, which, region, fill * pillar + (1 - fill) * gap);
  const double pitch = std::max(which.wavelength / index, least.pitch());
  const double width = least.width_within(pitch, fill * pitch);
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

Edges design_bullseye(const Problem& problem, StartRegions rows, int attempt,
                      const StartProgress& /*progress*/) {
  Edges all;
  for (const StartRegion& row : rows) all.push_back(bullseye_rings(problem, row, attempt));
  return all;
}

}  // namespace

const DesignedStart bullseye_start{
    .type = "bullseye",
    .suits = [](const Problem& problem) { return std::ranges::any_of(problem.cases, has_dipole); },
    .needs = "a dipole",
    .design = design_bullseye,
    .is_raced = [](const Problem&, const StartRegion&) { return true; }};

}  // namespace colonnade
