// The adjoint's derivatives against finite differences, and against the grid's.
#include <doctest/doctest.h>

#include "solver/grid/grid_solver.hpp"
#include "support.hpp"

namespace colonnade::testing {
namespace {

/// Moves each edge by itself. At a kink, a central difference is the mean of the two sides' derivatives.
void check_gradient(const Device& device, double tolerance = 1e-4) {
  constexpr double step = 1e-6;
  const std::vector<Outcome> adjoint = solve(device, {.level = 18, .gradient = true});
  Rig solver(device, {.level = 18});
  std::vector<std::vector<double>> differences(adjoint.size());
  Edges edges = device.edges;
  for (std::vector<double>& row : edges) {
    for (double& edge : row) {
      const double start = edge;
      edge = start + step;
      const std::vector<Outcome> right = solver.solve(edges);
      edge = start - step;
      const std::vector<Outcome> left = solver.solve(edges);
      edge = start;
      for (std::size_t light = 0; light < adjoint.size(); ++light)
        differences[light].push_back((right[light].objective - left[light].objective) / (2 * step));
    }
  }
  for (std::size_t light = 0; light < adjoint.size(); ++light) {
    CAPTURE(light);
    CHECK(difference(joined(adjoint[light].derivatives.gradient), differences[light]) < tolerance);
  }
}

TEST_CASE("the gradient of every measurement under every source, on a stack") {
  for (const Polarization polarization : polarizations) {
    CAPTURE(polarization);
    Device device = grating(polarization);
    device.add(PlaneWave{0.3}, probe({0.5, 3}, polarization));
    device.add(PlaneWave{-1, Side::Above}, probe({0, 0.2}, polarization));
    device.add(GuidedMode{}, {BeamOverlap{{0, 2}, 1, 10}});
    device.add(GaussianBeam{{0, 0}, 1, 0.2, Side::Above}, {ModeAmplitude{0, End::Left}});
    device.add(Dipole{{-0.4, 0.2}, 1, {}}, {FarField{30}, FarField{170}});
    device.add(Dipole{{-5, -0.1}, 1, {}}, {ModeAmplitude{}});
    check_gradient(device);
  }
}

TEST_CASE("the gradient where edges meet one another, a slab's end and their region's end") {
  for (const Polarization polarization : polarizations) {
    CAPTURE(polarization);
    Device device{
        {1, polarization, {1}, {}},
        {{block({-0.8, 0.4}, {-0.2, 0}, 2)}, {row({-1, 1}, {0, 0.4}, {4, 0.2}), row({-1, 1}, {0.3, 0.6}, 2)}},
        {{-0.8, -0.5, -0.2, 0.1, 0.4, 1}, {-1, -0.5, 0.1, 0.4}}};
    device.add(PlaneWave{0.2}, probe({0.1, 2}, polarization));
    check_gradient(device, 1e-3);
  }
}

TEST_CASE("the gradient of an edge straight under a probe or a dipole") {
  for (const Polarization polarization : polarizations) {
    CAPTURE(polarization);
    Device device = grating(polarization);
    device.add(PlaneWave{0.2}, probe({0.4, 0.6}, polarization));
    device.add(Dipole{{-0.2, 0.6}, 1, {}}, {FarField{20}});
    check_gradient(device, 1e-3);
  }
}

TEST_CASE("the sensitivity is the gain from opening a pillar or a gap") {
  for (const Polarization polarization : polarizations) {
    CAPTURE(polarization);
    Device device = grating(polarization);
    device.add(PlaneWave{0.3}, probe({0.5, 3}, polarization));
    Rig solver(device, {.level = 18, .gradient = true, .sensitivity = true});
    const Sensitivity sensitivity = solver.solve(device.edges)[0].derivatives.sensitivities.at(0);
    const double before = solver.solve(device.edges)[0].objective;
    std::vector<double> predicted, found;
    for (std::size_t i = 2; i < sensitivity.values.size(); i += 7) {
      constexpr double width = 1e-6;
      const double x = sensitivity.first + static_cast<double>(i) * sensitivity.spacing;
      Edges opened = device.edges;
      const auto next = std::upper_bound(opened[0].begin(), opened[0].end(), x);
      const bool in_pillar = (next - opened[0].begin()) % 2 == 1;
      opened[0].insert(next, {x - width / 2, x + width / 2});
      predicted.push_back(sensitivity.values[i]);
      found.push_back((in_pillar ? -1 : 1) * (solver.solve(opened)[0].objective - before) / width);
    }
    CHECK(difference(predicted, found) < 1e-3);
  }
}

TEST_CASE("the gradient and the sensitivity are the grid's") {
  Device device = grating(Polarization::TE);
  device.add(PlaneWave{0.3}, probe({0.5, 3}, Polarization::TE));
  const Derivatives walls = solve(device, {.gradient = true, .sensitivity = true})[0].derivatives;
  const Derivatives grid =
      solve(device, {.solver = &grid_solver(), .gradient = true, .sensitivity = true})[0].derivatives;
  CHECK(difference(joined(walls.gradient), joined(grid.gradient)) < 0.02);

  const Sensitivity &ours = walls.sensitivities.at(0), &theirs = grid.sensitivities.at(0);
  std::vector<double> interpolated;
  for (std::size_t i = 0; i < ours.values.size(); ++i) {
    const double place = (ours.first + static_cast<double>(i) * ours.spacing - theirs.first) / theirs.spacing;
    const auto left =
        static_cast<std::size_t>(std::clamp(place, 0.0, static_cast<double>(theirs.values.size() - 2)));
    interpolated.push_back(
        std::lerp(theirs.values[left], theirs.values[left + 1], place - static_cast<double>(left)));
  }
  CHECK(difference(ours.values, interpolated) < 0.05);
}

}  // namespace
}  // namespace colonnade::testing
