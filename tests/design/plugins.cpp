#include <doctest/doctest.h>

#include "design/case_context.hpp"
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

TEST_CASE("a plugin keeps a name that a later release has given to a type of its own") {
  Registry registry;
  registry.add_objective("Diffraction_Order", make_intensity);
  CHECK(registry.make_objective(aimed("Diffraction_Order", "at", {1, 2}))->focus() == Point{1, 2});
  CHECK_THROWS_AS(registry.add_objective("diffraction_order", make_intensity), InputError);
  CHECK_THROWS_AS(registry.add_objective("strehl", make_intensity), InputError);
}

TEST_CASE("a plugin that was built with the first release's headers works, and keeps its names") {
  Registry registry;
  registry.load_plugin(PLUGIN_VERSION1);
  for (const char* name : {"sum", "Far_Field", "diffraction_order"}) {
    Case which = scored_by({{"type", name}, {"terms", 2.0}}, registry);
    which.source = GuidedMode{};
    const Problem problem = small_problem({which}, {{"type", "one_pillar"}, {"taper", 0.5}}, false, registry);
    const Medium slab{1, Polarization::TE, {1, 4, 1}, {-0.5, -0.2}};
    const CaseContext context(problem, slab, make_source(which.source, slab, {}), which.source);
    const std::vector<Measurement> expected{PointField{{1.5, 0.6}, Component::Hy},
                                            BeamOverlap{{1, 1}, 3, 4, Side::Below}, FarField{2},
                                            ModeAmplitude{0, End::Left}};
    CHECK(which.objective->measurements(context) == expected);
    CHECK(which.objective->score(context, {1, 2, 3, 4}).value == 60);
    CHECK(which.objective->focus() == Point{2, 5});

    const Parametrization& pillar = *problem.regions[0].parametrization;
    CHECK(pillar.edges(pillar.start()) == Values{-0.25, 0.25});
    CHECK(pillar.pull_back({0.5}, {1, 5}) == Values{2});
    CHECK(pillar.project({7}) == Values{3});
    CHECK(pillar.bounds({0.5})[0].high == 3);
    CHECK(pillar.reshape({0.5}, {0, 1, {3}, 4})->variables == Values{0.75});
    CHECK(pillar.min_gap() == 0.125);
  }
}

TEST_CASE("a file that is no plugin of this version is refused") {
  Registry registry;
  CHECK_THROWS_WITH_AS(registry.load_plugin(PLUGIN_FUTURE), Contains("version 999"), InputError);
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
    CHECK_THROWS_WITH_AS(start_edges(problem_with("none", width)),
                         Contains("\"one\" gave an infeasible edge"), InputError);
  }
}

}  // namespace
}  // namespace colonnade
