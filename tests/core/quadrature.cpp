#include "core/special/quadrature.hpp"

#include <doctest/doctest.h>

using namespace colonnade;

TEST_CASE("a Gauss rule of n nodes integrates the power 2n - 1 exactly") {
  for (const int count : {1, 2, 3, 8, 13, 200}) {
    double sum = 0;
    for (const Node node : legendre_rule(count)) {
      const auto [at, weight] = node.on({0, 1});
      sum += weight * std::pow(at, 2 * count - 1);
    }
    CHECK(std::abs(2 * count * sum - 1) < 1e-14 * count);
  }
}
