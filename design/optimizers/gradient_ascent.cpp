// Gradient ascent. The direction is the gradient over its root mean square, clipped.
#include <algorithm>

#include "design/optimizers/stepping.hpp"

namespace colonnade {
namespace {

class GradientAscent : public SteppingOptimizer {
 public:
  /// In wavelengths.
  static constexpr double default_step = 0.008;

  using SteppingOptimizer::SteppingOptimizer;
  void exchange(Archive& /*archive*/, std::size_t /*count*/) override {}

 private:
  Values direction(const Values& gradient) override {
    // A resonant pillar has a gradient far above the rest, and would be thrown past its resonance.
    constexpr double clip = 2;
    const double typical = root_mean_square(gradient);
    Values result(gradient.size());
    for (std::size_t i = 0; typical > 0 && i < result.size(); ++i)
      result[i] = std::clamp(gradient[i] / typical, -clip, clip);
    return result;
  }
};

}  // namespace

OptimizerFactory read_gradient_ascent(const Options& options) {
  return [steps = StepOptions(options)](const OptimizerTask& task) {
    return std::make_unique<GradientAscent>(steps, GradientAscent::default_step * task.wavelength);
  };
}

}  // namespace colonnade
