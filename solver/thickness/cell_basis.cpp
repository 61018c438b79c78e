#include "solver/thickness/cell_basis.hpp"

#include <algorithm>

namespace colonnade::walls {
namespace {

/// The chain grows as the logarithms of the range of ky and of the tolerance, so few cells come near this.
constexpr std::size_t longest_order_chain = 40;

}  // namespace

std::vector<Complex> chain_for_orders(std::vector<Leak> leaks, double tolerance) {
  std::vector<Complex> waves;
  while (waves.size() < longest_order_chain) {
    const Leak worst = std::ranges::max(leaks, {}, &Leak::size);
    if (worst.size < tolerance && waves.size() >= 2) break;
    waves.push_back(worst.ky);
    for (Leak& leak : leaks) leak.size *= std::norm(leak.ky - worst.ky) / std::norm(leak.ky + worst.ky);
  }
  std::ranges::stable_sort(waves, [](Complex a, Complex b) { return std::norm(a) > std::norm(b); });
  return waves;
}

Store::Key key_of(const BasisPlan& plan) {
  // Each list is led by its length.
  Vector numbers{{duality_sign(plan.polarization), static_cast<double>(plan.elements.size())}};
  for (const Element& element : plan.elements)
    numbers.insert(numbers.end(),
                   {{element.y.low, element.y.high}, Complex(element.degree, element.slab), element.bare});
  for (const OuterChain& chain : plan.chains) {
    numbers.insert(numbers.end(), {chain.permittivity, static_cast<double>(chain.waves.size())});
    numbers.insert(numbers.end(), chain.waves.begin(), chain.waves.end());
  }
  numbers.emplace_back(static_cast<double>(plan.crystals.known.size()));
  for (const auto& [label, across] : plan.crystals.known) numbers.insert(numbers.end(), {label, across});
  return key_of(numbers);
}

}  // namespace colonnade::walls
