// What must hold of any device, on seeded random ones.
#include <doctest/doctest.h>

#include <random>

#include "solver/grid/grid_solver.hpp"
#include "support.hpp"

namespace colonnade::testing {
namespace {

/// The standard's distributions differ between libraries, and its generators do not.
class Draw {
 public:
  explicit Draw(int seed) : generator_(static_cast<unsigned>(seed)) {}
  double operator()(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(generator_()), -32);
  }
  bool chance(double share) { return (*this)(0, 1) < share; }

 private:
  std::mt19937 generator_;
};

/// One or two rows, lossy or not, in vacuum, on a substrate or on a film, which they may etch.
Device random_device(Draw& draw, Polarization polarization, double highest_index) {
  const auto material = [&](bool may_absorb) {
    const double index = draw(1.3, highest_index);
    return std::pow(Complex(index, may_absorb && draw.chance(0.4) ? draw(0, 0.2) : 0), 2);
  };
  Device device{{1, polarization, {1}, {}}, {}, {}};
  const double depth = draw(0.1, 0.35), half = draw(0.5, 0.9), kind = draw(0, 4);
  if (kind < 1) {
    device.scene.shapes.push_back(block({-half, draw(0, half)}, {-depth, 0}, material(true)));
  } else if (kind < 2) {
    device.medium = {1, polarization, {draw(1.7, 3), 1}, {0}};
  } else {
    device.medium = {1, polarization, {draw(1, 2.2), material(false), 1}, {-depth, 0}};
  }
  const double height = draw(0.15, 0.5);
  device.scene.rows.push_back(row({-half, half}, {0, height}, material(true)));
  if (kind >= 3) {
    device.scene.rows.push_back(row({-half, half}, {-draw(0.3, 0.8) * depth, 0}, 1));
  } else if (draw.chance(0.5)) {
    device.scene.rows.push_back(row({-half, half}, {height, height + draw(0.05, 0.2)}, material(true)));
  }
  for (std::size_t i = 0; i < device.scene.rows.size(); ++i) {
    std::vector<double>& edges = device.edges.emplace_back();
    for (double x = -half + draw(0, 0.2); x < half; x += draw(0.06, 0.35)) edges.push_back(x);
    edges.resize(edges.size() / 2 * 2);
  }
  return device;
}

SourceSpec random_source(Draw& draw, int kind) {
  const Side from = draw.chance(0.5) ? Side::Below : Side::Above;
  if (kind % 3 == 0) return PlaneWave{draw(-0.6, 0.6), from};
  if (kind % 3 == 1) return GaussianBeam{{draw(-0.3, 0.3), 0}, draw(1, 2), draw(-0.4, 0.4), from};
  return Dipole{{draw(-1, 1), draw(0.8, 1.3)}, draw(0, pi), {}};
}

TEST_CASE("walls and the grid agree on random devices") {
  for (int seed = 0; seed < 9; ++seed) {
    CAPTURE(seed);
    Draw draw(seed);
    // The grid is slow in TM, and more so at a high index.
    const bool tm = seed >= 6;
    Device device = random_device(draw, tm ? Polarization::TM : Polarization::TE, tm ? 1.8 : 3);
    device.add(random_source(draw, seed), {FarField{draw(-80, 80)}, FarField{draw(100, 260)}});
    std::vector<Point> points;
    for (int i = 0; i < 12; ++i) points.push_back({draw(-3, 3), i % 2 == 0 ? draw(1.6, 3) : draw(-2, -0.6)});
    Route route{.monitors = {{monitor_at(points)}}};
    const Outcome walls = solve(device, route)[0];
    route.solver = &grid_solver();
    const Outcome grid = solve(device, route)[0];
    CHECK(difference(joined(walls.measured.monitors[0].fields), joined(grid.measured.monitors[0].fields)) <
          0.01);
    CHECK(difference(walls.amplitudes, grid.amplitudes) < 0.02);
    const PowerBalance ours = walls.measured.power.value(), theirs = grid.measured.power.value();
    CHECK(std::abs(ours.incident / theirs.incident - 1) < 0.01);
    for (const auto part : {&PowerBalance::up, &PowerBalance::down, &PowerBalance::guided_left,
                            &PowerBalance::guided_right, &PowerBalance::absorption})
      CHECK(std::abs(ours.*part - theirs.*part) < 0.01);
  }
}

TEST_CASE("power balances on random devices") {
  for (int seed = 100; seed < 118; ++seed) {
    CAPTURE(seed);
    Draw draw(seed);
    Device device = random_device(draw, polarizations[seed % 2], 3.5);
    device.add(random_source(draw, seed));
    CHECK(std::abs(solve(device, {.monitors = std::vector<Monitor>{}})[0].measured.power.value().total - 1) <
          0.005);
  }
}

TEST_CASE("a dipole and a probe may change places on random devices") {
  for (int seed = 200; seed < 216; ++seed) {
    CAPTURE(seed);
    Draw draw(seed);
    const Polarization polarization = polarizations[seed % 2];
    Device device = random_device(draw, polarization, 3.5);
    // The first is near the device or in it. The second may be far, and then enters by other loads.
    const Point first{draw(-1, 1), draw(-0.5, 0.8)}, second{draw(-4, 4), draw(-1.5, 2)};
    const bool te = polarization == Polarization::TE;
    device.add(Dipole{first, pi / 2, {}}, {PointField{second, te ? Component::Ez : Component::Ey}});
    device.add(Dipole{second, 0, {}}, {PointField{first, te ? Component::Ez : Component::Ex}});
    const std::vector<Outcome> both = solve(device);
    CHECK(difference(both[0].amplitudes, both[1].amplitudes) < 1e-4);
  }
}

}  // namespace
}  // namespace colonnade::testing
