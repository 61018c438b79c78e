// Every route through the solver gives the dense solution.
#include <doctest/doctest.h>
#include <omp.h>

#include <barrier>
#include <cstdlib>
#include <thread>

#include "colonnade/errors.hpp"
#include "core/machine/vector_path.hpp"
#include "solver/grid/dense_problem.hpp"

using namespace colonnade;
using testing::DenseProblem;
using enum Polarization;

namespace {

SolverOptions options_for(double tolerance, Method method = Method::Auto) {
  SolverOptions options;
  options.tolerance = tolerance;
  options.method = method;
  return options;
}

/// The error of a solution may pass its residual by the system's condition number.
constexpr double condition = 20;

/// Threads that stand in for processes.
class ThreadTeam : public Team {
 public:
  struct Table {
    explicit Table(int size) : barrier(size), values(size) {}
    std::barrier<> barrier;
    std::vector<std::vector<double>> values;
  };
  ThreadTeam(Table& table, int rank) : table_(table), rank_(rank) {}
  int rank() const override { return rank_; }
  int size() const override { return static_cast<int>(table_.values.size()); }
  void sum(std::span<double> values) const override {
    table_.values[rank_].assign(values.begin(), values.end());
    table_.barrier.arrive_and_wait();
    std::fill(values.begin(), values.end(), 0.0);
    for (const auto& member : table_.values) {
      for (size_t i = 0; i < values.size(); ++i) values[i] += member[i];
    }
    table_.barrier.arrive_and_wait();
  }

 private:
  Table& table_;
  int rank_;
};

}  // namespace

TEST_CASE("routes: all methods agree with a dense solve, and the error follows the tolerance") {
  for (const Polarization polarization : {TE, TM}) {
    const DenseProblem problem(polarization, polarization == TE ? 5 : 2.5, 0.5, 3, 1);
    const auto truth = problem.dense_solution();
    for (const Method method : {Method::Iterative, Method::Direct, Method::Preconditioned, Method::Auto}) {
      for (const double tolerance : {1e-2, 1e-4, 1e-7, 1e-10}) {
        CAPTURE(polarization);
        CAPTURE(method);
        CAPTURE(tolerance);
        const Solution solution = problem.solve(options_for(tolerance, method), problem.grid);
        CHECK(solution.error <= tolerance);
        CHECK(problem.error(solution.field, truth, problem.grid) < condition * tolerance);
        if (method == Method::Direct) CHECK(solution.steps <= 2);
      }
    }
  }
}

TEST_CASE("routes: links between Ex and Ey agree with a dense solve") {
  // On the finer grid the profiles leave some rows to relaxation.
  for (const double resolution : {12, 40}) {
    DenseProblem problem(TM, 12 / resolution, 0.4, {3, 0.1}, 6, resolution);
    const auto unlinked = problem.solve(options_for(1e-4), problem.grid);
    problem.add_links(0.08);
    const auto truth = problem.dense_solution();
    CHECK(problem.error(unlinked.field, truth, problem.grid) > 0.01);
    for (const Method method : {Method::Iterative, Method::Direct, Method::Preconditioned}) {
      for (const double tolerance : {1e-4, 1e-7}) {
        const Solution solution = problem.solve(options_for(tolerance, method), problem.grid);
        CHECK(problem.error(solution.field, truth, problem.grid) < condition * tolerance);
        if (method != Method::Iterative) CHECK(solution.steps <= 1 - 1.5 * std::log10(tolerance));
      }
    }
  }
}

TEST_CASE("routes: random devices agree with a dense solve, down to less than a leaf") {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> uniform;
  for (unsigned seed = 0; seed < 12; ++seed) {
    const Complex contrast(11 * uniform(random), seed % 3 == 0 ? 0.7 : 0);
    const double width = seed < 2 ? 0.01 : 2 * uniform(random);
    const DenseProblem problem(seed % 2 == 0 ? TE : TM, width, 0.05 + 0.4 * uniform(random), contrast, seed);
    CAPTURE(seed);
    const Solution solution = problem.solve(options_for(1e-4), problem.grid);
    CHECK(problem.error(solution.field, problem.dense_solution(), problem.grid) < condition * 1e-4);
  }
}

TEST_CASE("routes: every vector path and any number of threads give the same answer") {
  DenseProblem problem(TE, 150, 0.5, 3, 2);
  SUBCASE("TE") {}
  SUBCASE("TM") {
    problem = DenseProblem(TM, 8, 0.4, 3, 2, 40);
    problem.add_links(0.08);
  }
  std::vector<Complex> truth(problem.chi.size());
  problem.solve(options_for(1e-9, Method::Direct), problem.grid).field.read(0, truth);
  for (const VectorPath path : vector_paths) {
    if (!processor_runs(path)) continue;
    setenv("COLONNADE_SIMD", name_of(path), 1);
    CHECK(chosen_vector_path() == path);
    for (const double tolerance : {1e-4, 1e-7}) {
      const Solution solution = problem.solve(options_for(tolerance), problem.grid);
      CHECK(problem.error(solution.field, truth, problem.grid) < condition * tolerance);
      CHECK(solution.steps <= 1 - 1.5 * std::log10(tolerance));
    }
  }
  setenv("COLONNADE_SIMD", "abacus", 1);
  CHECK_THROWS_AS(chosen_vector_path(), InputError);
  unsetenv("COLONNADE_SIMD");

  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  problem.solve(options_for(1e-4), problem.grid).field.read(0, truth);
  omp_set_num_threads(3);
  CHECK(problem.error(problem.solve(options_for(1e-4), problem.grid).field, truth, problem.grid) == 0);
  omp_set_num_threads(threads);
}

TEST_CASE("routes: the right half under a mirror is the whole device's right half") {
  for (const Polarization polarization : {TE, TM}) {
    DenseProblem problem(polarization, 2.5, 0.4, 3, 3);
    const Grid& grid = problem.grid;
    const Index middle = std::lround(0.5 - grid.first_x / grid.spacing), slots = grid.slot_count();
    REQUIRE(grid.x(middle) == doctest::Approx(grid.spacing / 2));
    for (Index column = 0; column < grid.columns; ++column) {
      for (Index a = 0; a < slots; ++a) {
        const bool odd = grid.slots[a].component == Component::Ey;
        const Index image = 2 * middle - column - (odd ? 0 : 1), here = column * slots + a;
        if (image == column) problem.incident[here] = 0;
        if (image < 0 || image >= grid.columns) {
          problem.chi[here] = 0;
        } else if (image > column) {
          problem.chi[here] = problem.chi[image * slots + a];
          problem.incident[here] = problem.incident[image * slots + a] * (odd ? -1.0 : 1.0);
        }
      }
    }
    const Grid half = grid.window(middle, grid.columns - middle);
    const auto truth = problem.dense_solution();
    for (const Method method : {Method::Direct, Method::Preconditioned}) {
      SolverOptions options = options_for(1e-6, method);
      options.mirror = true;
      const Solution solution = problem.solve(options, half);
      CHECK(problem.error(solution.field, truth, half) < condition * 1e-6);
      if (method == Method::Direct) CHECK(solution.steps <= 2);
    }
  }
}

TEST_CASE("routes: a team of any size gives the lone process's answer") {
  for (const auto& [polarization, width] : {std::pair{TE, 0.3}, {TE, 70.0}, {TM, 0.1}, {TM, 4.0}}) {
    const bool te = polarization == TE;
    DenseProblem problem(polarization, width, 0.4, 3, 4, te ? 12 : 24);
    if (!te) problem.add_links(0.08);
    const Solution alone = problem.solve(options_for(1e-8), problem.grid);
    std::vector<Complex> truth(problem.chi.size());
    alone.field.read(0, truth);
    for (const int size : {2, 3, 5}) {
      ThreadTeam::Table table(size);
      std::vector<double> errors(size, 1);
      std::vector<std::thread> members;
      members.reserve(size);
      for (int rank = 0; rank < size; ++rank) {
        members.emplace_back([&, rank] {
          omp_set_num_threads(1);
          const ThreadTeam team(table, rank);
          SolverOptions options = options_for(1e-8);
          options.team = &team;
          const Solution solution = problem.solve(options, problem.grid);
          // In TM the preconditioner stops at the seams, so only the answers agree.
          if (te ? solution.steps != alone.steps : solution.steps > 2 * alone.steps) return;
          errors[rank] = problem.error(solution.field, truth, own_part(problem.grid, team));
        });
      }
      for (std::thread& member : members) member.join();
      for (const double error : errors) CHECK(error < (te ? 1e-10 : condition * 1e-8));
    }
  }
}

TEST_CASE("routes: a solve that cannot converge says so") {
  DenseProblem problem(TE, 1, 0.2, 3, 5);
  problem.chi[problem.chi.size() / 2] = std::nan("");
  CHECK_THROWS_AS(problem.solve(options_for(1e-4), problem.grid), RunError);
}
