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

}  // namespace colonnade::walls
