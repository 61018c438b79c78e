#include "solver/background/green/green.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/special/hankel.hpp"
#include "solver/background/green/sommerfeld.hpp"

namespace colonnade {
namespace {

/// From this height on, a contour has thousands of nodes, and a table is cheaper than summing it for each x.
constexpr double distant_wavelengths = 12;

/// Evenly spaced sites repeat each offset in y, but for rounding. Dropping its last bits makes them equal.
double snapped(double offset) {
  constexpr int dropped = 10;
  return std::bit_cast<double>((std::bit_cast<std::uint64_t>(offset) + (1U << (dropped - 1))) >>
                               dropped << dropped);
}

/// hankel(z), from a small table for each thread. Evenly spaced sources all ask for the same few arguments.
Hankel remembered_hankel(Complex z) {
  constexpr int bits = 12;
  constexpr std::uint64_t scrambler = 0x9e3779b97f4a7c15;  // 2^64 over the golden ratio.
  thread_local std::vector<std::pair<Complex, Hankel>> table(1U << bits);
  auto& [argument, value] =
      table[std::bit_cast<std::uint64_t>(z.real() + z.imag()) * scrambler >> (64 - bits)];
  if (argument != z) {
    argument = z;
    value = hankel(z);
  }
  return value;
}

/// The field of a uniform medium, without its factor p (i/4), at the offset (x, y) from the source. An
/// absorbing crystal stretches y by a complex factor.
template <class Height>
Complex direct_field(Complex k, const ComponentRule& to, const ComponentRule& from, double x, Height y) {
  const Height r = std::sqrt(x * x + y * y);
  if (r == 0.0) return 0;
  const Hankel h = remembered_hankel(k * r);
  if (to.plain != 0.0 && from.plain != 0.0) return to.plain * from.plain * h.h0;
  // Each derivative is split into its part along the radius and the rest. d/dy' is -d/dy.
  const Complex to_radial = (to.along * x + to.across * y) / r,
                from_radial = (from.along * x - from.across * y) / r;
  const Complex both = to.along * from.along - to.across * from.across, radial = to_radial * from_radial;
  return -k * (h.h1 * (to.plain * from_radial + from.plain * to_radial + (both - 2.0 * radial) / r) +
               k * h.h0 * radial);
}

}  // namespace

std::vector<Site> sites_at(std::span<const Component> components, double y) {
  std::vector<Site> sites;
  for (const Component component : components) sites.push_back({component, y});
  return sites;
}

struct Green::State {
  Terminals terminals;
  std::vector<Complex> wavenumbers;
  std::unique_ptr<const ScatteredField> scattered;
};

Green::Green(const Medium& background, const std::vector<Site>& sources, const std::vector<Site>& targets,
             double reach) {
  auto state = std::make_shared<State>();
  Terminals& terminals = state->terminals;
  const Medium& medium = terminals.medium = without_idle_faces(background);
  terminals.targets = targets_at(medium, targets);
  terminals.sources = targets_at(medium, sources);
  // The operator of a source is +-k0^2 L'. It differentiates in x', which is -d/dx.
  const double scale = std::pow(medium.wavenumber(), 2);
  for (Terminal& source : terminals.sources)
    source.rule = {scale * source.rule.plain, scale * source.rule.along, -scale * source.rule.across};
  for (int layer = 0; layer < medium.layers(); ++layer)
    state->wavenumbers.push_back(layer_wavenumber(medium, layer));
  if (!medium.uniform() && !sources.empty() && !targets.empty()) {
    const bool distant = shortest_bounce(terminals) > distant_wavelengths * medium.wavelength;
    state->scattered = distant ? make_distant_table(terminals, reach) : make_octave_sums(terminals);
  }
  state_ = std::move(state);
}

void Green::field(double x, int source, std::span<Complex> out) const {
  const Terminals& terminals = state_->terminals;
  const Terminal& from = terminals.sources[source];
  std::fill(out.begin(), out.end(), Complex{});
  if (state_->scattered) state_->scattered->add(std::abs(x), source, out);

  const Complex k = state_->wavenumbers[from.layer];
  const Complex scale = Complex(0, 0.25) * slope_divisor(terminals.medium, from.layer);
  const Complex stretch = terminals.medium.stretch(from.layer);
  const auto stretched = [&](const ComponentRule& rule) {
    return ComponentRule{rule.plain, rule.along, stretch * rule.across};
  };
  for (std::size_t target = 0; target < terminals.targets.size(); ++target) {
    const Terminal& to = terminals.targets[target];
    if (to.layer == from.layer && stretch == 1.0) {
      out[target] += scale * direct_field(k, to.rule, from.rule, std::abs(x), snapped(to.y - from.y));
    } else if (to.layer == from.layer) {
      out[target] +=
          scale / stretch *
          direct_field(k, stretched(to.rule), stretched(from.rule), std::abs(x), stretch * (to.y - from.y));
    }
    if (x < 0 && to.odd() != from.odd()) out[target] = -out[target];
  }
}

void Green::field(double x, std::span<const Complex> strengths, std::span<Complex> out) const {
  thread_local std::vector<Complex> part;
  part.resize(out.size());
  std::ranges::fill(out, 0);
  for (int source = 0; source < std::ssize(strengths); ++source) {
    if (strengths[source] == 0.0) continue;
    field(x, source, part);
    for (std::size_t i = 0; i < out.size(); ++i) out[i] += strengths[source] * part[i];
  }
}

Complex green(const Medium& medium, Component component, Point at, Component source, Point source_at) {
  const double x = at.x - source_at.x;
  Complex value;
  Green(medium, {{source, source_at.y}}, {{component, at.y}}, std::abs(x)).field(x, 0, {&value, 1});
  return value;
}

}  // namespace colonnade
