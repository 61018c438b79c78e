#include "solver/posts/waves/cylinder.hpp"

#include <doctest/doctest.h>

#include "solver/posts/waves/multipoles.hpp"

namespace colonnade::posts {

TEST_CASE("Bessel functions of a real argument are the C library's") {
  Vector j(12), h(12);
  for (const double x : {1e-5, 0.3, 2.404825557695773, 7.0, 45.0, 900.0}) {
    scaled_bessels(x, j, h);
    for (int n = 0; n < 12; ++n) {
      CHECK(std::abs(j[n] - ::jn(n, x)) < 1e-12 / std::abs(h[n]) + 1e-13 * std::abs(j[n]));
      CHECK(std::abs(h[n] - Complex(::jn(n, x), ::yn(n, x))) < 1e-12 * std::abs(h[n]));
    }
  }
}

TEST_CASE("a translated wave is the wave itself, however it decays") {
  const int top = 30, order = 2;
  const Point offset{0.9, -0.5}, probe{0.1, 0.15};
  for (const Complex beta : {Complex(9, 0), Complex(6, 3), Complex(-2, 25), Complex(0.05, 0.02)}) {
    const auto wave = [&](bool regular, int m, Point at) {
      Vector j(top + 1), h(top + 1);
      const Complex z = beta * std::hypot(at.x, at.y);
      scaled_bessels(z, j, h);
      return signed_order(regular ? j : h, m) *
             std::polar(std::exp(regular ? z.imag() : -z.imag()), m * std::atan2(at.y, at.x));
    };
    Vector steps(2 * top + 1);
    translation_steps(beta, offset, 0, steps);
    Complex sum = 0;
    for (int mu = order - top; mu <= top - order; ++mu)
      sum += steps[top + order - mu] * wave(true, mu, probe);
    const Complex direct =
        imaginary_unit / 4.0 * wave(false, order, {offset.x + probe.x, offset.y + probe.y});
    CHECK(std::abs(sum - direct) < 1e-9 * std::abs(direct));
  }
}

}  // namespace colonnade::posts
