// A cluster that keeps every mode and order of every post, as a dipole among the posts needs.
#pragma once

#include "solver/posts/cluster/cluster.hpp"

namespace colonnade::posts {

class WholeCluster final : public Cluster {
 public:
  explicit WholeCluster(ClusterSetting setting);

  SolvedCluster solve(const Illumination& illumination) const override;

  const Assembly& assembly() const { return assembly_; }
  /// Throws RunError if the solve does not converge.
  Amplitudes amplitudes(const Drive& drive) const;
  /// Its patterns have the light waves alone.
  Emission emission(const Amplitudes& amplitudes) const;

 private:
  ClusterSetting setting_;
  Plan plan_;  ///< The assembly's.
  std::unique_ptr<Arrangement> arrangement_;
  Assembly assembly_;
  Preconditioner preconditioner_;
};

}  // namespace colonnade::posts
