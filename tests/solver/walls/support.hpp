// Small settings for the wall solver, solved through the interface that the engine uses. The wavelength is 1.
#pragma once

#include "monitors/monitor.hpp"
#include "solver/walls/wall_solver.hpp"

namespace colonnade::testing {

inline constexpr std::array polarizations{Polarization::TE, Polarization::TM};

inline Shape block(Interval x, Interval y, Complex permittivity) {
  return {Rectangle{x, y}, Permittivity::isotropic(permittivity)};
}
inline PillarRow row(Interval x, Interval y, Complex permittivity) {
  return {x, y, Permittivity::isotropic(permittivity)};
}

/// A film of index 2 on glass, which guides one mode in each polarization. Its top is at y = 0.
Medium guide(Polarization polarization);
/// The three components at a point.
std::vector<Measurement> probe(Point at, Polarization polarization);
Monitor monitor_at(const std::vector<Point>& points);

struct Device {
  Medium medium;
  Scene scene;
  Edges edges;
  std::vector<Light> lights{};  ///< Their sources are made for each solve.
  bool mirror = false;

  void add(SourceSpec source, std::vector<Measurement> measurements = {});
  Setting setting(double accuracy = default_accuracy) const;
};

/// Three pillars of index 2 on that guide, without a light.
Device grating(Polarization polarization);

struct Route {
  const Solver* solver = &wall_solver();
  double accuracy = default_accuracy;
  std::optional<double> level{};      ///< Default: the solver's for that accuracy.
  std::optional<double> tolerance{};  ///< A loose one asks for single precision.
  std::int64_t pieces = 0;
  bool gradient = false, sensitivity = false;
  std::optional<std::vector<Monitor>> monitors{};  ///< If given, the power is measured too.
};

/// Of one light. The objective is the sum of |c|^2 over its measurements.
struct Outcome {
  std::vector<Complex> amplitudes;
  double objective = 0;
  Derivatives derivatives;
  CaseMeasurements measured;
};

/// Keeps its discretization between designs.
class Rig {
 public:
  explicit Rig(const Device& device, Route route = {});
  std::vector<Outcome> solve(const Edges& edges);

 private:
  Route route_;
  std::vector<std::size_t> lights_;
  std::unique_ptr<Discretization> discretization_;
};

inline std::vector<Outcome> solve(const Device& device, Route route = {}) {
  return Rig(device, std::move(route)).solve(device.edges);
}

/// In the 2-norm, relative to `truth`.
template <class Number>
double difference(const std::vector<Number>& values, const std::vector<Number>& truth) {
  double error = values.size() == truth.size() ? 0 : HUGE_VAL, size = 0;
  for (std::size_t i = 0; i < std::min(values.size(), truth.size()); ++i) {
    error += std::norm(values[i] - truth[i]);
    size += std::norm(truth[i]);
  }
  return std::sqrt(error / size);
}

template <class Lists>
auto joined(const Lists& lists) {
  typename Lists::value_type all;
  for (const auto& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

}  // namespace colonnade::testing
