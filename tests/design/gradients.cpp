// The adjoint gradient against finite differences.
#include <doctest/doctest.h>

#include "design/geometry.hpp"
#include "design/gradient_check.hpp"
#include "design/problems.hpp"

namespace colonnade {
namespace {

using doctest::Approx;

void check_agreement(const Problem& problem) {
  const GradientCheck check = check_gradient(problem);
  CHECK(check.passed);
  CHECK(check.error < 1e-4);
  CHECK(std::abs(check.directions[0].finite_difference) > 0.01 * check.objective);
}

Case with(Case which, Polarization polarization, SourceSpec source = PlaneWave{0.3}) {
  which.polarization = polarization;
  which.source = std::move(source);
  return which;
}

TEST_CASE("the gradient of every objective, in both polarizations") {
  for (const Polarization polarization : {Polarization::TE, Polarization::TM}) {
    CAPTURE(polarization);
    check_agreement(small_problem({with(small_lens(), polarization)}));
    // Off the nodes: within the device, just over it, and far away.
    for (const Point at : {Point{0.217, 0.313}, Point{-0.411, 0.647}, Point{31.7, 402.3}}) {
      CAPTURE(at.y);
      check_agreement(small_problem({with(scored_by(aimed("intensity", "at", at)), polarization)}));
    }
    const Literal beam = aimed("gaussian_overlap", "center", {0.2, 2}).with("waist", 1.2).with("angle", 15.0);
    check_agreement(small_problem({with(scored_by(beam), polarization, GaussianBeam{{0, 0}, 1})}));

    Problem coupler = small_problem(
        {with(scored_by({{"type", "mode_overlap"}, {"towards", "left"}}), polarization, GuidedMode{})});
    coupler.shapes.clear();
    coupler.layers = {Material(), Material::from_index(1.8), Material()};
    coupler.faces = {-0.3, 0};
    check_agreement(coupler);
  }
}

TEST_CASE("the gradient of every parametrization, with a slant, two regions and the mirror") {
  const Literal lattice = pillars({{"type", "random"}}).with("type", "lattice").with("pitch", 0.5);
  Problem layered = small_problem({small_lens()}, lattice);
  add_region(layered, {{-1, 1.2}, {-0.6, -0.2}}, pillars());
  layered.regions[1].placement = row_placement(0.2);
  check_agreement(layered);
  check_agreement(small_problem({with(small_lens(), Polarization::TE)}, pillars(), true));
  check_agreement(small_problem({small_lens()}, lattice, true));
}

TEST_CASE("cases combine by their mean or their worst, and so do their gradients") {
  std::vector<Case> cases(4, small_lens());
  cases[1].wavelength = 1.2;
  cases[1].weight = 3;
  cases[2].edge_bias = 0.045;  // Closes some gaps.
  cases[3].source = PlaneWave{0.1};
  Problem problem = small_problem(cases);
  const Edges edges = start_values(problem);
  std::vector<double> alone;
  for (const Case& each : cases)
    alone.push_back(*Engine(small_problem({each}), on_grid(14)).evaluate(edges).objective);

  CHECK(*Engine(problem, on_grid(14)).evaluate(edges).objective ==
        Approx((alone[0] + 3 * alone[1] + alone[2] + alone[3]) / 6).epsilon(1e-3));
  check_agreement(problem);
  problem.combine = Combine::Worst;
  CHECK(*Engine(problem, on_grid(14)).evaluate(edges).objective ==
        Approx(*std::min_element(alone.begin(), alone.end())).epsilon(1e-3));
  check_agreement(problem);
}

TEST_CASE("an edge bias is the same as wider pillars, and may close gaps and pillars") {
  const auto objective = [](const std::vector<double>& edges, double bias) {
    Case which = small_lens();
    which.edge_bias = bias;
    return *Engine(small_problem({which}), on_grid(14)).evaluate({edges}).objective;
  };
  CHECK(objective({-1, -0.5, -0.45, 0, 0.5, 1}, 0.05) ==
        Approx(objective({-1.05, 0.05, 0.45, 1.05}, 0)).epsilon(1e-3));
  CHECK(objective({-1, -0.95, 0.5, 1}, -0.05) == Approx(objective({0.55, 0.95}, 0)).epsilon(1e-3));
}

TEST_CASE("the adjoint field corrects the objective of a loose solve") {
  Problem problem = small_problem({small_lens()});
  problem.solver.keys["method"] = "iterative";
  Engine engine(problem, on_grid(14));
  const Edges edges = start_values(problem);
  const double exact = *engine.evaluate(edges).objective;
  Request loose;
  loose.tolerance = 2e-2;
  const double plain = *engine.evaluate(edges, loose).objective;
  loose.gradient = true;
  CHECK(std::abs(*engine.evaluate(edges, loose).objective - exact) < std::abs(plain - exact) / 3);
}

TEST_CASE("the sensitivity predicts the gain of a thin new pillar") {
  const Problem problem = small_problem({small_lens()});
  Engine engine(problem, on_grid(14));
  Request request;
  request.gradient = request.sensitivity = true;
  const Evaluation before = engine.evaluate({{-1, -0.5}}, request);
  const Sensitivity& sensitivity = before.sensitivities.at(0);
  const double column = std::round((0.3 - sensitivity.first) / sensitivity.spacing);
  const double x = sensitivity.first + column * sensitivity.spacing, width = 0.002;
  const double gain =
      *engine.evaluate({{-1, -0.5, x - width / 2, x + width / 2}}, request).objective - *before.objective;
  CHECK(gain / width == Approx(sensitivity.values[static_cast<std::size_t>(column)]).epsilon(0.1).scale(0));
}

TEST_CASE("an overlap is refused with a plane wave, and is 1 for a beam that passes nothing") {
  Case which = scored_by(aimed("gaussian_overlap", "center", {0, 0}).with("waist", 2.0));
  Problem refused = small_problem({which});
  CHECK_THROWS_WITH_AS(check_cases(refused), doctest::Contains("gaussian_beam"), InputError);
  which.source = GaussianBeam{{0, 0}, 2};
  Problem empty = small_problem({which});
  empty.shapes.clear();
  CHECK(*Engine(empty, on_grid(14)).evaluate(Edges(1)).objective == Approx(1).epsilon(1e-4));
}

}  // namespace
}  // namespace colonnade
