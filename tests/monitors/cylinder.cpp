// A cylinder in a plane wave, against its series of Bessel functions.
#include <doctest/doctest.h>

#include <cmath>

#include "monitors/cylindrical/radiation.hpp"
#include "monitors/cylindrical/total_field.hpp"
#include "monitors/support.hpp"

using namespace colonnade;
using namespace colonnade::testing;

namespace {

constexpr double radius = 0.4, core_index = 1.5, k = 2 * pi;
constexpr int orders = 16;

Complex bessel(int order, double z, bool outgoing) {
  const double sign = order < 0 && order % 2 != 0 ? -1 : 1;
  return sign *
         Complex(std::cyl_bessel_j(std::abs(order), z), outgoing ? std::cyl_neumann(std::abs(order), z) : 0);
}

struct Series {
  explicit Series(Polarization kind) : polarization(kind) {
    const double ratio = kind == Polarization::TE ? core_index : 1 / core_index, a = k * radius;
    for (int m = 0; m < orders; ++m) {
      const auto slope = [m](double z, bool out) {
        return (bessel(m - 1, z, out) - bessel(m + 1, z, out)) / 2.0;
      };
      const Complex in = bessel(m, core_index * a, false), in_slope = ratio * slope(core_index * a, false);
      outer[m] = (in_slope * bessel(m, a, false) - in * slope(a, false)) /
                 (in * slope(a, true) - in_slope * bessel(m, a, true));
      inner[m] = (bessel(m, a, false) + outer[m] * bessel(m, a, true)) / in;
    }
  }

  Complex u(double x, double y) const {
    const double r = std::hypot(x, y);
    Complex sum = r < radius ? 0 : std::polar(1.0, k * y);
    for (int m = 0; m < orders; ++m)
      sum +=
          std::polar(m == 0 ? 1.0 : 2.0, m * pi / 2) * std::cos(m * std::atan2(x, y)) *
          (r < radius ? inner[m] * bessel(m, core_index * k * r, false) : outer[m] * bessel(m, k * r, true));
    return sum;
  }

  Fields at(double x, double y) const {
    constexpr double step = 1e-5;
    const double p = std::hypot(x, y) < radius ? core_index * core_index : 1;
    const Complex scale = (polarization == Polarization::TE ? 1 : -1 / p) / (2 * step * k * imaginary_unit);
    return {u(x, y), scale * (u(x, y + step) - u(x, y - step)), scale * (u(x - step, y) - u(x + step, y))};
  }

  Polarization polarization;
  std::array<Complex, orders> inner, outer;
};

}  // namespace

TEST_CASE("a map through a cylinder and its far field match the series") {
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    CAPTURE(polarization);
    const Shape cylinder{Ellipse{{0, 0}, radius, radius}, Permittivity::isotropic(core_index * core_index)};
    Case test{{1, polarization, {1}, {}}, {{cylinder}, {}}};
    test.solve(48);
    const SolvedFinite& solved = test.solved();
    TotalField field(solved, [] {});
    const Series series(polarization);

    const Progression x{-0.713, 0.0617, 24};
    const std::vector<double> heights = real_values({-0.671, 0.0593, 24});
    const std::vector<Fields> map = field.rows(x, heights);
    std::vector<Fields> values, truth;
    for (Index i = 0; i < std::ssize(map); ++i) {
      const Point point{x[i % x.count].real(), heights[i / x.count]};
      // In TM the grid spreads the jump of E over a few cells.
      const double from_face = std::abs(std::hypot(point.x, point.y) - radius);
      if (polarization == Polarization::TM && from_face < 2 * test.grid.spacing) continue;
      values.push_back(map[i]);
      truth.push_back(series.at(point.x, point.y));
    }
    CHECK(relative_error(values, truth) < (polarization == Polarization::TE ? 3e-3 : 1e-2));

    Radiation radiation(solved, k);
    const double far = 1e5;
    for (double angle : {0.0, 1.0, pi / 2, 2.5}) {
      const Point point{far * std::sin(angle), far * std::cos(angle)};
      const Complex scattered = series.u(point.x, point.y) - std::polar(1.0, k * point.y);
      CHECK(std::abs(radiation.far_field(angle) - scattered * std::polar(std::sqrt(far), -k * far)) < 1e-2);
    }
  }
}
