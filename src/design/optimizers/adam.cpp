// Adam, with Nesterov's look-ahead. With g the gradient, the moments are
//     m <- beta1 m + (1 - beta1) g,        s <- beta2 s + (1 - beta2) g^2,
// and the direction is (beta1 m + (1 - beta1) g) / sqrt(s), each corrected for its start at zero.
#include <numeric>

#include "design/optimizers/stepping.hpp"

namespace colonnade {
namespace {

/// In wavelengths. Longer steps keep throwing parts of a wide lens into resonances of its slab.
constexpr double default_step = 0.007;
/// A far shorter memory of the squares than is usual, so that an edge soon recovers from a resonance.
constexpr double default_beta1 = 0.88, default_beta2 = 0.85;
/// Added to sqrt(s), as a share of its typical size, so that an edge in the dark stays where it is.
constexpr double floor_share = 1e-3;

double mean(const std::vector<double>& values) {
  return values.empty()
             ? 0
             : std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

class Adam : public SteppingOptimizer {
 public:
  Adam(const StepOptions& steps, double wavelength, double beta1, double beta2)
      : SteppingOptimizer(steps, default_step * wavelength), beta1_(beta1), beta2_(beta2) {}

  void exchange(Archive& archive, std::size_t count) override {
    archive(momentum_, squares_, momentum_weight_, squares_weight_);
    Archive::expect(momentum_.size() == squares_.size() && (momentum_.empty() || momentum_.size() == count));
  }

 private:
  std::vector<double> direction(const std::vector<double>& gradient) override {
    momentum_.resize(gradient.size());
    squares_.resize(gradient.size());
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      momentum_[i] = beta1_ * momentum_[i] + (1 - beta1_) * gradient[i];
      squares_[i] = beta2_ * squares_[i] + (1 - beta2_) * gradient[i] * gradient[i];
    }
    momentum_weight_ = beta1_ * momentum_weight_ + (1 - beta1_);
    squares_weight_ = beta2_ * squares_weight_ + (1 - beta2_);
    const double floor = floor_share * std::sqrt(mean(squares_) / squares_weight_);
    std::vector<double> result(gradient.size());
    for (std::size_t i = 0; floor > 0 && i < result.size(); ++i) {
      const double ahead =
          (beta1_ * momentum_[i] + (1 - beta1_) * gradient[i]) / (beta1_ * momentum_weight_ + 1 - beta1_);
      result[i] = ahead / (std::sqrt(squares_[i] / squares_weight_) + floor);
    }
    return result;
  }

  void carry_over(const Reshaped& reshaped) override {
    momentum_ = carried(momentum_, reshaped, 0);
    squares_ = carried(squares_, reshaped, mean(squares_));
  }

  double beta1_, beta2_;
  std::vector<double> momentum_, squares_;
  double momentum_weight_ = 0, squares_weight_ = 0;  ///< 1 - beta^steps.
};

double read_beta(const Options& options, const std::string& key, double fallback) {
  const double beta = options.number_or(key, fallback);
  options.require(beta >= 0 && beta < 1, key, "must be at least 0 and below 1");
  return beta;
}

}  // namespace

OptimizerFactory read_adam(const Options& options) {
  return [steps = StepOptions(options), beta1 = read_beta(options, "beta1", default_beta1),
          beta2 = read_beta(options, "beta2", default_beta2)](double wavelength) {
    return std::make_unique<Adam>(steps, wavelength, beta1, beta2);
  };
}

}  // namespace colonnade
