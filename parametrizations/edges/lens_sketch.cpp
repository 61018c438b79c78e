#include "parametrizations/edges/lens_sketch.hpp"

#include <algorithm>

#include "core/draws.hpp"
#include "core/numbers.hpp"

namespace colonnade {
namespace {

constexpr double turn = 2 * pi;

/// Halvings that place a zone's boundary, to 1e-9 of a pitch.
constexpr int bisections = 30;

double index_of(Complex permittivity) {
  return std::sqrt(permittivity).real();
}

/// The region's ends, and between them each x where the phase passes a whole turn.
std::vector<double> zone_boundaries(const Region& region, double pitch) {
  const auto zone = [&](double x) { return std::floor(region.lens_phase(x) / turn); };
  const auto samples = static_cast<Index>(std::ceil(region.x.length() / pitch));
  std::vector<double> boundaries{region.x.low};
  const auto sample = [&](Index i) {
    return region.x.low + region.x.length() * static_cast<double>(i) / static_cast<double>(samples);
  };
  for (Index i = 0; i < samples; ++i) {
    Interval bracket{sample(i), sample(i + 1)};
    const double first = zone(bracket.low);
    if (first == zone(bracket.high)) continue;
    for (int halving = 0; halving < bisections; ++halving) {
      (zone(bracket.middle()) == first ? bracket.low : bracket.high) = bracket.middle();
    }
    boundaries.push_back(bracket.middle());
  }
  boundaries.push_back(region.x.high);
  return boundaries;
}

}  // namespace

double fill_for_phase(const Region& region, double phase) {
  const double pillar = index_of(region.pillar_permittivity), gap = index_of(region.gap_permittivity);
  if (pillar == gap) return 0.5;
  const double index_per_turn = region.wavelength / region.y.length();
  // The turn is centred on what the two materials can reach.
  const double index = (pillar + gap) / 2 + index_per_turn * (phase / turn - std::floor(phase / turn) - 0.5);
  const double reached = std::clamp(index, std::min(pillar, gap), std::max(pillar, gap));
  return (reached * reached - gap * gap) / (pillar * pillar - gap * gap);
}

double lens_pitch(const Region& region) {
  return region.wavelength /
         (2 * std::max({index_of(region.pillar_permittivity), index_of(region.gap_permittivity), 1.0}));
}

std::vector<double> lens_edges(const Region& region, double pitch, LeastSizes least) {
  const std::vector<double> boundaries = zone_boundaries(region, pitch);
  std::vector<double> edges;
  Draws draws(0);
  for (std::size_t zone = 0; zone + 1 < boundaries.size(); ++zone) {
    const double length = boundaries[zone + 1] - boundaries[zone];
    const auto cells = static_cast<Index>(std::min(std::round(length / pitch), length / least.pitch()));
    for (Index cell = 0; cell < cells; ++cell) {
      const double size = length / static_cast<double>(cells);
      const double centre = boundaries[zone] + (static_cast<double>(cell) + 0.5) * size;
      const double width = least.width_within(size, size * fill_for_phase(region, region.lens_phase(centre)));
      const double shifted = centre + disorder * size * draws.next();
      edges.insert(edges.end(), {shifted - width / 2, shifted + width / 2});
    }
  }
  return Spacing(region.x, least).project(std::move(edges));
}

}  // namespace colonnade
