#include <doctest/doctest.h>

#include "design/gradient_check.hpp"
#include "design/problems.hpp"
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

using doctest::Contains;
using Values = std::vector<double>;

/// The power per radian at 20 degrees, with the fault that its options name.
class Faulty : public Objective {
 public:
  explicit Faulty(const Options& options) : fault_(options.text("fault")) {}
  std::vector<Measurement> measurements(const Context& /*context*/) const override { return {FarField{20}}; }
  Score score(const Context& /*context*/, const std::vector<Complex>& amplitudes) const override {
    const Complex c = amplitudes[0];
    if (fault_ == "throws") throw std::logic_error("out of coffee");
    if (fault_ == "nan") return {std::nan(""), {c}};
    if (fault_ == "count") return {1, {}};
    if (fault_ == "conjugate") return {std::norm(c), {c}};
    if (fault_ == "zero") return {std::norm(c), {0}};
    return {std::norm(c), {std::conj(c) * (fault_ == "factor" ? 1.01 : 1)}};
  }

 private:
  std::string fault_;
};

/// One pillar in the middle, whose variable is its width. It has no bounds.
class OnePillar : public Parametrization {
 public:
  OnePillar(const Options& options, const Region& /*region*/) : width_(options.number("width")) {}
  Values start() const override { return {width_}; }
  Values edges(const Values& variables) const override { return {-variables[0] / 2, variables[0] / 2}; }
  Values pull_back(const Values& /*variables*/, const Values& gradient) const override {
    return {(gradient[1] - gradient[0]) / 2};
  }
  Values project(const Values& variables) const override { return variables; }
  std::vector<Interval> bounds(const Values& /*variables*/) const override { return {{-HUGE_VAL, HUGE_VAL}}; }
  double min_feature() const override { return 0.1; }

 private:
  double width_;
};

Problem problem_with(const char* fault, double width = 0.7) {
  Registry registry;
  registry.add<Faulty>("faulty");
  registry.add<OnePillar>("one");
  return small_problem({scored_by({{"type", "faulty"}, {"fault", fault}}, registry)},
                       {{"type", "one"}, {"width", width}}, false, registry);
}

TEST_CASE("the example plugin loads, has the right gradient, and improves") {
  Registry registry;
  registry.load_plugin(PLUGIN_SPLITTER);
  const Literal splitter{{"type", "splitter"}, {"spots", std::vector<Point>{{-1, 3}, {1, 3}}}};
  const Problem problem = small_problem({scored_by(splitter, registry)});
  CHECK(check_gradient(problem).passed);
  Optimization loop(problem, read_optimizer(Literal{{"type", "adam"}, {"iterations", 10.0}}));
  finish(loop);
  CHECK(*loop.best_objective() > 1.2 * loop.history().front());

  CHECK_THROWS_WITH_AS(registry.make_objective(splitter.with("spots", std::vector<Point>{})),
                       Contains("spots"), InputError);
  CHECK_THROWS_WITH_AS(registry.make_objective(splitter.with("type", "other")), Contains("splitter strehl"),
                       InputError);
  CHECK_THROWS_WITH_AS(registry.load_plugin(PLUGIN_SPLITTER), Contains("registered already"), InputError);
}

TEST_CASE("no plugin takes the name of a built-in type, in any letter case") {
  Registry registry;
  for (std::string name : registry.objective_types()) {
    name[0] = static_cast<char>(std::toupper(name[0]));
    CHECK_THROWS_WITH_AS(registry.add_objective(name, make_intensity), Contains("another name"), InputError);
  }
}

TEST_CASE("a file that is no plugin of this version is refused") {
  Registry registry;
  for (const char* file : {PLUGIN_EARLIER, PLUGIN_LATER})
    CHECK_THROWS_WITH_AS(registry.load_plugin(file), Contains("Rebuild it"), InputError);
  CHECK_THROWS_WITH_AS(registry.load_plugin("missing.so"), Contains("no such file"), InputError);
}

TEST_CASE("the gradient check passes a right derivative and fails each wrong one") {
  CHECK(check_gradient(problem_with("none")).passed);
  for (const char* fault : {"conjugate", "zero", "factor"})
    CHECK(!check_gradient(problem_with(fault)).passed);
}

TEST_CASE("a faulty plugin gives an error that names it and the fault") {
  CHECK_THROWS_WITH_AS(check_gradient(problem_with("throws")),
                       Contains("\"faulty\" threw an exception: out of coffee"), RunError);
  CHECK_THROWS_WITH_AS(check_gradient(problem_with("nan")), Contains("\"faulty\" returned NaN"), InputError);
  CHECK_THROWS_WITH_AS(check_gradient(problem_with("count")), Contains("0 derivatives"), InputError);
  for (const double width : {0.05, -1.0, 4.0}) {
    CHECK_THROWS_WITH_AS(start_values(problem_with("none", width)),
                         Contains("\"one\" gave an infeasible edge"), InputError);
  }
}

}  // namespace
}  // namespace colonnade
