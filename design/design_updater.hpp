// Takes one start from each evaluation to the next design: by the optimizer, and now and then by a change of
// topology. Such a change rests on first order alone, so the next evaluation judges it, and may undo it.
#pragma once

#include <limits>

#include "design/optimizers/optimizer.hpp"
#include "design/steering.hpp"

namespace colonnade {

class DesignUpdater {
 public:
  /// `polishes` is for a start that may be good already. The steps then grow only while they keep its value.
  DesignUpdater(const Problem& problem, DesignSpace space, std::unique_ptr<Optimizer> optimizer,
                bool polishes);

  /// The one to evaluate next.
  Design design() const { return space_.design(variables_); }
  /// What that evaluation must give. This start has `total` iterations in all.
  Request request(int total) const;
  /// Takes the evaluation. False if the optimizer can gain no more.
  bool advance(Evaluation evaluation, int total);
  /// Whether the gradient at `design()` is as good as zero.
  bool stuck(const Evaluation& evaluation) const;
  /// For a new fidelity.
  void objective_changes();
  /// See Optimizer::plan.
  void plan(int total) { optimizer_->plan(total); }

  void exchange(Archive& archive);
  /// For a state from before runs had several starts, which had done so many iterations.
  void restore_lone(Archive& archive, int done);

 private:
  /// What stood before a change of topology that has not been judged yet. Without `sizes` there is none.
  struct Fallback {
    std::vector<std::int64_t> sizes;
    std::vector<char> optimizer;
    Iterate iterate;
    double bar = 0;  ///< The value that the changed design must reach.
  };

  void exchange_design(Archive& archive);
  bool move(Evaluation evaluation, int total);
  bool try_reshape(const Iterate& iterate, std::vector<Sensitivity> sensitivities, int remaining);
  bool follow(Iterate iterate);
  /// While polishing: the value that the design should not fall below.
  double floor() const;
  bool update_steering();

  const Problem* problem_;
  DesignSpace space_;
  std::unique_ptr<Optimizer> optimizer_;
  std::vector<double> variables_;
  bool polishes_;
  Steering steering_;
  std::int32_t iteration_ = 0;
  Fallback fallback_;
  double caution_ = 1;
  /// The first and the best value, and the best's cases, since the objective last changed.
  double first_value_ = 0, best_value_ = std::numeric_limits<double>::lowest();
  std::vector<CaseResult> best_cases_;
  std::int32_t steered_at_ = 0;  ///< The iteration at which the steering was last updated.
  double step_share_;
  double peak_gradient_ = 0, tolerance_share_ = 1;
};

}  // namespace colonnade
