#include "job/budget.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "design/schedule.hpp"
#include "design/starts/starts.hpp"
#include "job/contents.hpp"
#include "job/memory.hpp"

namespace colonnade {
namespace {

/// The program and its libraries, and the buffers of the monitors.
constexpr double program_bytes = 38e6;
/// What each thread after the first adds to the speed.
constexpr double thread_efficiency = 0.8;

}  // namespace

Budget predict_budget(const Job::Contents& job) {
  const Problem& problem = job.problem;
  const auto one_solve = [](const Cost& cost) { return cost.setup_seconds + cost.evaluation_seconds; };
  Budget budget;
  const Fidelity first = budget.fidelity = base_fidelity(problem);
  const Cost base = predict_cost(problem, first, job.optimizer.has_value());
  budget.unknowns = base.unknowns;
  budget.peak_bytes = program_bytes + base.peak_bytes;
  if (job.optimizer) {
    for (const DesignRegion& region : problem.regions)
      budget.peak_bytes += job.optimizer->bytes_per_variable * static_cast<double>(region.start_size);
  }
  budget.unverified_bytes = budget.peak_bytes;
  double seconds = one_solve(base) + base.measuring_seconds;
  if (problem.solver.verify && (job.optimizer || problem.solver.verify_resolution)) {
    budget.verifying = verifying_fidelity(problem, first);
    const Cost finer = predict_cost(problem, *budget.verifying, false);
    budget.peak_bytes = std::max(budget.peak_bytes, budget.peak_bytes - base.peak_bytes + finer.peak_bytes);
    seconds += one_solve(finer);
  } else if (problem.solver.verify) {
    seconds += one_solve(predict_cost(problem, first.at(first.level / refinement_step), false));
  }
  const double speed = 1 + thread_efficiency * (std::min(omp_get_max_threads(), omp_get_num_procs()) - 1);
  if (!job.optimizer) {
    budget.start_seconds = start_seconds(problem);
    budget.seconds = budget.start_seconds + seconds / speed;
    return budget;
  }

  const Schedule schedule(problem, *job.optimizer);
  const Schedule::Prices prices = schedule.prices();
  // The start's solves are too small to gain much from threads.
  budget.start_seconds = schedule.making_seconds();
  budget.iterations =
      job.optimizer->fills_time
          ? schedule.total_within(prices, speed * (*job.optimizer->max_seconds - budget.start_seconds))
          : job.optimizer->iterations;
  seconds = schedule.seconds(prices, budget.iterations);
  budget.seconds = budget.start_seconds + (base.setup_seconds + seconds) / speed;
  budget.iteration_seconds = (seconds - prices.conclusion) / budget.iterations / speed;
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
      "a looser solver.accuracy or a lower solver.resolution, a narrower or thinner device, more memory, or "
      "several machines under mpirun";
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

bool fits(const Problem& problem, Fidelity fidelity, bool gradient) {
  return program_bytes + predict_cost(problem, fidelity, gradient).peak_bytes <= problem.memory_bytes;
}

}  // namespace colonnade
