#include "design/verification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace colonnade {
namespace {

/// An objective this small is noise to a designer, and is judged against this value.
constexpr double weak_objective = 0.01;
/// A higher fidelity is tried unasked if it is predicted to take less than this on one core, or else less
/// than this many times the first.
constexpr double spare_seconds = 120, spare_factor = 5;
constexpr int most_extra_solves = 3;

std::vector<double> changes(const Evaluation& from, const Evaluation& to) {
  std::vector<double> all;
  for (std::size_t i = 0; i < to.cases.size(); ++i)
    all.push_back(relative_change(from.cases[i].objective.value(), to.cases[i].objective.value()));
  return all;
}

std::string at(const Evaluation& evaluation) {
  return fmt::format("{:.4g} at {}", evaluation.objective.value(),
                     evaluation.fidelity.solver->describe(evaluation.resolution));
}

/// Raises the errors to those of the visitors' figures, and returns the worst of those.
Change add_figures(const Problem& problem, const FigureChanges& figures, Fidelity before,
                   Verification& result) {
  Change worst;
  const std::vector<Change> found = figures ? figures() : std::vector<Change>{};
  for (std::size_t i = 0; i < found.size(); ++i) {
    // Only the first process sees the fields.
    const double error =
        problem.team->agree(found[i].size * error_share(before, result.evaluation.fidelity,
                                                        problem.cases[i].section_polarization()));
    result.errors[i] = std::max(result.errors[i], error);
    if (error > worst.size) worst = {error, fmt::format("cases[{}].{}", i, found[i].figure)};
  }
  return worst;
}

}  // namespace

double error_share(Fidelity coarse, Fidelity fine, Polarization polarization) {
  if (coarse.solver != fine.solver || fine.level <= coarse.level) return 1;
  return 1 / (std::pow(fine.level / coarse.level, fine.solver->convergence_rate(polarization)) - 1);
}

double absorption_share(Fidelity coarse, Fidelity fine, Polarization polarization) {
  const bool slow = coarse.solver->traits.absorption != Absorption::LikeTheRest &&
                    fine.solver == coarse.solver && polarization == Polarization::TM;
  return slow ? coarse.level / (fine.level - coarse.level) : error_share(coarse, fine, polarization);
}

double relative_change(double from, double to) {
  return std::abs(to - from) / std::max(std::abs(to), weak_objective);
}

bool affordable(const Problem& problem, Fidelity fidelity, Fidelity first, const SolveHooks& hooks) {
  const auto seconds = [&](Fidelity which) {
    const Cost cost = predict_cost(problem, which, false);
    return cost.setup_seconds + cost.evaluation_seconds;
  };
  return !objection(problem, fidelity) && (!hooks.fits || hooks.fits(fidelity, false)) &&
         seconds(fidelity) <= std::max(spare_seconds, spare_factor * seconds(first));
}

Verification verify(const Problem& problem, const DesignValues& values, const Evaluation& found,
                    const SolveHooks& hooks, const VisitorFactory& visitor, const FigureChanges& figures) {
  const Fidelity base = base_fidelity(problem);
  const Fidelity first = verifying_fidelity(problem, base.at(std::max(found.fidelity.level, base.level)));
  // A job that names its grids gets no others.
  const bool named = problem.solver.resolution || problem.solver.verify_resolution;
  Verification result;
  Evaluation before = found;
  Fidelity fidelity = first;
  double& error = result.objective_error;
  Change figure;
  for (int extra = 0;; ++extra) {
    if (hooks.note) hooks.note(fmt::format("Verifying the best design at {}.", describe(problem, fidelity)));
    const Request request{.visit = visitor ? visitor() : CaseVisitor{}};
    result.evaluation = Engine(problem, fidelity, hooks.poll).evaluate(values, request);
    result.errors = changes(before, result.evaluation);
    error = *std::max_element(result.errors.begin(), result.errors.end());
    result.converged = error <= problem.solver.accuracy;
    figure = add_figures(problem, figures, before.fidelity, result);
    fidelity = fidelity.refined();
    if ((result.converged && figure.size <= problem.solver.accuracy) || named || extra == most_extra_solves ||
        !affordable(problem, fidelity, first, hooks))
      break;
    before = result.evaluation;
  }

  const Evaluation& last = result.evaluation;
  const std::string unsettled =
      result.converged ? "" : " The verified figure has not converged, and may change by as much again.";
  if (flatters(problem, found.objective.value(), last.objective.value())) {
    result.warning = fmt::format(
        "the verified objective, {}, is clearly below the {}: the design exploits the solver's error.{} "
        "Finish it more accurately: run again with a `file` start from this design.json and {}",
        at(last), at(found), unsettled,
        problem.solver.resolution ? fmt::format("solver.resolution {:g}", last.resolution)
                                  : fmt::format("solver.accuracy {:g}", problem.solver.accuracy / 10));
  } else if (!result.converged) {
    result.warning = fmt::format(
        "the verification has not converged: the objective is {} and {}, and a case changes by {:.2g}% "
        "between them. Solve the design more accurately, with a `file` start from this design.json and no "
        "optimizer",
        at(before), at(last), 100 * error);
  } else if (figure.size > problem.solver.accuracy) {
    result.warning = fmt::format(
        "the objective is verified, but {} may be {:.2g}% off. For such figures, simulate the design with a "
        "`file` start from this design.json and no optimizer",
        figure.figure, 100 * figure.size);
  }
  return result;
}

}  // namespace colonnade
