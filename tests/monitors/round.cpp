// A small glass disc in a plane wave.
#include <doctest/doctest.h>

#include "monitors/support.hpp"
#include "solver/interface/table.hpp"

using namespace colonnade;
using namespace colonnade::testing;

namespace {

CaseMeasurements measured_disc(const MonitorRequest& request) {
  Setting setting;
  setting.scene.shapes = {block({0, 0.2}, {0, 0.1}, 2.25)};
  setting.ends.axis = true;
  setting.lights = {{PlaneWave{}, nullptr, {}}};
  const Edges none;
  const std::size_t only = 0;
  CaseMeasurements out;
  Task task{none, {&only, 1}};
  task.score = [](std::size_t, const std::vector<Complex>&) { return std::optional<std::vector<Complex>>(); };
  task.visit = [&](std::size_t, const SolvedCase& solved) {
    out = measure_case(solved, request, nullptr, 0);
  };
  task.deliver = [](std::size_t, const Answer&) {};
  std::int64_t hint = 0;
  const Solver& solver = usual_solver("round");
  solver.discretize(setting, solver.default_level(setting))->solve(task, hint);
  return out;
}

}  // namespace

TEST_CASE("a round device is no lens for a focus that sees it as a point") {
  MonitorRequest request;
  request.lens = LensTarget{{0, 300}, {0, 0.2}};
  const CaseMeasurements out = measured_disc(request);
  CHECK_FALSE(out.lens);
  CHECK(out.omitted.contains("lens"));
}

TEST_CASE("a round device's guided light leaves by no end") {
  for (const NamedFigure& figure : measured_disc({}).power.value().figures())
    if (figure.name.starts_with("guided")) CHECK(figure.value.has_value() == (figure.name == "guided"));
}
