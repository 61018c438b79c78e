// Different routes to the same answer.
#include <doctest/doctest.h>
#include <omp.h>

#include <cmath>

#include "support.hpp"

namespace colonnade::testing {
namespace {

/// One of each kind of source, each with every kind of measurement.
Device lit_grating(Polarization polarization) {
  Device device = grating(polarization);
  std::vector<Measurement> all = probe({0.25, 0.3}, polarization);
  all.insert(all.end(), {probe({1, 3}, polarization)[1], BeamOverlap{{0, 2}, 1, 10}, FarField{160},
                         ModeAmplitude{0, End::Left}});
  device.add(PlaneWave{0.3}, all);
  device.add(GaussianBeam{{0.2, 0}, 1, 0.2, Side::Above}, all);
  device.add(GuidedMode{0, End::Right}, all);
  device.add(Dipole{{-0.4, 0.3}, 1, {}}, all);
  return device;
}

void check_same(const std::vector<Outcome>& found, const std::vector<Outcome>& truth, double tolerance) {
  REQUIRE(found.size() == truth.size());
  for (std::size_t light = 0; light < truth.size(); ++light) {
    CAPTURE(light);
    const Derivatives &ours = found[light].derivatives, &theirs = truth[light].derivatives;
    CHECK(difference(found[light].amplitudes, truth[light].amplitudes) <= tolerance);
    CHECK(difference(joined(ours.gradient), joined(theirs.gradient)) <= tolerance);
    CHECK(difference(ours.sensitivities.at(0).values, theirs.sensitivities.at(0).values) <= tolerance);
  }
}

const Route derivatives{.level = 18, .gradient = true, .sensitivity = true};

TEST_CASE("any number of pieces gives the same answer, in either precision") {
  for (const Polarization polarization : polarizations) {
    CAPTURE(polarization);
    const Device device = lit_grating(polarization);
    const std::vector<Outcome> truth = solve(device, derivatives);
    for (const int pieces : {1, 3, 5, 1000}) {
      CAPTURE(pieces);
      Route route = derivatives;
      route.pieces = pieces;
      check_same(solve(device, route), truth, 1e-7);
      route.tolerance = 1e-2;
      check_same(solve(device, route), truth, 3e-3);
    }
  }
}

TEST_CASE("a block of sources gives what each gives alone") {
  for (const Polarization polarization : polarizations) {
    Device device = grating(polarization);
    // More than one block holds.
    for (int i = 0; i < 19; ++i) device.add(PlaneWave{0.07 * (i - 9)}, {FarField{5.0 * i}});
    const std::vector<Outcome> together = solve(device, derivatives);
    for (const std::size_t light : {0, 15, 16, 18}) {
      Device alone = device;
      alone.lights = {device.lights[light]};
      check_same({together[light]}, solve(alone, derivatives), 1e-12);
    }
  }
}

TEST_CASE("the right half of an even device gives what the whole gives") {
  for (const Polarization polarization : polarizations) {
    CAPTURE(polarization);
    Device device = lit_grating(polarization);
    const std::vector<Measurement> all = device.lights[0].measurements;
    device.edges = {{-0.9, -0.6, -0.2, 0.2, 0.6, 0.9}};
    device.lights.clear();
    device.add(PlaneWave{}, all);
    device.add(GaussianBeam{{0, 0}, 1, 0, Side::Above}, probe({-0.4, 0.3}, polarization));
    device.add(Dipole{{0, 0.3}, pi / 2, {}}, all);
    Route route = derivatives;
    route.monitors = {monitor_at({{-0.7, 0.2}, {0.3, -0.1}, {-2, 0.2}, {-1, 2}})};
    const std::vector<Outcome> whole = solve(device, route);
    device.mirror = true;
    const std::vector<Outcome> half = solve(device, route);
    for (std::size_t light = 0; light < whole.size(); ++light) {
      CAPTURE(light);
      CHECK(difference(half[light].amplitudes, whole[light].amplitudes) < 1e-4);
      const CaseMeasurements &ours = half[light].measured, &theirs = whole[light].measured;
      CHECK(difference(joined(ours.monitors[0].fields), joined(theirs.monitors[0].fields)) < 1e-4);
      CHECK(ours.power.value().incident ==
            doctest::Approx(theirs.power.value().incident).scale(0).epsilon(1e-4));
      // Only changes that keep the design even count.
      const auto even_part = [](const Outcome& outcome) {
        const std::vector<double>& gradient = outcome.derivatives.gradient[0];
        return std::vector{gradient[5] - gradient[0], gradient[4] - gradient[1], gradient[3] - gradient[2]};
      };
      CHECK(difference(even_part(half[light]), even_part(whole[light])) < 1e-4);
    }
  }
}

TEST_CASE("two threads give the bits of one") {
  // Wide enough for every loop to be shared.
  Device device{Medium{}, {{}, {row({-300, 300}, {0, 0.3}, 4)}}, Edges(1)};
  for (int i = 0; i < 2400; ++i) device.edges[0].push_back(-299.9 + 0.25 * i + 0.08 * std::sin(i * i));
  device.add(PlaneWave{0.1}, probe({3, 200}, Polarization::TE));
  Route route = derivatives;
  route.tolerance = 1e-2;
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  const std::vector<Outcome> one = solve(device, route);
  omp_set_num_threads(2);
  const std::vector<Outcome> two = solve(device, route);
  omp_set_num_threads(threads);
  check_same(two, one, 0);
}

TEST_CASE("a design's answer does not depend on those solved before it") {
  Device device = lit_grating(Polarization::TM);
  device.scene.rows.push_back(row({-1, 1}, {0.5, 0.7}, 2));
  device.edges.push_back({-0.7, 0});
  Rig used(device, derivatives);
  used.solve({{}, {-0.3, 0.5}});
  used.solve({{-1, 1}, {}});
  check_same(used.solve(device.edges), solve(device, derivatives), 0);
}

}  // namespace
}  // namespace colonnade::testing
