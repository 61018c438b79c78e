#include "solver/periodic/absorption.hpp"

#include <algorithm>
#include <map>

#include "core/special/legendre.hpp"

namespace colonnade::periodic {
namespace {

/// A panel spans at most half of the shortest wave, which is one fringe of the intensity.
constexpr int nodes_per_panel = 6;
/// Panels shrink towards a wall by this ratio, down to this many wavelengths, to follow the modes that decay.
constexpr double panel_ratio = 4, least_panel = 1e-4;

double quadratic(const Matrix& matrix, Vector vector) {
  const Vector image = matrix * vector;
  for (Complex& value : vector) value = std::conj(value);
  return walls::dot(image, vector.data()).real();
}

}  // namespace

double absorbed_in_slabs(const BlochField& field, const walls::Basis& basis, double index) {
  const auto is_lossy = [](Complex permittivity) { return permittivity.imag() != 0; };
  static const std::vector<Node> rule = legendre_rule(nodes_per_panel);
  std::map<const CrossSection*, std::array<Matrix, 2>> losses;
  double sum = 0;
  for (std::size_t number = 0; number < field.cell().segments().size(); ++number) {
    const Segment& segment = field.cell().segments()[number];
    const Vector& permittivities = segment.section->permittivities;
    if (std::none_of(permittivities.begin(), permittivities.end(), is_lossy)) continue;
    const auto [known, is_new] = losses.try_emplace(segment.section.get());
    if (is_new) known->second = basis.losses(permittivities);
    const auto& [mass, stiffness] = known->second;
    const double half = segment.x.length() / 2;
    for (double from = 0, to = 0; from < half; from = to) {
      to = std::min({half, std::max(least_panel, panel_ratio * from), from + 1 / (2 * index)});
      for (const Node node : rule) {
        const double distance = std::lerp(from, to, (1 + node.at) / 2);
        for (const double x : {segment.x.low + distance, segment.x.high - distance}) {
          const State state = field.at({number, x});
          sum += node.weight * (to - from) / 2 *
                 (quadratic(stiffness, state.value) - quadratic(mass, state.slope));
        }
      }
    }
  }
  return sum / wavenumber;
}

}  // namespace colonnade::periodic
