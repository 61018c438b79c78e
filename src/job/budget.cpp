#include "job/budget.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "job/contents.hpp"
#include "job/keys/extent.hpp"
#include "job/memory.hpp"

namespace colonnade {
namespace {

/// The program and its libraries, and the buffers of the monitors.
constexpr double program_bytes = 38e6;
/// For the power balance and the views of one case, on one core.
constexpr double measuring_seconds = 0.7, measuring_seconds_per_unknown = 3e-7;
/// What each thread after the first adds to the speed.
constexpr double thread_efficiency = 0.8;

double grid_rows(const Problem& problem, double resolution) {
  double most = 0;
  for (const Case* which : distinct_media(problem)) {
    const Grid grid = make_grid(medium_of(problem, *which), scene_of(problem, *which), resolution);
    most = std::max(most, grid.slot_count() / (which->polarization == Polarization::TE ? 1.0 : 2.0));
  }
  return most;
}

}  // namespace

Budget predict_budget(const Job::Contents& job) {
  const Problem& problem = job.problem;
  const auto one_solve = [](const EngineCost& cost) { return cost.setup_seconds + cost.evaluation_seconds; };
  Budget budget;
  budget.resolution = base_resolution(problem);
  const EngineCost base = predict_cost(problem, budget.resolution, job.optimizer.has_value());
  budget.unknowns = base.unknowns;
  budget.peak_bytes = budget.unverified_bytes = program_bytes + base.peak_bytes;
  const auto cases = static_cast<double>(problem.cases.size());
  double seconds = one_solve(predict_cost(problem, budget.resolution, false)) + measuring_seconds +
                   measuring_seconds_per_unknown * base.unknowns * cases;
  if (job.optimizer) {
    double iterations = job.optimizer->iterations;
    if (const auto& coarse = job.optimizer->coarse) {
      const EngineCost early = predict_cost(problem, coarse->resolution, true);
      seconds += early.setup_seconds + coarse->share * iterations * early.evaluation_seconds;
      iterations *= 1 - coarse->share;
    }
    seconds += iterations * base.evaluation_seconds;
  }
  if (problem.solver.verify && (job.optimizer || problem.solver.verify_resolution)) {
    budget.verify_resolution = finer_resolution(problem, budget.resolution);
    const EngineCost finer = predict_cost(problem, *budget.verify_resolution, false);
    budget.peak_bytes = std::max(budget.peak_bytes, program_bytes + finer.peak_bytes);
    seconds += one_solve(finer);
  } else if (problem.solver.verify) {
    seconds += one_solve(predict_cost(problem, budget.resolution / comparison_coarsening, false));
  }
  const double speed = 1 + thread_efficiency * (std::min(omp_get_max_threads(), omp_get_num_procs()) - 1);
  budget.seconds = seconds / speed;
  budget.iteration_seconds = base.evaluation_seconds / speed;
  return budget;
}

Budget predict_gradient_check(const Job::Contents& job) {
  constexpr double tight_tolerance = 1e-9;
  Job::Contents tight = job;
  tight.problem.solver.tolerance = tight_tolerance;
  tight.problem.solver.verify = false;
  return predict_budget(tight);
}

void require_fit(const Job::Contents& job, const Budget& budget) {
  const MemoryLimit limit = memory_limit(job.problem.team->size_on_this_machine());
  if (budget.peak_bytes <= limit.bytes) return;
  std::string help =
      "a lower solver.resolution, a narrower or thinner device, more memory, or several machines under "
      "mpirun";
  if (!job.problem.mirror) help = R"("symmetry": "mirror" if the device is even, )" + help;
  if (budget.unverified_bytes <= limit.bytes) {
    help = fmt::format(R"("solver": {{"verify": false}}, which needs {}; or )",
                       format_bytes(budget.unverified_bytes)) +
           help;
  }
  throw RunError(fmt::format(
      "{}: this job needs about {} of memory for {:.3g} unknowns, but {} is {}. What would help: {}.",
      job.name, format_bytes(budget.peak_bytes), budget.unknowns, limit.origin, format_bytes(limit.bytes),
      help));
}

bool fits(const Problem& problem, double resolution, bool gradient) {
  const double limit = problem.team->agree(memory_limit(problem.team->size_on_this_machine()).bytes);
  return grid_rows(problem, resolution) <= limits::grid_rows &&
         program_bytes + predict_cost(problem, resolution, gradient).peak_bytes <= limit;
}

void limit_grid(const Problem& problem, double resolution) {
  if (const double rows = grid_rows(problem, resolution); rows > limits::grid_rows) {
    throw InputError(fmt::format(
        "at {:g} points per wavelength the shapes need a grid of {:.0f} rows, over the limit of {}. {}",
        resolution, rows, limits::grid_rows, unit_hint));
  }
}

}  // namespace colonnade
