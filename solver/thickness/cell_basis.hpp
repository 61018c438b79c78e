// What the bases of periodic cells have in common: chains that absorb a list of orders, and being kept from
// one point of a sweep to the next.
#pragma once

#include "solver/interface/store.hpp"
#include "solver/thickness/basis.hpp"

namespace colonnade::walls {

/// An order's ky / k, and how much its reflection counts.
struct Leak {
  Complex ky;
  double size = 0;
};

/// The waves of a chain of two elements or more, under which each leak times its reflection is below the
/// tolerance. An element for the wave q reflects the wave ky by ((ky - q) / (ky + q))^2.
std::vector<Complex> chain_for_orders(std::vector<Leak> leaks, double tolerance);

/// No such key is the start of another plan's.
Store::Key key_of(const BasisPlan& plan);

/// What the store has, or else what `make` gives. That is about as large as so many matrices of this size.
/// The store may be null.
template <class Make>
auto stored(Store* store, Store::Key key, double matrices, int size, const Make& make) {
  using Value = const decltype(make());
  if (const auto kept = store != nullptr ? store->find(key) : nullptr)
    return std::static_pointer_cast<Value>(kept);
  auto value = std::make_shared<Value>(make());
  if (store != nullptr) store->keep(std::move(key), value, sizeof(Complex) * matrices * size * size);
  return value;
}

}  // namespace colonnade::walls
