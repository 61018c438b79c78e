// Moves the variables from one evaluation to the next: by the optimizer, and now and then by a change of
// topology. Such a change rests on first order alone, so the next evaluation judges it, and may undo it.
#pragma once

#include <algorithm>
#include <limits>

#include "design/engine.hpp"
#include "design/optimizers/optimizer.hpp"

namespace colonnade {

class Mover {
 public:
  Mover(const Problem& problem, std::unique_ptr<Optimizer> optimizer)
      : space_(problem),
        optimizer_(std::move(optimizer)),
        variables_(space_.start()),
        frozen_(std::all_of(problem.regions.begin(), problem.regions.end(),
                            [](const DesignRegion& region) { return region.frozen; })) {}

  /// The design to evaluate next.
  Edges edges() const { return space_.edges(variables_); }
  /// What that evaluation must give. It is the run's `iteration` from 0, of `total`.
  Request request(int iteration, int total) const;
  /// Takes the evaluation. False if the optimizer can gain no more.
  bool advance(Evaluation evaluation, int iteration, int total);
  /// Whether the gradient at `edges()` is as good as zero.
  bool stuck(const Evaluation& evaluation, double wavelength) const;
  void change_fidelity();
  /// See Optimizer::plan.
  void plan(int total) { optimizer_->plan(total); }

  void exchange(Archive& archive);

 private:
  /// What stood before a change of topology that has not been judged yet. Without `sizes` there is none.
  struct Fallback {
    std::vector<std::int64_t> sizes;
    std::vector<char> optimizer;
    Iterate iterate;
    double bar = 0;  ///< The value that the changed design must reach.
  };

  bool try_reshape(const Iterate& iterate, std::vector<Sensitivity> sensitivities, int remaining);
  bool follow(const Iterate& iterate);

  DesignSpace space_;
  std::unique_ptr<Optimizer> optimizer_;
  std::vector<double> variables_;
  bool frozen_;
  Fallback fallback_;
  double caution_ = 1;
  double best_value_ = std::numeric_limits<double>::lowest();  ///< At this fidelity.
  double peak_gradient_ = 0, tolerance_share_ = 1;
};

}  // namespace colonnade
