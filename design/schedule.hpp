// How a run spends its iterations. Most of the way to a design can be found at a low fidelity, so only the
// last iterations pay for the job's own. On the grid a job asks for that with `coarse`. Elsewhere it is the
// default.
#pragma once

#include <array>

#include "design/fidelity.hpp"
#include "design/optimizers/settings.hpp"

namespace colonnade {

struct Phase {
  Fidelity fidelity;
  double damping = 0;
  int end = 0;  ///< The first iteration that is not its own. It may have none.
};

class Schedule {
 public:
  /// The problem must outlive it.
  Schedule(const Problem& problem, const OptimizerSettings& settings);

  /// Whether the product chooses the phases, and the optimizer's defaults.
  bool automatic() const { return automatic_; }
  /// Whether every region starts from an earlier design, which a lower fidelity could only spoil.
  bool polishes() const { return polishes_; }
  /// The last is at the job's fidelity, and has an iteration at least.
  std::array<Phase, 3> phases(int total) const;

  /// The most that making all starts may take, and what it is predicted to take on one core.
  double making_limit() const { return making_limit_; }
  double making_seconds() const;

  /// Predicted on one core: for one iteration of each phase, and for the solves and monitors after the last.
  struct Prices {
    std::array<double, 3> iteration;
    double conclusion = 0;
  };
  Prices prices() const;
  double seconds(const Prices& prices, int total) const;
  /// The total that takes about so long, its conclusion included.
  int total_within(const Prices& prices, double seconds) const;

 private:
  const Problem& problem_;
  Fidelity main_;
  std::optional<CoarseStage> coarse_;
  std::optional<double> damping_;
  int starts_;
  double making_limit_;
  bool automatic_, guided_, polishes_;
};

}  // namespace colonnade
