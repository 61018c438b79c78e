// When the solver moves to larger factors, what stops it, and whether their cost is foreseen.
#include <doctest/doctest.h>

#include <string>

#include "colonnade/errors.hpp"
#include "solver/grid/dense_problem.hpp"
#include "solver/grid/equation/equation.hpp"
#include "solver/grid/smoothing/smoother.hpp"

using namespace colonnade;
using testing::DenseProblem;
using enum Polarization;

namespace {

constexpr double tolerance = 1e-6;

/// A solver whose profiles were chosen for a sample with almost no material, so that its smallest factors are
/// poor.
struct Misled {
  Misled(Polarization polarization, Complex contrast, double memory_bytes)
      : problem(polarization, 12, 0.8, contrast, 1, 24),
        solver(problem.medium, problem.grid, *problem.kernel, zeros(), options(memory_bytes)) {}

  Contrast zeros() const { return {Field(1, problem.grid.slot_count(), Precision::Double), {}, {}}; }
  static SolverOptions options(double memory_bytes) {
    SolverOptions options;
    options.tolerance = tolerance;
    options.memory_bytes = memory_bytes;
    return options;
  }
  Factorization factor(int enlargements = 0) {
    return {solver, problem.contrast(Precision::Double, problem.grid), enlargements};
  }
  Solution solve(Factorization& factors, int later_solves = 0) const {
    return factors.solve(problem.field(problem.incident, Precision::Double, problem.grid), tolerance,
                         later_solves);
  }
  double difference(const Solution& a, const Solution& b) const {
    std::vector<Complex> values(problem.chi.size());
    b.field.read(0, values);
    return problem.error(a.field, values, problem.grid);
  }

  DenseProblem problem;
  VolumeEquation solver;
};

}  // namespace

TEST_CASE("sizes: a slow solve enlarges its factors, and the next design starts from those") {
  for (const Polarization polarization : {TE, TM}) {
    CAPTURE(polarization);
    Misled misled(polarization, 11, 0);
    Factorization small = misled.factor();
    const Solution first = misled.solve(small);
    REQUIRE(small.enlargements() > 0);

    Factorization resumed = misled.factor(small.enlargements());
    const Solution second = misled.solve(resumed);
    CHECK(second.steps < first.steps);
    CHECK(misled.difference(first, second) < 100 * tolerance);
    // Factors that grew are, bit for bit, those that were asked for.
    CHECK(misled.difference(misled.solve(small), second) == 0);
  }
}

TEST_CASE("sizes: factors grow for many solves where one would not pay for it") {
  Misled misled(TE, 1, 0);
  Factorization factors = misled.factor();
  const Solution before = misled.solve(factors);
  REQUIRE(factors.enlargements() == 0);
  misled.solve(factors, 100);
  CHECK(factors.enlargements() == 1);
  const Solution after = misled.solve(factors);
  CHECK(std::pair{after.steps, after.error} < std::pair{before.steps, before.error});
}

TEST_CASE("sizes: factors never grow past the memory limit, and a solve that fails for that says so") {
  Misled mild(TE, 1, 1);
  Factorization factors = mild.factor();
  CHECK(mild.solve(factors, 100).error <= tolerance);
  CHECK(factors.enlargements() == 0);

  Misled hard(TE, 30, 1);
  Factorization stuck = hard.factor();
  std::string message;
  try {
    hard.solve(stuck);
  } catch (const RunError& error) {
    message = error.what();
  }
  CHECK(message.find("would not fit in memory") != std::string::npos);
  CHECK(stuck.enlargements() == 0);
}

TEST_CASE("sizes: the cost model foresees the factors of a wide grating") {
  for (const Polarization polarization : {TE, TM}) {
    for (const double index : {1.5, 3.0}) {
      const double height = index < 2 ? 1 : 0.4;
      CAPTURE(polarization);
      CAPTURE(index);
      const Medium medium{1, polarization, {1.0}, {}};
      const Interval x{-500, 500};
      const auto material = Permittivity::isotropic(index * index);
      const Scene scene{{{Rectangle{x, {-height / 2, 0}}, material}}, {{x, {0, height}, material}}};
      const Grid grid = make_grid(medium, scene, 16 * index);
      const Contrast sample = Smoother(medium, scene, grid.window(grid.columns / 2, 32))
                                  .contrast({{0.1, 0.25, 0.4, 0.6}}, Precision::Double);
      const auto kernel = make_kernel(medium, grid);
      SolverOptions options;
      options.poll = [] {};
      const FormulationInputs inputs{
          medium, grid, *kernel, {medium, grid, sample.diagonal}, options, {grid.columns, lone_process}};
      const auto formulation =
          polarization == TE ? make_field_formulation(inputs) : make_curl_formulation(inputs);

      const SolverCost cost = predict_cost(medium, grid, index, options, options.tolerance);
      const auto columns = static_cast<double>(grid.columns);
      CHECK(cost.field_bytes == columns * grid.slot_count() * sizeof(std::complex<float>));
      const double ratio = cost.factor_bytes / (columns * formulation->plan(0).bytes);
      CHECK(ratio > 1 / 1.5);
      CHECK(ratio < 1.5);

      options.method = Method::Direct;
      CHECK(predict_cost(medium, grid, index, options, options.tolerance).factor_bytes >
            4 * cost.factor_bytes);
      options.method = Method::Iterative;
      CHECK(predict_cost(medium, grid, index, options, options.tolerance).factor_bytes == 0);
    }
  }
}
