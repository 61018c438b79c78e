// Hard cases whose answer is known: the bare stack's own fields, and a device described in two ways.
#include <doctest/doctest.h>

#include "support.hpp"

namespace colonnade::testing {
namespace {

std::vector<Complex> fields_at(const Device& device, const std::vector<Point>& points, Route route = {}) {
  route.monitors = {monitor_at(points)};
  return joined(solve(device, route)[0].measured.monitors[0].fields);
}

TEST_CASE("a dipole within an empty design has the field and the power of the bare stack") {
  for (const Polarization polarization : polarizations) {
    // In the air, on the two faces of the film, and within it.
    for (const double y : {0.2, 0.0, -0.3, -0.12}) {
      CAPTURE(polarization);
      CAPTURE(y);
      Device device = grating(polarization);
      device.edges = {{}};
      device.add(Dipole{{0.1, y}, 1, {}});
      const std::shared_ptr<const Source> bare = device.setting().lights[0].source;
      // The dipole's own wall, straight over and under it, is where the basis is strained most.
      const std::vector<Point> beside{{0.13, y + 0.15}, {0.25, y}, {-0.6, 0.3}, {2, 1}},
          on_wall{{0.1, y + 0.15}, {0.1, y - 0.25}};
      const Route route{.monitors = {{monitor_at(beside), monitor_at(on_wall)}}};
      const CaseMeasurements measured = solve(device, route)[0].measured;
      const auto error = [&](std::size_t monitor, const std::vector<Point>& points) {
        std::vector<Complex> truth;
        for (const auto member : field_members)
          for (const Point point : points) truth.push_back(bare->at(point).*member);
        return difference(joined(measured.monitors[monitor].fields), truth);
      };
      CHECK(error(0, beside) < 0.01);
      CHECK(error(1, on_wall) < (polarization == Polarization::TE ? 0.01 : 0.05));
      CHECK(std::abs(measured.power.value().incident / bare->power().value() - 1) < 0.003);
    }
  }
}

TEST_CASE("a metal quenches a dipole as Sommerfeld's integral says") {
  for (const double height : {0.002, 0.01, 0.06}) {
    for (const double angle : {0.0, pi / 2}) {
      CAPTURE(height);
      CAPTURE(angle);
      Device device{{1, Polarization::TM, {{-6, 2}, 1}, {0}}, {{}, {row({-1, 1}, {0, 0.1}, 2)}}, {{}}};
      device.add(Dipole{{0, height}, angle, {}});
      const double emitted =
          solve(device, {.monitors = std::vector<Monitor>{}})[0].measured.power.value().incident;
      CHECK(std::abs(emitted / device.setting().lights[0].source->power().value() - 1) < 0.01);
    }
  }
}

TEST_CASE("the absorption at a plasmonic corner converges, and single precision follows it") {
  // Silicon on gold, whose permittivities nearly cancel.
  Device device{
      {1, Polarization::TM, {{-11, 1.3}, 1}, {0}}, {{}, {row({-0.3, 0.3}, {0, 0.1}, 12)}}, {{-0.2, 0.2}}};
  device.add(PlaneWave{0, Side::Above}, {FarField{20}});
  const auto absorption = [&](double accuracy) {
    return solve(device, {.accuracy = accuracy, .monitors = std::vector<Monitor>{}})[0]
        .measured.power.value()
        .absorption;
  };
  CHECK(std::abs(absorption(1e-3) - absorption(2e-4)) < 0.005);
  const Outcome single = solve(device, {.tolerance = 1e-2, .gradient = true})[0],
                twice = solve(device, {.gradient = true})[0];
  CHECK(difference(single.amplitudes, twice.amplitudes) < 0.003);
  CHECK(difference(joined(single.derivatives.gradient), joined(twice.derivatives.gradient)) < 0.05);
}

TEST_CASE("a probe reads what a monitor shows") {
  for (const Polarization polarization : polarizations) {
    for (const Point at : {Point{0, 0.2}, {0.27, 0}, {0.3, 0.7}, {1.3, -0.1}, {4, -0.1}, {-30, 40}}) {
      CAPTURE(polarization);
      CAPTURE(at.x);
      Device device = grating(polarization);
      device.add(PlaneWave{0.3});
      const std::vector<Complex> shown = fields_at(device, {at}, {.accuracy = 1e-3});
      device.lights[0].measurements = probe(at, polarization);
      CHECK(difference(solve(device)[0].amplitudes, shown) < 0.01);
    }
  }
}

TEST_CASE("a pillar of any width is right, also where its modes resonate between its walls") {
  // Cutting a pillar in two with a gap of no width moves every segment's poles, and changes nothing else.
  for (const Polarization polarization : polarizations) {
    Device device{{1, polarization, {1}, {}}, {{}, {row({-1, 1}, {0, 0.4}, 12)}}, {{}}};
    device.add(PlaneWave{0.3}, probe({0.2, 1.5}, polarization));
    Rig solver(device, {.level = 18});
    for (double width = 0.1; width < 0.5; width += 0.013) {
      CAPTURE(width);
      CHECK(difference(solver.solve({{0, width}})[0].amplitudes,
                       solver.solve({{0, 0.37 * width, 0.37 * width, width}})[0].amplitudes) < 1e-4);
    }
  }
}

TEST_CASE("ever thinner slivers and layers change ever less") {
  for (const Polarization polarization : polarizations) {
    CAPTURE(polarization);
    Device device = grating(polarization);
    device.add(PlaneWave{0.3}, probe({0.2, 1.5}, polarization));
    const std::vector<Complex> without = solve(device)[0].amplitudes;
    for (const double size : {1e-4, 1e-6, 3e-8, 1e-13}) {
      CAPTURE(size);
      Device sliver = device, layer = device;
      sliver.edges[0].insert(sliver.edges[0].begin() + 2, {-0.4, -0.4 + size});
      layer.medium = {1, polarization, {2.1, 4, 3, 1}, {-0.3, -size, 0}};
      for (const Device& changed : {sliver, layer}) {
        CHECK(difference(solve(changed)[0].amplitudes, without) < 1e-3 + 30 * size);
        CHECK(difference(solve(changed, {.tolerance = 1e-2})[0].amplitudes, without) < 3e-3 + 30 * size);
      }
    }
  }
}

TEST_CASE("an etched layer is the same as what is left of it") {
  for (const Polarization polarization : polarizations) {
    CAPTURE(polarization);
    Device etched{guide(polarization), {{}, {row({-1, 1}, {-0.3, 0}, 1)}}, {{-0.7, -0.4, -0.1, 0.5}}};
    etched.add(GuidedMode{}, {ModeAmplitude{0, End::Left}, ModeAmplitude{0, End::Right}, FarField{10}});
    Device refilled = etched;
    refilled.scene = {{block({-0.7, 0.5}, {-0.3, 0}, 1)}, {row({-1, 1}, {-0.3, 0}, 4)}};
    refilled.edges = {{-0.4, -0.1}};
    CHECK(difference(solve(refilled)[0].amplitudes, solve(etched)[0].amplitudes) < 1e-6);
  }
}

}  // namespace
}  // namespace colonnade::testing
