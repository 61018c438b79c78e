// A finite device whose posts stand anywhere. A few posts keep every mode and order, in an Assembly. Many are
// reduced to a few currents each, as on a lattice, if their circles do not meet.
#pragma once

#include "solver/posts/light/illumination.hpp"
#include "solver/posts/near/near_field.hpp"

namespace colonnade::posts {

/// All that it refers to must outlive the cluster. `poll` may be empty.
struct ClusterSetting {
  const Device& device;
  const Plan& plan;
  const Model& model;
  const LightWaves& light;  ///< The model's.
  std::function<void()> poll;
};

struct SolvedCluster {
  Emission emission;  ///< Its patterns have the light waves alone.
  /// What the posts add to the field among them. The cluster and the illumination must outlive it.
  FieldsAt added;
  double residual = 0;
  int steps = 0;
};

class Cluster {
 public:
  virtual ~Cluster() = default;
  /// Throws RunError if the solve does not converge.
  virtual SolvedCluster solve(const Illumination& illumination) const = 0;
};

/// The quicker kind for this device.
std::unique_ptr<Cluster> make_cluster(const ClusterSetting& setting);

std::vector<Point> places_of(std::span<const Post> posts);

}  // namespace colonnade::posts
