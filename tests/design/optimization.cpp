#include <doctest/doctest.h>

#include <set>

#include "design/optimizers/optimizer.hpp"
#include "design/problems.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {
namespace {

const std::vector<Literal> optimizers{{{"type", "adam"}},
                                      {{"type", "gradient_ascent"}},
                                      {{"type", "nlopt"}, {"algorithm", "LD_LBFGS"}, {"round", 3.0}},
                                      {{"type", "nlopt"}, {"algorithm", "LD_MMA"}, {"round", 3.0}},
                                      {{"type", "nlopt"}, {"algorithm", "LD_CCSAQ"}, {"round", 3.0}},
                                      {{"type", "lbfgs"}}};

std::string name_of(const Literal& optimizer) {
  return optimizer.text(optimizer.has("algorithm") ? "algorithm" : "type");
}

OptimizerSettings settings(const Literal& optimizer, double iterations) {
  return read_optimizer(optimizer.with("iterations", iterations));
}

Literal sparse_start() {
  return pillars({{"type", "periodic"}, {"pitch", 2.0}, {"fill", 0.05}});
}

TEST_CASE("every optimizer climbs, stays feasible, and resumes exactly across changes of topology and grid") {
  const Problem problem = small_problem({small_lens()}, sparse_start());
  for (const Literal& optimizer : optimizers) {
    CAPTURE(name_of(optimizer));
    const OptimizerSettings chosen =
        settings(optimizer.with("coarse", Literal{{"resolution", 12.0}, {"share", 0.5}}), 18);
    Optimization unbroken(problem, chosen);
    std::set<std::size_t> sizes;
    std::vector<std::string> saved;
    while (!unbroken.stopped_by()) {
      unbroken.step();
      saved.push_back(unbroken.save());
      CHECK(Spacing({-1.5, 1.5}, 0.04).allows(unbroken.best_values()[0]));
      sizes.insert(unbroken.best_values()[0].size());
    }
    CHECK(sizes.size() > 1);
    CHECK(unbroken.history_resolution().front() == 12);
    CHECK(*unbroken.best_objective() ==
          *std::max_element(unbroken.history().begin() + 9, unbroken.history().end()));
    CHECK(*unbroken.best_objective() > 1.2 * unbroken.history().front());
    for (const std::size_t stop : {2, 11}) {
      Optimization resumed(problem, chosen);
      resumed.restore(saved[stop]);
      finish(resumed);
      CHECK(resumed.history() == unbroken.history());
      CHECK(resumed.best_values() == unbroken.best_values());
    }
  }
}

TEST_CASE("a state that is cut short, or is another optimizer's, is refused; any other damage does no harm") {
  const Problem problem = small_problem({small_lens()});
  for (const Literal& optimizer : {optimizers[0], optimizers[2], optimizers[5]}) {
    Optimization loop(problem, settings(optimizer, 5));
    loop.step();
    loop.step();
    const std::string bytes = loop.save();
    for (std::size_t size = 0; size < bytes.size(); ++size) {
      CHECK_THROWS_AS(loop.restore(bytes.substr(0, size)), InputError);
      std::string damaged = bytes;
      damaged[size] = static_cast<char>(~damaged[size]);
      try {
        loop.restore(damaged);
        CHECK(loop.history().size() == 2);
      } catch (const InputError&) {
      }
    }
    loop.restore(bytes);
    CHECK(loop.save() == bytes);
    CHECK_THROWS_AS(Optimization(problem, settings(optimizers[1], 5)).restore(bytes), InputError);
  }
}

TEST_CASE("each stopping rule ends the loop, and a new total extends it") {
  const Problem problem = small_problem({small_lens()});
  const auto verdict = [&](const Literal& optimizer, std::size_t expected_steps) {
    Optimization loop(problem, settings(optimizer, 6));
    finish(loop);
    CHECK(loop.history().size() == expected_steps);
    const std::string rule = *loop.stopped_by();
    loop.set_iterations(8);
    finish(loop);
    CHECK(loop.history().size() > expected_steps);
    return rule;
  };
  CHECK(verdict(optimizers[0], 6) == "iterations");
  CHECK(verdict(optimizers[0].with("max_seconds", 1e-9), 1) == "max_seconds");
  CHECK(verdict(optimizers[0].with("patience", 2.0).with("min_gain", 100.0), 3) == "patience");
}

TEST_CASE("the conclusion describes the even, snapped design as it is written") {
  Problem problem = small_problem({small_lens()}, sparse_start().with("grid_snap", 0.03), true);
  for (const Literal& optimizer : {optimizers[0], optimizers[2], optimizers[5]}) {
    Optimization loop(problem, settings(optimizer, 12));
    finish(loop);
    const Conclusion conclusion = loop.conclude();
    CHECK(even_part(conclusion.values[0]) == conclusion.values[0]);
    for (const double edge : conclusion.values[0]) CHECK(std::abs(std::remainder(edge, 0.03)) < 1e-12);
    CHECK(conclusion.optimized.objective ==
          Engine(problem, on_grid(14)).evaluate(conclusion.values).objective);
    CHECK(conclusion.verified->evaluation.objective ==
          Engine(problem, on_grid(21)).evaluate(conclusion.values).objective);
  }
}

TEST_CASE("a long run of Adam has bolder defaults, until its topology changes") {
  const Literal bold = optimizers[0].with("step", 0.014).with("beta1", 0.96).with("beta2", 0.97);
  const auto tenth = [](const Problem& problem, const Literal& optimizer) {
    Optimization loop(problem, settings(optimizer, 200));
    for (int i = 0; i < 10; ++i) loop.step();
    return loop.history().back();
  };
  const Problem frozen = small_problem({small_lens()}, pillars().with("topology", "frozen"));
  const Problem free = small_problem({small_lens()}, sparse_start());
  CHECK(tenth(frozen, optimizers[0]) == doctest::Approx(tenth(frozen, bold)));
  CHECK(tenth(free, optimizers[0]) != doctest::Approx(tenth(free, bold)));
}

TEST_CASE("damping is a lossy material during the iterations, and is gone from the conclusion") {
  Problem problem = small_problem({small_lens()});
  problem.solver.tolerance = 1e-7;
  Problem lossy = problem;
  lossy.shapes[0].material = Material::from_index(1.5 * std::sqrt(Complex(1, 0.02)));
  lossy.regions[0].material = Material::from_index(2.0 * std::sqrt(Complex(1, 0.02)));
  Optimization damped(problem, settings(optimizers[0].with("damping", 0.02), 3));
  Optimization absorbing(lossy, settings(optimizers[0], 3));
  finish(damped);
  finish(absorbing);
  CHECK(damped.history().back() == doctest::Approx(absorbing.history().back()).epsilon(1e-5));
  const Conclusion conclusion = damped.conclude();
  CHECK(conclusion.optimized.objective == Engine(problem, on_grid(14)).evaluate(conclusion.values).objective);
  CHECK(conclusion.verified->evaluation.objective ==
        Engine(problem, on_grid(21)).evaluate(conclusion.values).objective);
  CHECK(*conclusion.optimized.objective > 1.02 * *damped.best_objective());
}

TEST_CASE("a grid that flatters is left for a finer one, or else the conclusion says so") {
  Problem problem = small_problem({small_lens()});
  problem.solver.resolution = 6;
  Optimization refining(problem, settings(optimizers[0], 24));
  finish(refining);
  CHECK(refining.history_resolution().back() >= 9);

  Optimization staying(problem, settings(optimizers[0], 24), {{}, [](Fidelity, bool) { return false; }});
  finish(staying);
  CHECK(staying.history_resolution().back() == 6);
  const Verification verified = staying.conclude().verified.value();
  CHECK_FALSE(verified.converged);
  CHECK(verified.warning.value().find("exploits") != std::string::npos);
}

TEST_CASE("a change of topology that does harm is undone") {
  /// Two pillars, of which `reshape` throws one away.
  struct Vandal : Parametrization {
    using Values = std::vector<double>;
    Values start() const override { return {-0.3, -0.1, 0.1, 0.3}; }
    Values edges(const Values& variables) const override { return variables; }
    Values pull_back(const Values& /*variables*/, const Values& gradient) const override { return gradient; }
    Values project(const Values& variables) const override { return variables; }
    std::vector<Interval> bounds(const Values& variables) const override {
      return {variables.size(), Interval{-1, 1}};
    }
    std::optional<Reshaped> reshape(const Values& variables,
                                    const Sensitivity& /*sensitivity*/) const override {
      return Reshaped{{variables[0], variables[1]}, {0, 1}};
    }
  };
  Problem problem = small_problem({small_lens()});
  problem.regions[0].kind = edge_kind(std::make_unique<Vandal>(), "vandal", describe_region(problem, 0));
  const OptimizerSettings chosen = settings(optimizers[0], 9);
  Optimization loop(problem, chosen), resumed(problem, chosen);
  for (int step = 0; step < 5; ++step) loop.step();
  resumed.restore(loop.save());
  finish(loop);
  finish(resumed);
  CHECK(loop.history()[5] < 0.9 * loop.history()[4]);
  CHECK(loop.history()[6] > loop.history()[4]);
  CHECK(loop.best_values()[0].size() == 4);
  CHECK(resumed.history() == loop.history());
}

TEST_CASE("an empty start grows pillars") {
  const Problem problem =
      small_problem({small_lens()}, pillars({{"type", "edges"}, {"edges", Literal::List{}}}));
  for (const Literal& optimizer : {optimizers[0], optimizers[2], optimizers[5]}) {
    Optimization loop(problem, settings(optimizer, 8));
    finish(loop);
    CHECK(*loop.best_objective() > 1.2 * loop.history().front());
  }
}

TEST_CASE("a least pillar that would shrink moves the way that gains") {
  Problem problem;
  problem.geometry = cylindrical_geometry();
  problem.cases = {Case{}};
  add_region(problem, {{0, 1}, {0, 1}}, pillars({{"type", "edges"}, {"edges", Literal::List{0.5, 0.54}}}));
  const DesignSpace space(problem);
  for (const Literal& options : {optimizers[0], optimizers[1], optimizers[5]}) {
    CAPTURE(name_of(options));
    const std::vector<double> moved =
        read_optimizer(options).make({})->next(space, {space.start(), 1, {3, -1}}).value();
    CHECK(moved[0] > 0.501);
    CHECK(moved[1] - moved[0] == doctest::Approx(0.04));
  }
}

TEST_CASE("NLopt's methods approach the top of a parabola in 200,000 edges") {
  Problem problem;
  problem.geometry = cylindrical_geometry();
  problem.cases = {Case{}};
  add_region(problem, {{0, 40000}, {0, 1}}, pillars());
  const DesignSpace space(problem);
  REQUIRE(space.start().size() == 200000);
  for (const Literal& options : {optimizers[2], optimizers[3], optimizers[4]}) {
    CAPTURE(name_of(options));
    const std::unique_ptr<Optimizer> optimizer = read_optimizer(options).make({});
    Iterate iterate{space.start(), 0, space.start(), 0};
    std::vector<double> values;
    for (int step = 0; step < 8; ++step) {
      iterate.value = 0;
      for (std::size_t i = 0; i < iterate.variables.size(); ++i) {
        const double miss =
            space.start()[i] + 0.005 * std::sin(static_cast<double>(i)) - iterate.variables[i];
        iterate.value -= miss * miss;
        iterate.gradient[i] = 2 * miss;
      }
      values.push_back(iterate.value);
      const auto next = optimizer->next(space, iterate);
      if (!next) break;
      iterate.variables = *next;
    }
    CHECK(*std::max_element(values.begin(), values.end()) > 0.1 * values.front());
  }
}

}  // namespace
}  // namespace colonnade
