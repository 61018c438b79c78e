// The sources and targets of a Green's function, and the spectrum that the stack's faces scatter between
// them. At one kx it separates: the field at a target is what it receives from each of its layer's two waves,
// times the amplitude that the source sends into that wave.
#pragma once

#include "solver/background/green/green.hpp"
#include "solver/background/green/stack.hpp"

namespace colonnade {

/// A source or a target. In a source's rule `along` multiplies d/dx of the target, and `across` d/dy'.
struct Terminal {
  double y = 0;
  int layer = 0;
  ComponentRule rule;

  /// Whether it changes sign in the mirror x -> -x.
  bool odd() const { return rule.along != 0.0; }
};

struct Terminals {
  Medium medium;
  std::vector<Terminal> sources, targets;
};

std::vector<Terminal> targets_at(const Medium& medium, std::span<const Site> sites);

/// What each target reads at x = 0 from the field u(y) exp(i kx x), where `profile(y)` gives u as a Wave.
template <class Function>
void read_wave(std::span<const Terminal> targets, Complex kx, const Function& profile,
               std::span<Complex> out) {
  Wave wave;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    if (i == 0 || targets[i].y != targets[i - 1].y) wave = profile(targets[i].y);
    out[i] = targets[i].rule.of(wave, kx);
  }
}

/// What a terminal's rule reads from the rising and from the falling wave of its layer.
std::array<Complex, 2> received(const StackSpectrum& spectrum, const Terminal& terminal);

/// The amplitudes of the two waves of a layer, given its coupling to the source's and what the source
/// `reads`.
inline std::array<Complex, 2> sent(const StackSpectrum::Coupling& c, const std::array<Complex, 2>& reads) {
  return {c[0][0] * reads[0] + c[0][1] * reads[1], c[1][0] * reads[0] + c[1][1] * reads[1]};
}

/// The scattered spectrum at each target, from one source.
void scattered_spectrum(const StackSpectrum& spectrum, const Terminal& source,
                        std::span<const Terminal> targets, std::span<Complex> out);

/// No wave gets from a source to a face, and on to a target, by climbing or falling less than this.
double shortest_bounce(const Terminals& terminals);

/// The layers that hold both a source and a target. Without the direct wave, g has a branch point at their k.
std::vector<int> shared_layers(const Terminals& terminals);

}  // namespace colonnade
