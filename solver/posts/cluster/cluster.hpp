// A finite device whose posts stand anywhere. A few posts keep every mode and order, in an Assembly. Many
// circles are reduced to a few currents each, as on a lattice.
#pragma once

#include "solver/posts/near/near_field.hpp"

namespace colonnade::posts {

struct SolvedCluster {
  Emission emission;
  /// What the posts add to the field among them. The cluster must outlive it.
  FieldsAt added;
  double residual = 0;
  int steps = 0;
};

class Cluster {
 public:
  virtual ~Cluster() = default;
  /// Throws RunError if the solve does not converge. What `light` refers to must outlive the result.
  virtual SolvedCluster solve(const LightOnPosts& light) const = 0;
};

/// With every mode and order of every post, as a dipole among the posts needs.
class WholeCluster final : public Cluster {
 public:
  WholeCluster(const Device& device, const Plan& plan, const Model& model, std::function<void()> poll);

  SolvedCluster solve(const LightOnPosts& light) const override;

  const Assembly& assembly() const { return assembly_; }
  Amplitudes amplitudes(const Drive& drive) const;
  Emission emission(const Amplitudes& amplitudes) const;

 private:
  const Device& device_;
  const Plan& plan_;
  std::function<void()> poll_;
  std::unique_ptr<Arrangement> arrangement_;
  Assembly assembly_;
};

/// The quicker kind for this device. All but `poll`, which may be empty, must outlive it.
std::unique_ptr<Cluster> make_cluster(const Device& device, const Plan& plan, const Model& model,
                                      std::function<void()> poll);

/// What a cluster is asked to do.
struct ClusterTask {
  int light_waves = 0;
  int solves = 1;
  bool whole = false;  ///< Whether it must be a WholeCluster.
};

Cost cluster_cost(const Device& device, const Plan& plan, const ClusterTask& task);

/// Why the posts cannot be solved as a cluster, if so. It takes no time.
std::optional<std::string> cluster_objection(const Device& device, const Plan& plan, const ClusterTask& task);

}  // namespace colonnade::posts
