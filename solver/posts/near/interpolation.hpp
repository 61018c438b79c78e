// Lagrange's interpolation between the six nearest of some uneven nodes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/numbers.hpp"

namespace colonnade::posts {

class Interpolation {
 public:
  static constexpr int taps = 6;
  /// The radians by which a wave may turn from one node to the next. It errs by 1 / 200 of their sixth power.
  static double phase_step(double tolerance) { return std::pow(200 * tolerance, 1.0 / taps); }

  /// From 0 to `length`, with about `density(t)` nodes in a unit of length.
  Interpolation(double length, const auto& density) : nodes_{0} {
    while (nodes_.back() < length)
      nodes_.push_back(nodes_.back() + 1 / std::max(density(nodes_.back()), taps / length));
    const double shrink = length / nodes_.back();
    for (double& node : nodes_) node *= shrink;
    scales_.resize(nodes_.size() - taps + 1, {1, 1, 1, 1, 1, 1});
    for (std::size_t first = 0; first < scales_.size(); ++first) {
      for (int i = 0; i < taps; ++i)
        for (int j = 0; j < taps; ++j)
          scales_[first][i] /= i == j ? 1 : nodes_[first + i] - nodes_[first + j];
    }
  }

  const std::vector<double>& nodes() const { return nodes_; }

  struct Stencil {
    Index first = 0;
    std::array<double, taps> weights{};
  };
  Stencil at(double t) const noexcept {
    const Index first =
        std::upper_bound(nodes_.begin() + taps / 2, nodes_.end() - taps / 2, t) - nodes_.begin() - taps / 2;
    Stencil found{first, scales_[first]};
    double left = 1, right = 1;
    for (int i = 1; i < taps; ++i) {
      found.weights[i] *= left *= t - nodes_[first + i - 1];
      found.weights[taps - 1 - i] *= right *= t - nodes_[first + taps - i];
    }
    return found;
  }

 private:
  std::vector<double> nodes_;
  std::vector<std::array<double, taps>> scales_;  ///< For each stencil.
};

}  // namespace colonnade::posts
