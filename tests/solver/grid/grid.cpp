#include "solver/grid/grid.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

Shape block(Interval x, Interval y, double permittivity) {
  return {Rectangle{x, y}, Permittivity::isotropic(permittivity)};
}

TEST_CASE("the grid of a centimetre lens is symmetric, and two cells wider than the lens") {
  const Scene scene{{block({-1e4, 1e4}, {-0.45, 0}, 4)}, {{{-1e4, 1e4}, {0, 1}, Permittivity::isotropic(4)}}};
  const Grid grid = make_grid({}, scene, 36);
  CHECK(grid.columns == 720'004);
  CHECK(grid.slot_count() == 56);
  CHECK(grid.x(0) == doctest::Approx(-grid.x(grid.columns - 1)).epsilon(1e-14));
}

TEST_CASE("gaps, substrates and parts equal to the background cost no slots") {
  const Medium on_glass{1, Polarization::TE, {2.25, 1.0}, {0}};
  const Grid pillar = make_grid(on_glass, {{block({0, 1}, {-500, 0.5}, 2.25)}, {}}, 20);
  CHECK(pillar.slot_count() == 12);
  CHECK(pillar.slots.front().y == doctest::Approx(0.025));
  const Scene apart{{block({0, 1}, {0, 0.5}, 4), block({0, 1}, {1000, 1000.5}, 4), block({0, 90}, {3, 9}, 1)},
                    {}};
  const Grid grid = make_grid({}, apart, 20);
  CHECK(grid.slot_count() == 28);
  CHECK(grid.columns == 24);
}

TEST_CASE("in TM a fully etched film has Ex on its faces and whole cells between") {
  const Medium medium{1.55, Polarization::TM, {2.1, 12.1, 1.0}, {0, 0.22}};
  const Grid grid = make_grid(medium, {{block({0, 1}, {0, 0.22}, 1)}, {}}, 50);
  REQUIRE(grid.slot_count() == 17);
  CHECK(grid.spacing == doctest::Approx(0.22 / 8));
  for (int row = 0; row <= 8; ++row) CHECK(grid.slots[row].y == doctest::Approx(row * grid.spacing));
  for (int row = 0; row < 8; ++row) {
    CHECK(grid.slots[9 + row].component == Component::Ey);
    CHECK(grid.slots[9 + row].y == doctest::Approx((row + 0.5) * grid.spacing));
  }
}

TEST_CASE("an empty scene has a small grid, and an absurd one is refused") {
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    const Grid grid = make_grid({1, polarization, {2.25, 1.0}, {0}}, {}, 20);
    CHECK(grid.columns * grid.slot_count() > 0);
    CHECK(grid.columns * grid.slot_count() < 50);
  }
  CHECK_THROWS_AS(make_grid({}, {{block({0, 1e300}, {0, 1}, 4)}, {}}, 20), InputError);
  CHECK_THROWS_AS(make_grid({}, {{block({0, 1}, {0, 1e7}, 4)}, {}}, 20), InputError);
  CHECK_THROWS_AS(make_grid({}, {}, NAN), InputError);
}

}  // namespace
}  // namespace colonnade
