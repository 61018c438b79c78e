// Takes one start from each evaluation to the next design: by the optimizer, and now and then by a change of
// topology. Such a change rests on first order alone, so the next evaluation judges it, and may undo it.
#pragma once

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "design/optimizers/optimizer.hpp"
#include "design/steering.hpp"

namespace colonnade {

class DesignUpdater {
 public:
  /// `polishes` is for a start that may be good already. The steps then grow only while they keep its value.
  DesignUpdater(const Problem& problem, DesignSpace space, std::unique_ptr<Optimizer> optimizer,
                bool polishes)
      : problem_(&problem),
        space_(std::move(space)),
        optimizer_(std::move(optimizer)),
        variables_(space_.start()),
        polishes_(polishes),
        steering_(problem),
        step_share_(polishes ? first_step_share : 1) {}

  /// The one to evaluate next.
  Design design() const { return space_.design(variables_); }

  /// What that evaluation must give. This start has `total` iterations in all.
  Request request(int total) const {
    const bool frozen = std::ranges::none_of(
        problem_->regions, [](const DesignRegion& region) { return region.kind->may_reshape(); });
    const bool welcome = progress_at(iteration_, total) < last_reshape && step_share_ == 1 &&
                         optimizer_->welcomes_reshape(iteration_);
    return {.gradient = true,
            .sensitivity = !frozen && (variables_.size() == problem_->free.size() || welcome),
            .tolerance = tolerance_share_ * optimizer_->loosest_tolerance(),
            .steering = &steering_};
  }

  /// Takes the evaluation. False if the optimizer can gain no more.
  bool advance(Evaluation evaluation, int total) {
    const bool moved = move(std::move(evaluation), total);
    ++iteration_;
    const int period =
        std::clamp(static_cast<int>(steering_share * total), least_steering_period, most_steering_period);
    const bool due = !moved || iteration_ - steered_at_ >= period;
    return (due && fallback_.sizes.empty() && update_steering()) || moved;
  }

  /// Whether the gradient at `design()` is as good as zero.
  bool stuck(const Evaluation& evaluation) const {
    const std::vector<double> gradient =
        space_.pull_back(variables_, evaluation.gradient, evaluation.free_gradient);
    const double change =
        root_mean_square(gradient) * static_cast<double>(gradient.size()) * shortest_wavelength(*problem_);
    return change <= negligible_change * std::abs(evaluation.steering);
  }

  /// For a new fidelity.
  void objective_changes() {
    // The values so far cannot be compared with those to come.
    fallback_ = {};
    best_cases_.clear();
    best_value_ = std::numeric_limits<double>::lowest();
    optimizer_->objective_changes(variables_);
  }

  /// See Optimizer::plan.
  void plan(int total) { optimizer_->plan(total); }

  void exchange(Archive& archive) {
    exchange_design(archive);
    std::vector<double> figures;
    for (const CaseResult& result : best_cases_) {
      figures.push_back(result.objective.value());
      figures.insert(figures.end(), result.constraints.begin(), result.constraints.end());
    }
    archive(polishes_, steering_, iteration_, first_value_, figures, steered_at_, step_share_);
    Archive::expect(iteration_ >= 0 && steered_at_ >= 0 && steered_at_ <= iteration_);
    best_cases_.assign(figures.empty() ? 0 : problem_->cases.size(), {});
    auto figure = figures.begin();
    for (std::size_t i = 0; i < best_cases_.size(); ++i) {
      const auto count = std::ssize(problem_->cases[i].constraints);
      Archive::expect(figures.end() - figure > count);
      best_cases_[i].objective = *figure++;
      best_cases_[i].constraints.assign(figure, figure + count);
      figure += count;
    }
  }

  /// For a state from before runs had several starts, which had done so many iterations.
  void restore_lone(Archive& archive, int done) {
    exchange_design(archive);
    iteration_ = steered_at_ = done;
    polishes_ = false;
    step_share_ = 1;
  }

 private:
  /// Of the run. Later, a new feature would have no time to settle.
  static constexpr double last_reshape = 0.8;
  /// Caution grows by this when a change is undone, and eases by this when one is kept.
  static constexpr double caution_growth = 3, caution_easing = 1.5;
  static constexpr double most_caution = 100;

  /// Solves tighten once the gradient is below this share of its peak, in proportion.
  static constexpr double tightening_share = 0.1;
  /// Of the optimizer's loosest tolerance.
  static constexpr double tightest = 0.2;

  /// The gradient counts as zero if moving the values by a wavelength would change the objective by less.
  static constexpr double negligible_change = 1e-9;

  /// Of the default step, while polishing. It grows by so much after a value over the floor, and else
  /// shrinks.
  static constexpr double first_step_share = 1.0 / 32, least_step_share = 1.0 / 128;
  static constexpr double step_growth = 1.3, step_shrinkage = 0.5;

  /// Iterations between two updates of the steering: this share of them all, within these limits. The design
  /// has to come near the top in between.
  static constexpr double steering_share = 0.1;
  static constexpr int least_steering_period = 3, most_steering_period = 20;

  static double progress_at(int iteration, int total) {
    return std::min(1.0, iteration / std::max(1.0, total - 1.0));
  }

  /// What stood before a change of topology that has not been judged yet. Without `sizes` there is none.
  struct Fallback {
    std::vector<std::int64_t> sizes;
    std::vector<char> optimizer;
    Iterate iterate;
    double bar = 0;  ///< The value that the changed design must reach.
  };

  void exchange_design(Archive& archive) {
    std::vector<std::int64_t> sizes = space_.sizes();
    archive(variables_, sizes, fallback_.sizes, fallback_.optimizer, fallback_.iterate, fallback_.bar,
            caution_, best_value_, peak_gradient_, tolerance_share_);
    Archive::expect(fallback_.iterate.gradient.size() == fallback_.iterate.variables.size() && caution_ >= 1);
    space_.set_sizes(std::move(sizes));
    optimizer_->exchange(archive, variables_.size());
  }

  bool move(Evaluation evaluation, int total) {
    if (const Fallback before = std::exchange(fallback_, {}); !before.sizes.empty()) {
      if (evaluation.steering < before.bar) {
        caution_ = std::min(caution_ * caution_growth, most_caution);
        space_.set_sizes(before.sizes);
        Archive archive(std::string_view(before.optimizer.data(), before.optimizer.size()));
        optimizer_->exchange(archive, before.iterate.variables.size());
        return follow(before.iterate);
      }
      caution_ = std::max(caution_ / caution_easing, 1.0);
    }
    const Iterate iterate{variables_, evaluation.steering,
                          space_.pull_back(variables_, evaluation.gradient, evaluation.free_gradient),
                          progress_at(iteration_, total)};
    if (const double size = root_mean_square(iterate.gradient); size > 0) {
      peak_gradient_ = std::max(peak_gradient_, size);
      tolerance_share_ =
          std::min(tolerance_share_, std::max(size / (tightening_share * peak_gradient_), tightest));
    }
    if (best_value_ == std::numeric_limits<double>::lowest()) {
      first_value_ = iterate.value;
    } else if (polishes_) {
      step_share_ = std::clamp(step_share_ * (iterate.value >= floor() ? step_growth : step_shrinkage),
                               least_step_share, 1.0);
    }
    if (steering_.adapts() && (best_cases_.empty() || iterate.value > best_value_))
      best_cases_ = std::move(evaluation.cases);
    best_value_ = std::max(best_value_, iterate.value);
    return try_reshape(iterate, std::move(evaluation.sensitivities), total - iteration_) || follow(iterate);
  }

  bool try_reshape(const Iterate& iterate, std::vector<Sensitivity> sensitivities, int remaining) {
    const std::optional<double> bar = optimizer_->reshape_bar(iterate.value, best_value_, remaining);
    if (sensitivities.empty() || !bar) return false;
    for (Sensitivity& sensitivity : sensitivities) sensitivity.caution = caution_;
    std::vector<std::int64_t> sizes = space_.sizes();
    const std::optional<Reshaped> reshaped = space_.reshape(variables_, sensitivities);
    if (!reshaped) return false;
    Archive archive;
    optimizer_->exchange(archive, variables_.size());
    const std::string bytes = std::move(archive).written();
    fallback_ = {std::move(sizes), {bytes.begin(), bytes.end()}, iterate, std::max(*bar, floor())};
    variables_ = optimizer_->next_reshaped(space_, iterate, *reshaped);
    return true;
  }

  bool follow(Iterate iterate) {
    iterate.step_share = step_share_;
    std::optional<std::vector<double>> next = optimizer_->next(space_, iterate);
    variables_ = next.value_or(iterate.variables);
    return next.has_value();
  }

  /// While polishing: the value that the design should not fall below.
  double floor() const {
    return polishes_ ? std::midpoint(first_value_, best_value_) : std::numeric_limits<double>::lowest();
  }

  bool update_steering() {
    steered_at_ = iteration_;
    if (best_cases_.empty() || !steering_.update(std::exchange(best_cases_, {}))) return false;
    objective_changes();
    return true;
  }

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
