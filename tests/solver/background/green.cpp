#include "solver/background/green/green.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "solver/background/green/contour.hpp"
#include "solver/background/green/modes.hpp"
#include "solver/background/stacks.hpp"

namespace colonnade {
namespace {

constexpr double k0 = 2 * pi;

std::vector<Site> sites(Polarization polarization, std::initializer_list<double> heights) {
  using enum Component;
  std::vector<Site> all;
  for (const Component component :
       polarization == Polarization::TE ? std::array{Ez, Hx, Hy} : std::array{Hz, Ex, Ey}) {
    for (const double y : heights) all.push_back({component, y});
  }
  return all;
}

/// G for two heights in different layers, by brute force on a path that owes nothing to the product's.
Complex brute_force(const Medium& medium, double x, double y, double source_y) {
  const double depth = 1 / (x + 3 * y + 3), end = 4 * k0 + 30 / y;
  const int panels = static_cast<int>(end / depth / 2);
  std::vector<ContourNode> nodes;
  add_gauss_nodes(0, {depth, -depth}, nodes);
  for (int panel = 0; panel < panels; ++panel) {
    add_gauss_nodes({depth * (2 * panel + 1), -depth}, {depth * (2 * panel + 3), -depth}, nodes);
  }
  StackSpectrum spectrum(medium, 0);
  Complex sum = 0;
  for (const ContourNode& node : nodes) {
    spectrum.tune(node.kx);
    sum += node.weight * std::cos(node.kx * x) * spectrum.green(y, source_y).value / pi;
  }
  return sum;
}

}  // namespace

TEST_CASE("A perfect mirror adds the source's image, in every component and at any distance or height") {
  for (const Polarization polarization : stacks::both) {
    for (const Complex permittivity : {Complex(2.25), Complex(4, 1e-4)}) {
      for (const double height : {0.0, 0.2, 3.0, 40.0}) {
        const double reach = height > 12 ? 300 : 1e5;
        const Medium open{1, polarization, {permittivity}, {}};
        const Medium mirror{1, polarization, {-1e24, permittivity, permittivity}, {0, 0.5}};
        const auto targets = sites(polarization, {0.01, 0.1, 0.9});
        const Green direct(open, sites(polarization, {height}), targets, reach);
        const Green image(open, sites(polarization, {-height}), targets, reach);
        const Green total(mirror, sites(polarization, {height}), targets, reach);
        std::vector<Complex> first(targets.size()), second(targets.size()), found(targets.size());
        for (double x = 0; std::abs(x) < reach; x = x == 0 ? 1e-3 : -3.1 * x) {
          double error = 0;
          for (int source = 0; source < 3; ++source) {
            direct.field(x, source, first);
            image.field(x, source, second);
            total.field(x, source, found);
            // The images of Ez, Ex and Hy are reversed.
            const double sign = (polarization == Polarization::TE) == (source == 1) ? 1 : -1;
            for (std::size_t t = 0; t < targets.size(); ++t) {
              error += std::abs(first[t] + sign * second[t] - found[t]) / (k0 * k0 + std::abs(first[t]));
            }
          }
          CHECK_MESSAGE(error < 1e-7, "x = ", x, ", height = ", height);
        }
      }
    }
  }
}

TEST_CASE("The Green's function of a stack matches a brute-force Sommerfeld integral") {
  for (const Polarization polarization : stacks::both) {
    const Medium thick{1, polarization, {1.0, 2.25, 1.0}, {-10, 0}};
    for (const Medium& medium : {stacks::glass(polarization), stacks::slab(polarization),
                                 stacks::soi(polarization), stacks::mirrored(polarization), thick}) {
      const Component z = sites(polarization, {0})[0].component;
      for (const double x : {0.0, 0.7, 1.0, 3.9, 17.0, 70.0}) {
        const Complex found = green(medium, z, {x, 0.4}, z, {0, -0.1}) / (k0 * k0);
        CHECK_MESSAGE(std::abs(found - brute_force(medium, x, 0.4, -0.1)) < 2e-8, "x = ", x);
      }
      const Complex distant = green(medium, z, {25, 13}, z, {0, -0.1}) / (k0 * k0);
      CHECK(std::abs(distant - brute_force(medium, 25, 13, -0.1)) < 2e-8);
    }
  }
}

TEST_CASE("Tangential fields are continuous across the face of the source's own layer") {
  for (const Polarization polarization : stacks::both) {
    for (const Medium& medium :
         {stacks::glass(polarization), stacks::soi(polarization), stacks::mirrored(polarization)}) {
      const auto sources = sites(polarization, {-0.2, 0.05}), targets = sites(polarization, {-1e-12, 0});
      const Green function(medium, sources, targets, 1e5);
      std::vector<Complex> field(targets.size());
      for (double x = 0.03; x < 1e5; x *= 3.7) {
        for (int source = 0; source < std::ssize(sources); ++source) {
          function.field(x, source, field);
          CHECK(std::abs(field[0] - field[1]) + std::abs(field[2] - field[3]) < 1e-7 * k0 * k0);
        }
      }
    }
  }
}

TEST_CASE("Far along a guide only its mode is left") {
  for (const Polarization polarization : stacks::both) {
    for (const Medium& medium : {stacks::slab(polarization, 0.3), stacks::soi(polarization)}) {
      const Mode mode = find_mode(medium, 0);
      const Component z = sites(polarization, {0})[0].component;
      const double x = 54321;
      const Complex expected = imaginary_unit * k0 * mode.profile(0.1).value * mode.profile(0.02).value *
                               std::exp(imaginary_unit * k0 * mode.effective_index * x) /
                               (2.0 * mode.self_overlap);
      CHECK(std::abs(green(medium, z, {x, 0.1}, z, {0, 0.02}) / expected - 1.0) < 1e-5);
    }
  }
}

TEST_CASE("The components of a line source's field obey Maxwell's equations") {
  using enum Component;
  const Medium medium{1, Polarization::TM, {{2, 0.3}}, {}};
  const Point at{0.3, -0.2};
  constexpr double step = 1e-5;
  for (const Component source : {Hz, Ex, Ey}) {
    const auto value = [&](Component component, double dx, double dy) {
      return green(medium, component, {at.x + dx, at.y + dy}, source, {});
    };
    const Complex curl =
        (value(Ey, step, 0) - value(Ey, -step, 0) - value(Ex, 0, step) + value(Ex, 0, -step)) / (2 * step);
    CHECK(std::abs(curl / (imaginary_unit * k0 * value(Hz, 0, 0)) - 1.0) < 1e-7);
  }
  // A dipole's static field along its axis is P / (2 pi permittivity r^2).
  CHECK(std::abs(green(medium, Ex, {1e-5, 0}, Ex, {}) * (2 * pi * 1e-10) * medium.permittivity[0] - 1.0) <
        1e-6);
}

}  // namespace colonnade
