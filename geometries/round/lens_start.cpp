// The `lens` start of a round job. A small one goes on to a search of its rings.
#include "design/starts/edges/lens_start.hpp"

#include <cmath>

#include "geometries/round/ring_search.hpp"
#include "geometries/round/starts.hpp"

namespace colonnade {
namespace {

/// A ring meets half of the light in TE and half in TM, and both must reach the focus in one phase.
std::vector<LensLight> ring_lights(const Problem& problem, Case which, std::size_t region, Interval x) {
  if (auto* wave = std::get_if<PlaneWave>(&which.source)) wave->angle = 0;
  which.polarization = Polarization::TE;
  LensLight along = lens_light(problem, which, region, x);
  which.polarization = Polarization::TM;
  LensLight across = lens_light(problem, which, region, x);
  // TM amplitudes are those of H, which changes its sign against E where light turns back.
  if (across.from == across.towards)
    across.delay = [delay = across.delay](double at) { return delay(at) + pi; };
  // Only the part of TM's electric field that lies across the axis adds to the focus.
  const double distance = std::abs(which.objective->focus().value().y - problem.regions[region].y.middle());
  across.weight *= distance / std::hypot(distance, x.high / std::sqrt(2));
  return {along, across};
}

/// A ring's share of the focus grows with its length, and falls with the square of its ray's cosine.
constexpr LensOptics ring_optics{ring_lights,
                                 [](double radius, double cosine) { return radius * cosine * cosine; }};

Edges design_round_lens(const Problem& problem, StartRegions rows, int attempt,
                        const StartProgress& progress) {
  Edges edges = design_lens_rows(ring_optics, problem, rows, attempt, progress);
  if (edges.empty() || !suits_ring_search(problem, rows[0])) return edges;
  return {search_rings(problem, rows[0], edges[0], attempt, progress)};
}

double round_lens_seconds(const Problem& problem, StartRegions rows) {
  return lens_rows_seconds(ring_optics, problem, rows) +
         (suits_ring_search(problem, rows[0]) ? ring_search_seconds(problem, rows[0]) : 0);
}

/// A search leaves the lens nearly optimized.
bool is_round_lens_raced(const Problem& problem, const StartRegion& row) {
  return lens_start.is_raced(problem, row) && !suits_ring_search(problem, row);
}

}  // namespace

const DesignedStart round_lens_start{lens_start.type,   lens_start.suits,   lens_start.needs,
                                     design_round_lens, round_lens_seconds, is_round_lens_raced};

}  // namespace colonnade
