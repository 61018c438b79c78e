// What the optimizers share that compare values, and learn the curvature by subtracting gradients.
#pragma once

#include <cmath>

#include "design/optimizers/optimizer.hpp"

namespace colonnade {

class CurvatureOptimizer : public Optimizer {
 public:
  /// In wavelengths: about how far the first trial moves.
  static constexpr double default_step = 0.004;

  /// A difference of gradients needs tighter solves than a direction does.
  double loosest_tolerance() const final { return 2e-3; }
  bool welcomes_reshape(int iteration) const final {
    return iteration == first_reshape || iteration % reshape_period == reshape_period - 1;
  }

 protected:
  void note_sizes(const Values& gradient) {
    sizes_.resize(gradient.size());
    for (std::size_t i = 0; i < sizes_.size(); ++i)
      sizes_[i] = std::hypot(std::sqrt(size_memory) * sizes_[i], gradient[i]);
  }
  /// For each variable, its recent squared gradient over that of all. It is large for a resonant pillar,
  /// whose curvature is too, and small for an edge in the dark.
  Values relative_squares() const {
    Values squares = sizes_;
    const double typical = root_mean_square(sizes_);
    for (double& each : squares) each = std::pow(each / typical, 2) + square_floor;
    return squares;
  }

  Values sizes_;  ///< The root of each variable's running sum of squared gradients.

 private:
  /// Trying a change of topology costs an iteration, so after an early trial they are rare.
  static constexpr int first_reshape = 5, reshape_period = 15;
  /// The share of that running sum which each evaluation keeps.
  static constexpr double size_memory = 0.9;
  /// It keeps an edge in the dark from getting a great weight.
  static constexpr double square_floor = 0.05;
};

}  // namespace colonnade
