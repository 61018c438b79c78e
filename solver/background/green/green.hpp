// The field of a line source in the background. Sources are polarizations P and magnetizations M in
//   curl E = i k0 (H + M),   curl H = -i k0 (permittivity E + P),
// named by the component that they point along: Ex is Px, Hz is Mz. With g of stack.hpp, let
//   G(x, y, y') = 1 / (2 pi) * integral of g(kx; y, y') exp(i kx x) dkx,
// which is p (i/4) H0(k r) in a uniform medium. A source along z gives u = k0^2 G, and in general the
// component c from the source s is +-k0^2 L_c L'_s G, with L from component_rule, and minus for a source in
// the plane. Swapping source and target leaves the field unchanged, except for a minus sign where one is
// electric and the other magnetic.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/medium.hpp"

namespace colonnade {

/// A component at a height. A height on a face belongs to the layer above it.
struct Site {
  Component component = Component::Ez;
  double y = 0;
};

/// Some components at one height.
std::vector<Site> sites_at(std::span<const Component> components, double y);

/// The fields at some heights from sources at some heights, for any distance along x up to `reach`.
/// Set-up takes milliseconds near the stack, and an evaluation some microseconds. In a layered medium a
/// source far from every target is tabulated instead, at a cost in proportion to the reach and the height.
class Green {
 public:
  Green(const Medium& medium, const std::vector<Site>& sources, const std::vector<Site>& targets,
        double reach);

  /// The field at every target, from the unit source number `source`. `x` is the target's x less the
  /// source's. Where the two coincide the infinite direct term is left out. Safe to call from many threads.
  void field(double x, int source, std::span<Complex> out) const;
  /// The same from the first sources together, each with its strength.
  void field(double x, std::span<const Complex> strengths, std::span<Complex> out) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace colonnade
