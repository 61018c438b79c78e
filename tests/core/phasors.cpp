// The fast exponentials and the chirp sum, against the standard library's.
#include "core/fourier/phasors.hpp"

#include <doctest/doctest.h>

#include <random>

using namespace colonnade;

TEST_CASE("phasors are exponentials, however far they turn or decay") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (const double distance : {0.0, 0.3, 40.0, 1e7}) {
    std::vector<Complex> rates(1001), found(rates.size());
    for (Complex& rate : rates) rate = {7 * uniform(random), 200 * uniform(random) / (1 + distance)};
    phasors(rates, distance, found);
    double worst = 0;
    for (std::size_t m = 0; m < rates.size(); ++m)
      worst = std::max(worst, std::abs(found[m] / std::exp(imaginary_unit * rates[m] * distance) - 1.0));
    CHECK(worst < 2e-13 + 4e-15 * distance);
  }
  std::vector<Complex> dead{{1, 1e9}};
  phasors(dead, 1, dead);
  CHECK(std::abs(dead[0]) < 1e-200);
}

TEST_CASE("a long chirp sum is the direct sum") {
  const Progression a{{-3, 1e-3}, 7e-4, 20000}, b{-400, 1.3, 700};
  std::vector<Complex> in(a.count), out(b.count);
  for (Index n = 0; n < a.count; ++n) in[n] = std::polar(1.0, static_cast<double>(n * n % 1009));
  const ChirpSum sum(a, b);
  Buffer work = sum.work_space();
  sum.apply(in, out, work);
  for (const Index j : {0, 31, 333, 699}) {
    Complex direct = 0;
    for (Index n = 0; n < a.count; ++n) direct += in[n] * std::exp(imaginary_unit * a[n] * b[j]);
    CHECK(std::abs(out[j] - direct) < 1e-8);
  }
}
