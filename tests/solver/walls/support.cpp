#include "support.hpp"

#include <numeric>

#include "solver/background/green/stack.hpp"

namespace colonnade::testing {

Medium guide(Polarization polarization) {
  return {1, polarization, {2.1, 4, 1}, {-0.3, 0}};
}

std::vector<Measurement> probe(Point at, Polarization polarization) {
  std::vector<Measurement> all;
  for (const Component component : components_of(polarization)) all.emplace_back(PointField{at, component});
  return all;
}

Monitor monitor_at(const std::vector<Point>& points) {
  std::vector<SpacePoint> in_space;
  for (const Point point : points) in_space.push_back({point.x, point.y, 0});
  return {"", points_monitor(std::move(in_space))};
}

void Device::add(SourceSpec source, std::vector<Measurement> measurements) {
  lights.push_back({std::move(source), nullptr, std::move(measurements)});
}

Setting Device::setting(double accuracy) const {
  Setting made;
  made.medium = medium;
  made.scene = scene;
  made.lights = lights;
  for (Light& light : made.lights) light.source = make_source(light.spec, medium, scene);
  made.mirror = mirror;
  made.value_count = static_cast<double>(joined(edges).size());
  made.accuracy = accuracy;
  made.tolerances.tight = made.tolerances.loose = 1e-4;
  return made;
}

Device grating(Polarization polarization) {
  return {guide(polarization), {{}, {row({-1, 1}, {0, 0.5}, 4)}}, {{-0.8, -0.55, -0.2, 0.13, 0.4, 0.9}}};
}

Rig::Rig(const Device& device, Route route) : route_(std::move(route)), lights_(device.lights.size()) {
  std::iota(lights_.begin(), lights_.end(), std::size_t{0});
  const Setting setting = device.setting(route_.accuracy);
  discretization_ =
      route_.solver->discretize(setting, route_.level.value_or(route_.solver->default_level(setting)));
}

std::vector<Outcome> Rig::solve(const Edges& edges) {
  std::vector<Outcome> outcomes(lights_.size());
  Task task{edges, lights_, route_.gradient, route_.sensitivity, route_.tolerance};
  task.score = [&](std::size_t light, const std::vector<Complex>& amplitudes) {
    outcomes[light].amplitudes = amplitudes;
    std::vector<Complex> rates;
    for (const Complex amplitude : amplitudes) {
      outcomes[light].objective += std::norm(amplitude);
      rates.push_back(std::conj(amplitude));
    }
    return route_.gradient ? std::optional(rates) : std::nullopt;
  };
  if (route_.monitors) {
    task.visit = [&](std::size_t light, const SolvedCase& solved) {
      MonitorRequest request;
      request.monitors = *route_.monitors;
      outcomes[light].measured = measure_case(solved, request, nullptr, 0);
    };
  }
  task.deliver = [&](std::size_t light, Answer answer) {
    outcomes[light].derivatives = std::move(answer.derivatives);
  };
  discretization_->solve(task, route_.pieces);
  return outcomes;
}

}  // namespace colonnade::testing
