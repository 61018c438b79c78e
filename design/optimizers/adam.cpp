// Adam, with Nesterov's look-ahead. With g the gradient, the moments are
//     m <- beta1 m + (1 - beta1) g,        s <- beta2 s + (1 - beta2) g^2,
// and the direction is (beta1 m + (1 - beta1) g) / sqrt(s), each corrected for its start at zero.
#include <algorithm>
#include <numeric>

#include "design/optimizers/stepping.hpp"

namespace colonnade {
namespace {

/// In wavelengths. Longer steps throw parts of a wide lens into resonances of its slab.
constexpr double adam_step = 0.007;
/// A far shorter memory of the squares than is usual, so that an edge soon recovers from a resonance.
constexpr double default_beta1 = 0.88, default_beta2 = 0.85;
/// A long run has the time to recover from those, and ends higher with longer steps and memories. Its
/// defaults move to these as its iterations go through `long_run`. They do harm once the topology changes.
constexpr double long_step_ratio = 2, long_beta1 = 0.96, long_beta2 = 0.97;
constexpr Interval long_run{100, 200};
/// Added to sqrt(s), as a share of its typical size, so that an edge in the dark stays where it is.
constexpr double floor_share = 1e-3;

double mean(const std::vector<double>& values) {
  return values.empty()
             ? 0
             : std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double longevity_of(double iterations) {
  return std::clamp((iterations - long_run.low) / long_run.length(), 0.0, 1.0);
}

class Adam : public SteppingOptimizer {
 public:
  Adam(const StepOptions& steps, double wavelength, std::optional<double> beta1, std::optional<double> beta2,
       double longevity)
      : SteppingOptimizer(steps, adam_step * wavelength),
        beta1_(beta1),
        beta2_(beta2),
        longevity_(longevity) {}

  void plan(int total) override {
    // Momentum crosses a flat valley fastest if it lasts as the root of the time that the crossing may take.
    longevity_ = total > long_run.high ? std::sqrt(total / long_run.high) : longevity_of(total);
  }

  void exchange(Archive& archive, std::size_t count) override {
    archive(momentum_, squares_, momentum_weight_, squares_weight_, longevity_);
    Archive::expect(longevity_ >= 0 && std::isfinite(longevity_));
    Archive::expect(momentum_.size() == squares_.size() && (momentum_.empty() || momentum_.size() == count));
  }

 private:
  double memory(double usual, double in_long_run) const {
    return longevity_ <= 1 ? std::lerp(usual, in_long_run, longevity_) : 1 - (1 - in_long_run) / longevity_;
  }

  std::vector<double> direction(const std::vector<double>& gradient) override {
    const double beta1 = beta1_.value_or(memory(default_beta1, long_beta1));
    const double beta2 = beta2_.value_or(memory(default_beta2, long_beta2));
    momentum_.resize(gradient.size());
    squares_.resize(gradient.size());
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      momentum_[i] = beta1 * momentum_[i] + (1 - beta1) * gradient[i];
      squares_[i] = beta2 * squares_[i] + (1 - beta2) * gradient[i] * gradient[i];
    }
    momentum_weight_ = beta1 * momentum_weight_ + (1 - beta1);
    squares_weight_ = beta2 * squares_weight_ + (1 - beta2);
    const double floor = floor_share * std::sqrt(mean(squares_) / squares_weight_);
    std::vector<double> result(gradient.size());
    for (std::size_t i = 0; floor > 0 && i < result.size(); ++i) {
      const double ahead =
          (beta1 * momentum_[i] + (1 - beta1) * gradient[i]) / (beta1 * momentum_weight_ + 1 - beta1);
      result[i] = ahead / (std::sqrt(squares_[i] / squares_weight_) + floor);
    }
    return result;
  }

  void carry_over(const Reshaped& reshaped) override {
    momentum_ = carried(momentum_, reshaped, 0);
    squares_ = carried(squares_, reshaped, mean(squares_));
    longevity_ = 0;
  }

  double boldness() const override { return std::lerp(1.0, long_step_ratio, std::min(longevity_, 1.0)); }

  std::optional<double> beta1_, beta2_;
  double longevity_;  ///< From 0 for a short run's defaults to 1 for a long one's. Past 1 it stretches the
                      ///< memories.
  std::vector<double> momentum_, squares_;
  double momentum_weight_ = 0, squares_weight_ = 0;  ///< 1 - beta^steps.
};

std::optional<double> read_beta(const Options& options, const std::string& key) {
  if (!options.has(key)) return {};
  const double beta = options.number(key);
  options.require(beta >= 0 && beta < 1, key, "must be at least 0 and below 1");
  return beta;
}

}  // namespace

OptimizerFactory read_adam(const Options& options) {
  const auto iterations = static_cast<double>(options.integer_or("iterations", 0));
  const double longevity = longevity_of(iterations);
  return [steps = StepOptions(options), beta1 = read_beta(options, "beta1"),
          beta2 = read_beta(options, "beta2"), longevity](const OptimizerTask& task) {
    return std::make_unique<Adam>(steps, task.wavelength, beta1, beta2, longevity);
  };
}

}  // namespace colonnade
