// Adam, with Nesterov's look-ahead: the direction is (beta1 m + (1 - beta1) g) / sqrt(s).

#include <algorithm>
#include <numeric>

#include "design/optimizers/stepping.hpp"

namespace colonnade {
namespace {

double mean(const Values& values) {
  if (values.empty()) return 0;
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

class Adam : public SteppingOptimizer {
 public:
  Adam(const StepOptions& steps, double wavelength, std::optional<double> beta1, std::optional<double> beta2,
       double iterations)
      : SteppingOptimizer(steps, default_step * wavelength),
        beta1_(beta1),
        beta2_(beta2),
        run_length_(length_of(iterations)) {}

  void plan(int total) override {
    // Momentum crosses a flat valley fastest if it lasts as the root of the time that the crossing may take.
    run_length_ = total > long_run.high ? std::sqrt(total / long_run.high) : length_of(total);
  }

  void exchange(Archive& archive, std::size_t count) override {
    auto& [momentum, squares, momentum_weight, squares_weight] = moments_;
    archive(momentum, squares, momentum_weight, squares_weight, run_length_);
    Archive::expect(run_length_ >= 0 && std::isfinite(run_length_));
    Archive::expect(momentum.size() == squares.size() && (momentum.empty() || momentum.size() == count));
  }

 private:
  /// In wavelengths. Longer steps throw parts of a wide lens into resonances of its slab.
  static constexpr double default_step = 0.007;
  /// A far shorter memory of the squares than is usual, so that an edge soon recovers from a resonance.
  static constexpr double default_beta1 = 0.88, default_beta2 = 0.85;
  /// A long run has the time to recover from those, and ends higher with longer steps and memories. Its
  /// defaults move to these as its iterations go through `long_run`. They do harm once the topology changes.
  static constexpr double long_step_ratio = 2, long_beta1 = 0.96, long_beta2 = 0.97;
  static constexpr Interval long_run{100, 200};
  /// Added to sqrt(s), as a share of its typical size, so that an edge in the dark stays where it is.
  static constexpr double floor_share = 1e-3;

  static double length_of(double iterations) {
    return std::clamp((iterations - long_run.low) / long_run.length(), 0.0, 1.0);
  }
  double memory(double usual, double in_long_run) const {
    return run_length_ <= 1 ? std::lerp(usual, in_long_run, run_length_)
                            : 1 - (1 - in_long_run) / run_length_;
  }

  Values direction(const Values& gradient) override {
    const double beta1 = beta1_.value_or(memory(default_beta1, long_beta1));
    const double beta2 = beta2_.value_or(memory(default_beta2, long_beta2));
    moments_.add(gradient, beta1, beta2);
    const double floor = floor_share * std::sqrt(mean(moments_.squares) / moments_.squares_weight);
    const double weight = beta1 * moments_.momentum_weight + 1 - beta1;
    Values result(gradient.size());
    for (std::size_t i = 0; floor > 0 && i < result.size(); ++i)
      result[i] =
          (beta1 * moments_.momentum[i] + (1 - beta1) * gradient[i]) / weight / (moments_.size(i) + floor);
    return result;
  }

  void carry_over(const Reshaped& reshaped) override {
    moments_.momentum = carried(moments_.momentum, reshaped, 0);
    moments_.squares = carried(moments_.squares, reshaped, mean(moments_.squares));
    run_length_ = 0;
  }

  double step_factor() const override { return std::lerp(1.0, long_step_ratio, std::min(run_length_, 1.0)); }

  std::optional<double> beta1_, beta2_;
  /// From 0 for a short run's defaults to 1 for a long one's. Past 1 it stretches the memories.
  double run_length_;
  AdamMoments moments_;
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
  return [steps = StepOptions(options), beta1 = read_beta(options, "beta1"),
          beta2 = read_beta(options, "beta2"), iterations](const OptimizerTask& task) {
    return std::make_unique<Adam>(steps, task.wavelength, beta1, beta2, iterations);
  };
}

}  // namespace colonnade
