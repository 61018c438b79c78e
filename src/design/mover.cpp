#include "design/mover.hpp"

#include <algorithm>
#include <utility>

namespace colonnade {
namespace {

/// Of the run. Later, a new feature would have no time to settle.
constexpr double last_reshape = 0.8;
/// Caution grows by this when a change is undone, and eases by this when one is kept.
constexpr double caution_growth = 3;
constexpr double caution_easing = 1.5;
constexpr double most_caution = 100;

/// Solves tighten once the gradient is below this share of its peak, in proportion.
constexpr double tightening_share = 0.1;
/// Of the optimizer's loosest tolerance.
constexpr double tightest = 0.2;

/// The gradient counts as zero if moving the edges by a wavelength would change the objective by less.
constexpr double negligible_change = 1e-9;

double progress_at(int iteration, int total) {
  return std::min(1.0, iteration / std::max(1.0, total - 1.0));
}

}  // namespace

Request Mover::request(int iteration, int total) const {
  Request request;
  request.gradient = request.smooth_worst = true;
  const bool welcome =
      progress_at(iteration, total) < last_reshape && optimizer_->welcomes_reshape(iteration);
  request.sensitivity = !frozen_ && (variables_.empty() || welcome);
  request.tolerance = tolerance_share_ * optimizer_->loosest_tolerance();
  return request;
}

bool Mover::advance(Evaluation evaluation, int iteration, int total) {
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
  const Iterate iterate{variables_, evaluation.steering, space_.pull_back(variables_, evaluation.gradient),
                        progress_at(iteration, total)};
  if (const double size = root_mean_square(iterate.gradient); size > 0) {
    peak_gradient_ = std::max(peak_gradient_, size);
    tolerance_share_ =
        std::min(tolerance_share_, std::max(size / (tightening_share * peak_gradient_), tightest));
  }
  best_value_ = std::max(best_value_, iterate.value);
  return try_reshape(iterate, std::move(evaluation.sensitivities), total - iteration) || follow(iterate);
}

bool Mover::try_reshape(const Iterate& iterate, std::vector<Sensitivity> sensitivities, int remaining) {
  const std::optional<double> bar = optimizer_->reshape_bar(iterate.value, best_value_, remaining);
  if (sensitivities.empty() || !bar) return false;
  for (Sensitivity& sensitivity : sensitivities) sensitivity.caution = caution_;
  std::vector<std::int64_t> sizes = space_.sizes();
  const std::optional<Reshaped> reshaped = space_.reshape(variables_, sensitivities);
  if (!reshaped) return false;
  Archive archive;
  optimizer_->exchange(archive, variables_.size());
  const std::string bytes = std::move(archive).written();
  fallback_ = {std::move(sizes), {bytes.begin(), bytes.end()}, iterate, *bar};
  variables_ = optimizer_->next_reshaped(space_, iterate, *reshaped);
  return true;
}

bool Mover::follow(const Iterate& iterate) {
  std::optional<std::vector<double>> next = optimizer_->next(space_, iterate);
  variables_ = next.value_or(iterate.variables);
  return next.has_value();
}

bool Mover::stuck(const Evaluation& evaluation, double wavelength) const {
  const std::vector<double> gradient = space_.pull_back(variables_, evaluation.gradient);
  const double change = root_mean_square(gradient) * static_cast<double>(gradient.size()) * wavelength;
  return change <= negligible_change * std::abs(evaluation.steering);
}

void Mover::change_fidelity() {
  // Values from different fidelities cannot be compared.
  fallback_ = {};
  best_value_ = std::numeric_limits<double>::lowest();
  optimizer_->change_fidelity(variables_);
}

void Mover::exchange(Archive& archive) {
  std::vector<std::int64_t> sizes = space_.sizes();
  archive(variables_, sizes, fallback_.sizes, fallback_.optimizer, fallback_.iterate, fallback_.bar, caution_,
          best_value_, peak_gradient_, tolerance_share_);
  Archive::expect(fallback_.iterate.gradient.size() == fallback_.iterate.variables.size() && caution_ >= 1);
  space_.set_sizes(std::move(sizes));
  optimizer_->exchange(archive, variables_.size());
}

}  // namespace colonnade
