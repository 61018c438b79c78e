#include "design/schedule.hpp"

#include <doctest/doctest.h>

#include "design/problems.hpp"
#include "solver/walls/wall_solver.hpp"

namespace colonnade {
namespace {

Problem on_walls(Problem problem) {
  problem.solver.resolution.reset();
  problem.solver.chosen = &wall_solver();
  return problem;
}

OptimizerSettings adam(const Literal& keys) {
  return read_optimizer(keys.with("type", "adam"));
}

TEST_CASE("a run on walls rises to the job's fidelity, and resumes exactly in every phase") {
  const Problem problem = on_walls(small_problem({small_lens()}));
  const OptimizerSettings settings = adam({{"iterations", 200.0}});
  Optimization unbroken(problem, settings);
  std::vector<std::string> saved;
  for (; !unbroken.stopped_by(); unbroken.step()) saved.push_back(unbroken.save());

  const std::vector<double>& resolutions = unbroken.history_resolution();
  CHECK(std::is_sorted(resolutions.begin(), resolutions.end()));
  CHECK(resolutions.front() < resolutions[170]);
  CHECK(resolutions.back() >= resolution_of(problem, base_fidelity(problem)));
  for (const int done : {158, 179, 190}) {
    Optimization resumed(problem, settings);
    resumed.restore(saved[done]);
    finish(resumed);
    CHECK(resumed.history() == unbroken.history());
  }
  const Conclusion conclusion = unbroken.conclude();
  CHECK(conclusion.verified->converged);
  CHECK(conclusion.verified->evaluation.objective.value() ==
        doctest::Approx(Engine(problem, on_grid(60)).evaluate(conclusion.values).objective.value())
            .epsilon(0.005));
}

TEST_CASE("guided light gets neither a lean basis nor damping, and a job's own damping is kept") {
  Problem problem = on_walls(small_problem({small_lens()}));
  problem.regions[0].x = {-5000, 5000};
  const auto wide = Schedule(problem, adam({{"iterations", 500.0}})).phases(500);
  CHECK(wide[0].damping > wide[2].damping);
  CHECK(wide[2].damping > 0);
  for (const Phase& phase : Schedule(problem, adam({{"damping", 0.0}})).phases(500))
    CHECK(phase.damping == 0);

  problem.cases[0].source = Dipole{{0, -1}, pi / 2, {}};
  const auto guided = Schedule(problem, adam({{"iterations", 500.0}})).phases(500);
  CHECK(guided[1].end == 0);
  CHECK(guided[2].damping == 0);
}

TEST_CASE("a run that fills its time plans once, and then resumes exactly") {
  const Problem problem = on_walls(small_problem({small_lens()}));
  // The limit is never reached, so nothing here depends on the machine's speed.
  const OptimizerSettings settings = adam({{"max_seconds", 1e6}});
  const Schedule schedule(problem, settings);
  const Schedule::Prices prices = schedule.prices();
  const double allowed = schedule.seconds(prices, 700);
  CHECK(schedule.total_within(prices, allowed) == doctest::Approx(700).epsilon(0.02));
  CHECK(schedule.seconds(prices, schedule.total_within(prices, allowed)) <= allowed);

  Optimization first(problem, settings), second(problem, settings);
  CHECK(first.iterations() > 1000);
  first.step();
  second.restore(first.save());
  for (int step = 0; step < 3; ++step) CHECK(first.step().objective == second.step().objective);
}

}  // namespace
}  // namespace colonnade
