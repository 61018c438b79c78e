// The wavelength is 1. The objective is the sum of |c|^2 over a light's measurements.
#include <doctest/doctest.h>

#include <cmath>
#include <map>

#include "solver/interface/solved_round.hpp"
#include "solver/round/round_solver.hpp"

namespace colonnade {
namespace {

using Values = std::vector<Complex>;

struct Route {
  double level = 27;
  std::optional<double> tolerance{};
  std::int64_t pieces = 0;
  bool gradient = false;
  std::function<void(const SolvedRound&)> visit{};
};

struct Outcome {
  Values amplitudes;
  double objective = 0;
  Derivatives derivatives;
};

class Device {
 public:
  Device(Medium medium, Scene scene, SourceSpec source, std::vector<Measurement> measurements) {
    medium.polarization = Polarization::TM;
    setting_.medium = medium;
    setting_.scene = scene;
    setting_.lights = {{source, make_source(source, medium, scene), std::move(measurements)}};
    setting_.ends.axis = true;
  }

  Outcome solve(const Edges& edges, Route route = {}) {
    auto& solver = solvers_[route.level];
    if (!solver) solver = round_solver().discretize(setting_, route.level);
    Outcome outcome;
    const std::size_t only = 0;
    Task task{edges, {&only, 1}, route.gradient, route.gradient, route.tolerance};
    task.score = [&](std::size_t, const Values& amplitudes) {
      outcome.amplitudes = amplitudes;
      Values rates;
      for (const Complex value : amplitudes)
        outcome.objective += std::norm(value), rates.push_back(std::conj(value));
      return route.gradient ? std::optional(rates) : std::nullopt;
    };
    if (route.visit)
      task.visit = [&](std::size_t, const SolvedCase& solved) {
        route.visit(*std::get<const SolvedRound*>(solved.kind()));
      };
    task.deliver = [&](std::size_t, Answer answer) { outcome.derivatives = std::move(answer.derivatives); };
    solver->solve(task, route.pieces);
    return outcome;
  }

 private:
  Setting setting_;
  std::map<double, std::unique_ptr<Discretization>> solvers_;
};

Medium glass() {
  Medium medium;
  medium.permittivity = {2.13, 1};
  medium.faces = {0};
  return medium;
}

const Scene two_rows{{},
                     {{{0, 1.4}, {0, 0.3}, Permittivity::isotropic(5.5)},
                      {{0, 1.4}, {0.3, 0.45}, Permittivity::isotropic({2.5, 0.3})}}};
const Edges rings{{0, 0.21, 0.4, 0.63, 0.9, 1.2}, {0.13, 0.5, 1.0, 1.3}};

template <class Number>
double difference(const std::vector<Number>& values, const std::vector<Number>& truth) {
  double error = values.size() == truth.size() ? 0 : HUGE_VAL, size = 0;
  for (std::size_t i = 0; i < std::min(values.size(), truth.size()); ++i)
    error += std::norm(values[i] - truth[i]), size += std::norm(truth[i]);
  return std::sqrt(error / size);
}

std::vector<Measurement> all_components(const std::vector<SpacePoint>& points) {
  std::vector<Measurement> all;
  for (const SpacePoint& point : points)
    for (int c = 0; c < 6; ++c)
      all.emplace_back(SpaceField{{point.x, point.y}, point.z, static_cast<Component>(c)});
  return all;
}

}  // namespace

TEST_CASE("an empty frame passes an oblique plane wave, as a sum over orders") {
  const double angle = -0.3;
  const std::vector<SpacePoint> points{{0.3, 0.2, -0.5}, {0, 0.1, 0}, {-0.2, 2, 0.7}};
  Device device({}, {{}, {two_rows.rows[0]}}, PlaneWave{angle, Side::Above}, all_components(points));
  Values truth;
  for (const SpacePoint& point : points) {
    const Complex wave = std::polar(1.0, 2 * pi * (point.x * std::sin(angle) - point.y * std::cos(angle)));
    truth.insert(truth.end(), {wave * std::cos(angle), wave * std::sin(angle), 0, 0, 0, wave});
  }
  CHECK(difference(device.solve({{}}).amplitudes, truth) < 2e-3);
}

TEST_CASE("a dipole in a uniform medium has the closed form's field and power") {
  Medium medium;
  medium.permittivity = {2.25};
  for (const double angle : {0.0, pi / 2}) {
    const Point at{1.7, 0.9};
    Device device(medium, {}, Dipole{{0, 0}, angle, {}},
                  {DipolePower{{0, 0}, angle / radians(1)}, PointField{at, Component::Ex},
                   PointField{at, Component::Ey}});
    const Values found = device.solve({}).amplitudes;
    CHECK(found[0].real() == doctest::Approx(1.5 / (6 * pi)).epsilon(3e-3).scale(0));
    const double distance = std::hypot(at.x, at.y),
                 along = (at.x * std::sin(angle) + at.y * std::cos(angle)) / (distance * distance);
    const Complex t = imaginary_unit / (3 * pi * distance), wave = std::exp(-1.0 / t) / (4 * pi * distance);
    const auto part = [&](double own, double place) {
      return wave * ((1.0 + t + t * t) * own - (1.0 + 3.0 * t + 3.0 * t * t) * along * place);
    };
    CHECK(difference(Values{found[1], found[2]}, {part(std::sin(angle), at.x), part(std::cos(angle), at.y)}) <
          2e-3);
  }
}

TEST_CASE("objectives and monitors read the same field, within the frame and far from it") {
  const std::vector<SpacePoint> points{
      {0.3, 0.15, 0.1}, {0.2, 0.62, -0.4}, {-1.1, 1.6, 0.4}, {0.5, -2, 0.3}, {2.5, 0.2, 0.3}};
  for (const SourceSpec& source :
       {SourceSpec{GaussianBeam{{0, 1}, 0.9, 0, Side::Below}}, SourceSpec{Dipole{{0, 2.5}, pi / 2, {}}}}) {
    Values seen;
    Route route;
    route.visit = [&](const SolvedRound& body) {
      for (const SpaceFields& field : body.fields_at(points))
        seen.insert(seen.end(), field.begin(), field.end());
    };
    Device(glass(), two_rows, source, {}).solve(rings, route);
    CHECK(
        difference(seen, Device(glass(), two_rows, source, all_components(points)).solve(rings).amplitudes) <
        1e-2);
  }
}

TEST_CASE("a fibre and a dipole couple alike in both directions") {
  const Point emitter{0, 0.12};
  const GaussianBeam beam{{0, 1.5}, 1.3, 0, Side::Above};
  double power = 0;
  Route route;
  route.visit = [&](const SolvedRound& body) { power = body.power().incident; };
  const Complex field =
      Device(glass(), two_rows, beam, {PointField{emitter, Component::Ex}}).solve(rings, route).amplitudes[0];
  const Complex overlap = Device(glass(), two_rows, Dipole{emitter, pi / 2, {}},
                                 {BeamOverlap{beam.center, beam.waist, 0, Side::Above}})
                              .solve(rings)
                              .amplitudes[0];
  CHECK(std::abs(overlap / (imaginary_unit * field / (4 * pi * std::sqrt(power))) - 1.0) < 3e-3);
}

TEST_CASE("the gradient is that of finite differences, and a sliver gains what its sensitivity says") {
  const std::vector<std::pair<SourceSpec, std::vector<Measurement>>> lights{
      {PlaneWave{}, {PointField{{0, 3}, Component::Ex}}},
      {PlaneWave{0.05}, {FarField{20}}},
      {Dipole{{0, 0.12}, 0, {}}, {ConeWave{30, 0, Polarization::TM}}}};
  for (const auto& light : lights) {
    Device device(glass(), two_rows, light.first, light.second);
    const Route plain{18}, wanted{18, {}, 0, true};
    const Outcome outcome = device.solve(rings, wanted);
    constexpr double step = 1e-5;
    std::vector<double> rates, found;
    for (const auto& [row, edge] : {std::pair{0, 1}, {0, 4}, {1, 0}}) {
      Edges ahead = rings, behind = rings;
      ahead[row][edge] += step, behind[row][edge] -= step;
      rates.push_back((device.solve(ahead, plain).objective - device.solve(behind, plain).objective) /
                      (2 * step));
      found.push_back(outcome.derivatives.gradient[row][edge]);
    }
    CHECK(difference(found, rates) < 3e-4);

    const Sensitivity& gains = outcome.derivatives.sensitivities[0];
    const auto place = static_cast<std::size_t>((0.76 - gains.first) / gains.spacing);
    const double x = gains.first + gains.spacing * static_cast<double>(place), width = 2e-5;
    Edges opened = rings;
    opened[0].insert(opened[0].begin() + 4, {x - width / 2, x + width / 2});
    CHECK((device.solve(opened, plain).objective - outcome.objective) / width ==
          doctest::Approx(gains.values[place]).epsilon(0.02).scale(0));
  }
}

TEST_CASE("neither the pieces nor the precision change the answer") {
  Edges edges(2);
  for (int i = 0; i < 30; ++i) edges[0].push_back(0.1 + 0.2 * i + 0.03 * std::sin(i));
  Scene scene = two_rows;
  scene.rows[0].x.high = 6;
  Device device(glass(), scene, PlaneWave{}, {PointField{{0, 8}, Component::Ex}});
  const Outcome two = device.solve(edges, {18, {}, 2, true});
  for (const Route& route : {Route{18, {}, 5, true}, Route{18, 1e-2, 4, true}}) {
    const Outcome other = device.solve(edges, route);
    CHECK(difference(other.amplitudes, two.amplitudes) < (route.tolerance ? 1e-3 : 1e-9));
    CHECK(difference(other.derivatives.gradient[0], two.derivatives.gradient[0]) <
          (route.tolerance ? 1e-2 : 1e-9));
  }
}

TEST_CASE("an answer does not depend on the precision that an earlier design needed") {
  // Rings without a width cost nothing, but so many edges count as a design for single precision.
  Edges large = rings;
  large[1].insert(large[1].end(), 100000, 1.35);
  const auto device = [] {
    return Device(glass(), two_rows, PlaneWave{}, {PointField{{0, 3}, Component::Ex}});
  };
  const Route route{18, {}, 2};
  Device used = device();
  const Values first = used.solve(large, route).amplitudes;
  CHECK(used.solve(rings, route).amplitudes == device().solve(rings, route).amplitudes);
  CHECK(used.solve(large, route).amplitudes == first);
}

}  // namespace colonnade
