#include "design/race.hpp"

#include <doctest/doctest.h>

#include "design/problems.hpp"
#include "design/steering.hpp"

namespace colonnade {
namespace {

TEST_CASE("a race tries every start, and the best gets all that is not lost") {
  for (const int starts : {2, 3, 7, 20}) {
    for (const int total : {20, 100, 1000}) {
      Race race(starts, total);
      std::vector<int> turns(starts);
      const int best = starts / 2;
      for (int done = 0; done < total; ++done) {
        const int start = race.turn(done);
        ++turns[start];
        race.record(done, -std::abs(start - best));
      }
      CHECK(std::ranges::min(turns) >= 1);
      CHECK(race.turn(total) == best);
      CHECK(turns[best] == total - race.lost());
    }
  }
}

TEST_CASE("a run with several starts, constraints and a worst case resumes exactly") {
  Case other = small_lens();
  other.wavelength = 1.2;
  other.constraints = {{Registry().make_objective(aimed("intensity", "at", {1, 2})), {-HUGE_VAL, 0.05}, ""}};
  Problem problem = small_problem({small_lens(), other});
  problem.combine = Combine::Worst;
  for (const char* type : {"auto", "lbfgs"}) {
    const OptimizerSettings settings =
        read_optimizer(Literal{{"type", type}, {"iterations", 18.0}, {"starts", 3.0}});
    Optimization unbroken(problem, settings);
    std::vector<std::string> saved;
    for (; !unbroken.stopped_by(); unbroken.step()) saved.push_back(unbroken.save());
    CHECK(unbroken.history()[1] != unbroken.history()[0]);
    for (const int done : {0, 2, 4, 13}) {
      Optimization resumed(problem, settings);
      resumed.restore(saved[done]);
      finish(resumed);
      CHECK(resumed.history() == unbroken.history());
      CHECK(resumed.best_values() == unbroken.best_values());
    }
  }
}

TEST_CASE("the smooth worst has the rates that it states, also below zero") {
  Problem problem;
  problem.cases.resize(3);
  problem.combine = Combine::Worst;
  const Smoothing smoothing{{1, 0.3, 0.7}, 0.5};
  for (const std::vector<double>& objectives :
       {std::vector{0.5, 0.49, 0.52}, std::vector{-0.01, 0.01, 0.0}}) {
    const Combination at = combine(problem, objectives, &smoothing);
    CHECK(at.objective == std::ranges::min(objectives));
    for (std::size_t i = 0; i < objectives.size(); ++i) {
      std::vector<double> moved = objectives;
      moved[i] += 1e-8;
      CHECK((combine(problem, moved, &smoothing).steering - at.steering) / 1e-8 ==
            doctest::Approx(at.rates[i]).epsilon(1e-4));
    }
  }
}

}  // namespace
}  // namespace colonnade
