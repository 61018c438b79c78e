#include "core/fourier/plane_sum.hpp"

#include <doctest/doctest.h>

#include "core/draws.hpp"

namespace colonnade {

TEST_CASE("the transform of quads is the discrete Fourier transform, for every radix") {
  Draws draws(1);
  for (const Index least : {1, 2, 7, 30, 47, 119}) {
    const QuadFft fft(least);
    const Index length = fft.length();
    CHECK(length >= least);
    std::vector<Quad> given(2 * length), spare(2 * length);
    for (Quad& quad : given) quad.set(3, {draws.next(), draws.next()});
    std::vector<Quad> in = given;
    const Quad* out = fft.transform(in.data(), spare.data(), 2);
    for (Index j = 0; j < length; ++j) {
      Complex sum = 0;
      for (Index n = 0; n < length; ++n) {
        sum += Complex(given[2 * n + 1][3]) *
               std::polar(1.0, 2 * pi * static_cast<double>(j * n) / static_cast<double>(length));
      }
      CHECK(std::abs(Complex(out[2 * j + 1][3]) - sum) < 1e-5);
    }
  }
}

TEST_CASE("a wave within the band is interpolated, also off the real axis") {
  const double turn = 1.6;
  const Stencil stencil = Stencil::band_limited(turn);
  for (const Complex place : {Complex(3, 0), Complex(-7.3, 0), Complex(0.6, -0.5)}) {
    std::array<std::complex<float>, Stencil::most_taps> weights;
    const Index first = stencil.weigh(place, weights);
    for (const double rate : {0.0, 0.9, -turn}) {
      Complex sum = 0;
      for (int i = 0; i < stencil.taps(); ++i)
        sum += Complex(weights[i]) * std::polar(1.0, rate * static_cast<double>(first + i));
      CHECK(std::abs(sum - std::exp(imaginary_unit * rate * place)) < 6 * std::exp(-8 * (pi - turn)));
    }
  }
}

TEST_CASE("a sum of waves is the direct sum, on even and uneven places and on lines") {
  Draws draws(2);
  constexpr Index lots = 6, lot = 200;
  const Box band{{2, 9}, {-5, 4}};
  std::vector<Point> k;
  std::vector<Complex> amplitudes;
  for (Index n = 0; n < lots * lot; ++n) {
    k.push_back({band.x.middle() + draws.next() * band.x.length() / 2,
                 band.y.middle() + draws.next() * band.y.length() / 2});
    amplitudes.emplace_back(draws.next(), draws.next());
  }
  const auto fill = [&](Index number, std::span<Point> own, std::span<Quad> quads) {
    for (Index i = 0; i < lot; ++i) {
      own[i] = k[number * lot + i];
      quads[2 * i] = quads[2 * i + 1] = {};
      quads[2 * i + 1].set(1, amplitudes[number * lot + i]);
    }
  };
  // An axis of the step 0 has uneven places, and one of the size 0 has one place.
  const std::vector<std::pair<Point, Point>> steps_and_sizes{
      {{0.9, 0.3}, {20, 9}}, {{0, 0}, {7, 11}}, {{0.5, 0}, {30, 0}}, {{0, 0}, {0, 25}}, {{0, 2}, {5, 2}}};
  for (const auto& [step, size] : steps_and_sizes) {
    const auto drawn = [&](double each, double half) {
      return 40 + (each > 0 ? each * std::round(half * draws.next() / each) : half * draws.next());
    };
    std::vector<Point> points(600);
    for (Point& point : points) point = {drawn(step.x, size.x), drawn(step.y, size.y)};
    for (const double tolerance : {1e-3, 1e-5}) {
      REQUIRE_FALSE(PlaneSum({points, step}, band, lots * lot, 2, tolerance).is_direct());
      const std::vector<Quad> sums =
          sum_waves({points, step}, {band, 2, std::vector(lots, lot), fill}, tolerance);
      for (std::size_t i = 0; i < points.size(); i += 37) {
        Complex sum = 0;
        for (std::size_t n = 0; n < k.size(); ++n)
          sum += amplitudes[n] * std::polar(1.0, k[n].x * points[i].x + k[n].y * points[i].y);
        CHECK(std::abs(Complex(sums[2 * i + 1][1]) - sum) < 3 * tolerance * std::sqrt(lots * lot));
      }
    }
  }
}

}  // namespace colonnade
