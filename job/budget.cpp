#include "job/budget.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "core/polarization.hpp"
#include "design/schedule.hpp"
#include "design/starts/starts.hpp"
#include "job/contents.hpp"
#include "job/machine.hpp"
#include "solver/background/green/modes.hpp"

namespace colonnade {
namespace {

/// What each thread after the first adds to the speed.
constexpr double thread_efficiency = 0.8;
/// A sweep over wavelengths, or a thick slab, would fill the screen.
constexpr std::size_t most_listed = 20;
/// In wavelengths. A thicker stack has thousands of modes, which take seconds to find.
constexpr double thickest_listed = 500;

std::string mode_lines(const Job::Contents& job) {
  const std::vector<double>& faces = job.problem.faces;
  if (faces.empty()) return "";
  if (faces.back() - faces.front() > thickest_listed * shortest_wavelength(job.problem))
    return fmt::format("Guided modes: not listed for layers over {} wavelengths thick\n", thickest_listed);
  std::vector<Medium> media;
  for (const Case* which : distinct_media(job.problem)) {
    // A whole vector field meets the modes of both polarizations.
    if (!which->polarization)
      media.emplace_back(medium_of(job.problem, *which)).polarization = Polarization::TE;
    media.push_back(medium_of(job.problem, *which));
  }
  std::string text;
  for (std::size_t i = 0; i < std::min(media.size(), most_listed); ++i) {
    const std::vector<Mode> modes = find_modes(media[i]);
    text +=
        fmt::format("Guided modes at {:g} {}, {}: {}\n", media[i].wavelength, job.unit.name,
                    name_of(media[i].polarization), modes.empty() ? "none" : std::to_string(modes.size()));
    for (std::size_t order = 0; order < std::min(modes.size(), most_listed); ++order) {
      const Complex index = modes[order].effective_index;
      text += fmt::format("  order {}: effective index {:.6f}{}{}\n", order, index.real(),
                          index.imag() == 0 ? "" : fmt::format(" + {:.2e}i", index.imag()),
                          modes[order].leaky ? " (leaky)" : "");
    }
  }
  return text;
}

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
  if (budget.peak_bytes <= limit.usable()) return;
  std::string help = job.geometry->savings(job.problem);
  if (budget.unverified_bytes <= limit.usable()) {
    help = fmt::format(R"("solver": {{"verify": false}}, which needs {}; or )",
                       format_bytes(budget.unverified_bytes)) +
           help;
  }
  throw RunError(fmt::format(
      "{}: this job needs about {} of memory for {:.3g} unknowns, but {} is {}{}. What would help: {}.",
      job.name, format_bytes(budget.peak_bytes), budget.unknowns, limit.origin, format_bytes(limit.bytes),
      limit.reserved > 0
          ? fmt::format(", of which libraries and threads take {}", format_bytes(limit.reserved))
          : "",
      help));
}

bool fits(const Problem& problem, Fidelity fidelity, bool gradient) {
  return program_bytes + predict_cost(problem, fidelity, gradient).peak_bytes <= problem.memory_bytes;
}

std::string overview(const Job::Contents& job, const Budget& budget) {
  const Problem& problem = job.problem;
  std::map<std::string, std::size_t> counts;
  for (const DesignRegion& region : problem.regions)
    counts[region.kind->features()] += region.kind->feature_count(region.start_size);
  std::string features;
  for (const auto& [name, count] : counts)
    features += fmt::format("{}: {}{}, ", name, has_designed_start(problem) ? "about " : "", count);
  std::string text = fmt::format("{} is valid.\n", job.name);
  text += job.optimizer ? fmt::format("Task: optimize by {} for {}{} iterations\n", job.optimizer->type,
                                      job.optimizer->fills_time ? "about " : "", budget.iterations)
                        : "Task: simulate\n";
  text += fmt::format("Shapes: {}, design regions: {}, {}cases: {}, monitors: {}\n",
                      problem.shapes.size() + problem.posts.size(), problem.regions.size(), features,
                      problem.cases.size(), job.monitors.size());
  text += mode_lines(job);
  text += fmt::format("Solver: {}, with {:.0f} unknowns at {}{}\n", budget.fidelity.solver->name(),
                      budget.unknowns, describe(problem, budget.fidelity),
                      budget.verifying ? ", verified at " + describe(problem, *budget.verifying) : "");
  text += job.geometry->remarks(problem);
  text += fmt::format("Peak memory: about {}\n", format_bytes(budget.peak_bytes));
  text += fmt::format(
      "Time: about {} in all{}{} (threads: {})\n", format_seconds(budget.seconds),
      budget.start_seconds > 0 ? fmt::format(", {} for the start", format_seconds(budget.start_seconds)) : "",
      job.optimizer ? fmt::format(", {} per iteration", format_seconds(budget.iteration_seconds)) : "",
      omp_get_max_threads());
  if (!job.optimizer && !problem.solver.resolution && problem.solver.verify &&
      !problem.solver.verify_resolution)
    text += "Both grow if that proves too coarse and the run refines it.\n";
  return text;
}

std::string format_seconds(double seconds) {
  constexpr double minute = 60, hour = 3600;
  if (seconds < 2 * minute) return fmt::format("{:.{}f} s", seconds, seconds < 1 ? 2 : seconds < 10 ? 1 : 0);
  return seconds < 2 * hour ? fmt::format("{:.0f} min", seconds / minute)
                            : fmt::format("{:.1f} h", seconds / hour);
}

}  // namespace colonnade
