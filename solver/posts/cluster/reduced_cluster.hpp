// A cluster whose posts have a few currents each.
#pragma once

#include "solver/posts/cluster/current_solver.hpp"

namespace colonnade::posts {

class ReducedCluster final : public Cluster {
 public:
  ReducedCluster(ClusterSetting setting, std::vector<SizeClass> classes);

  SolvedCluster solve(const Illumination& illumination) const override;

 private:
  std::vector<Point> places(std::span<const Index> posts) const;
  Strengths loads_of(const Illumination& illumination) const;
  /// For the light that leaves. It has the patterns of all classes, and a post's strengths are zero but in
  /// its own.
  Emission joined(const Strengths& strengths) const;
  FieldsAt added(const Strengths& strengths, const Illumination& illumination) const;

  ClusterSetting setting_;
  CurrentSolver solver_;
  const FewCurrents& currents_ = solver_.currents;
};

}  // namespace colonnade::posts
