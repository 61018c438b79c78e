// Compares the adjoint gradient g at the start v with central differences along a few directions d:
//     g . d   against   (f(v + s d) - f(v - s d)) / 2s.
#pragma once

#include <functional>
#include <string>

#include "design/problem.hpp"

namespace colonnade {

struct DirectionCheck {
  std::string name;
  double adjoint = 0, finite_difference = 0;
  double error = 0;  ///< Their difference, over the size that such a derivative has.
};

struct GradientCheck {
  double objective = 0;
  std::vector<DirectionCheck> directions;
  double error = 0;      ///< The largest.
  double threshold = 0;  ///< That it must stay under.
  bool passed = false;
};

/// Solves far more tightly than the job asks. Throws InputError if there is no objective or no variable.
GradientCheck check_gradient(const Problem& problem, const std::function<void()>& poll = {});

}  // namespace colonnade
