#include "solver/background/green/terminals.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {

std::vector<Terminal> targets_at(const Medium& medium, std::span<const Site> sites) {
  std::vector<Terminal> targets;
  targets.reserve(sites.size());
  for (const Site& site : sites) {
    const int layer = medium.layer_at(site.y);
    targets.push_back({site.y, layer, component_rule(medium, site.component, layer)});
  }
  return targets;
}

std::array<Complex, 2> received(const StackSpectrum& spectrum, const Terminal& terminal) {
  const auto waves = spectrum.waves(terminal.layer, terminal.y);
  const Complex slope = imaginary_unit * spectrum.ky(terminal.layer);
  return {terminal.rule.of({waves[0], slope * waves[0]}, spectrum.kx()),
          terminal.rule.of({waves[1], -slope * waves[1]}, spectrum.kx())};
}

void scattered_spectrum(const StackSpectrum& spectrum, const Terminal& source,
                        std::span<const Terminal> targets, std::span<Complex> out) {
  const auto reads = received(spectrum, source);
  std::array<Complex, 2> amplitudes{};
  for (std::size_t target = 0; target < targets.size(); ++target) {
    const int layer = targets[target].layer;
    if (target == 0 || layer != targets[target - 1].layer) {
      amplitudes = sent(spectrum.coupling(layer, source.layer), reads);
    }
    const auto waves = received(spectrum, targets[target]);
    out[target] = amplitudes[0] * waves[0] + amplitudes[1] * waves[1];
  }
}

double shortest_bounce(const Terminals& terminals) {
  const auto clearance = [&](const std::vector<Terminal>& group) {
    double least = HUGE_VAL;
    for (const Terminal& terminal : group) {
      for (const double face : terminals.medium.faces) least = std::min(least, std::abs(terminal.y - face));
    }
    return least;
  };
  return clearance(terminals.sources) + clearance(terminals.targets);
}

std::vector<int> shared_layers(const Terminals& terminals) {
  std::vector<int> layers;
  for (int layer = 0; layer < terminals.medium.layers(); ++layer) {
    if (std::ranges::count(terminals.sources, layer, &Terminal::layer) > 0 &&
        std::ranges::count(terminals.targets, layer, &Terminal::layer) > 0)
      layers.push_back(layer);
  }
  return layers;
}

}  // namespace colonnade
