// Solves a = load + G t a for posts with a few currents each.
#pragma once

#include "solver/posts/cluster/current_sums.hpp"
#include "solver/posts/cluster/neighbourhoods.hpp"
#include "solver/posts/krylov.hpp"

namespace colonnade::posts {

class CurrentSolver {
 public:
  CurrentSolver(const ClusterSetting& setting, std::vector<SizeClass> classes);

  const FewCurrents currents;

  struct Solution {
    Strengths strengths;  ///< t a.
    KrylovSummary summary;
  };
  /// Throws RunError if the residual is not reached.
  Solution solve(const Strengths& loads, double residual) const;

 private:
  Plan plan_;
  std::function<void()> poll_;
  CurrentSums sums_;
  Neighbourhoods neighbourhoods_;
};

}  // namespace colonnade::posts
