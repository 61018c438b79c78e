// Solves a finished design again at higher fidelities, until two in a row agree. An optimizer seeks out a
// discretization's errors, so no rate of convergence is assumed: the whole difference counts as the error.
#pragma once

#include "design/engine.hpp"

namespace colonnade {

struct SolveHooks {
  std::function<void()> poll;  ///< Called often, on the caller's thread. It may throw to stop the work.
  /// Whether a solve at this fidelity, with or without gradients, fits in memory. Empty means that it does.
  std::function<bool(Fidelity, bool gradient)> fits{};
  std::function<void(const std::string&)> note{};  ///< Tells what a pause is for. It may be empty.
};

/// A relative change, and the path of the figure in a case of result.json.
struct Change {
  double size = 0;
  std::string figure;
};

/// Makes the visitor for one solve of all cases. Each takes the place of the one before.
using VisitorFactory = std::function<CaseVisitor()>;
/// For each case, the largest change in what the last two visitors have seen.
using FigureChanges = std::function<std::vector<Change>()>;

struct Verification {
  Evaluation evaluation;
  std::vector<double> errors;  ///< For each case: the largest relative error of a figure, from the last step.
  bool converged = false;      ///< Whether the objectives have.
  std::optional<std::string> warning;
  double objective_error = 0;  ///< The largest of the cases.
};

/// `found` is the design's evaluation at the fidelity that it was optimized at.
Verification verify(const Problem& problem, const DesignValues& values, const Evaluation& found,
                    const SolveHooks& hooks, const VisitorFactory& visitor,
                    const FigureChanges& figures = {});

/// The error of the second of two solves, over their difference. Between two solvers, all of that counts.
double error_share(Fidelity coarse, Fidelity fine, Polarization polarization);

/// The same for an absorption, which may converge more slowly.
double absorption_share(Fidelity coarse, Fidelity fine, Polarization polarization);

/// The change from one objective to another, relative to the second unless that is as good as zero.
double relative_change(double from, double to);

/// Whether the first of two fidelities scores a design clearly higher than the second.
inline bool flatters(const Problem& problem, double coarse, double fine) {
  // An honest field errs by up to the accuracy, and a power by twice that.
  return coarse - fine > 2 * problem.solver.accuracy * std::abs(coarse);
}

/// Whether a fidelity that nobody asked for may be tried, after a first try at `first`.
bool affordable(const Problem& problem, Fidelity fidelity, Fidelity first, const SolveHooks& hooks);

}  // namespace colonnade
