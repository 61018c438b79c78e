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

/// Makes the visitor for one solve of all cases. Each takes the place of the one before.
using VisitorFactory = std::function<CaseVisitor()>;

struct Verification {
  Evaluation evaluation;
  std::vector<double> errors;  ///< For each case: the relative change of its objective in the last step.
  bool converged = false;
  std::optional<std::string> warning;
};

/// `found` is the design's evaluation at the fidelity that it was optimized at.
Verification verify(const Problem& problem, const Edges& edges, const Evaluation& found,
                    const SolveHooks& hooks, const VisitorFactory& visitor);

/// The change from one objective to another, relative to the second unless that is as good as zero.
double relative_change(double from, double to);

/// Whether the first of two fidelities scores a design clearly higher than the second.
bool flatters(const Problem& problem, double coarse, double fine);

/// Whether a fidelity that nobody asked for may be tried, after a first try at `first`.
bool affordable(const Problem& problem, Fidelity fidelity, Fidelity first, const SolveHooks& hooks);

}  // namespace colonnade
