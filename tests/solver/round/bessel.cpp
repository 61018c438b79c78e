#include "solver/round/bessel.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace colonnade::round {

TEST_CASE("the outgoing wave's slope is SciPy's, also where the wave itself underflows") {
  struct Known {
    int order;
    Complex z, slope;
  };
  for (const Known known : std::vector<Known>{
           {0, {0.02, 0.0}, {-10.78699842521, 4.202850101063}},
           {1, {3.5, -0.01}, {-0.1502905063679, 0.9715528136941}},
           {1, {2.0, 700.0}, {-2.04516342584e-06, 1.00071504408}},
           {0, {-4.0, 9.0}, {0.01976894545338, 1.045569501224}},
           {40, {11.0, 0.5}, {-3.484854845117, 0.1717804954254}},
           {1, {60000.0, 3.0}, {-8.333333324587e-06, 1.000000000312}},
       })
    CHECK(std::abs(hankel_log_slope(known.order, known.z) / known.slope - 1.0) < 1e-9);
}

TEST_CASE("a complex wavenumber has the Bessel function of its integral") {
  const double radius = 50;
  const Complex kappa{3.217, -1 / radius};
  Complex integral = 0;
  constexpr int steps = 400;
  for (int i = 0; i < steps; ++i) {
    const double angle = pi * (i + 0.5) / steps;
    integral += std::cos(2 * angle - kappa * radius * std::sin(angle)) / double{steps};
  }
  CHECK(std::abs(RadiusBessels(2, radius, 4)(kappa)[1] / integral - 1.0) < 1e-4);
}

TEST_CASE("fast sums of Bessel functions equal the direct ones") {
  const Axis from{0.004, 3000}, to{0.07, 2900};
  Vector column;
  for (Index j = 0; j < from.count; ++j)
    column.push_back(std::polar(1.0, 0.001 * static_cast<double>(j * j)));
  for (const int order : {-1, 0, 2}) {
    const Vector sums = bessel_sums(order, from, {column}, to).front();
    for (const Index i : {0, 9, 305, 306, 1200, 2899}) {
      Complex direct = 0;
      for (Index j = 0; j < from.count; ++j) direct += column[j] * ::jn(order, from[j] * to[i]);
      CHECK(std::abs(sums[i] - direct) < 1e-4);
    }
  }
}

}  // namespace colonnade::round
