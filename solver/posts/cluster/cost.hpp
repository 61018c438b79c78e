// What a cluster will take, and so which kind is made.
#pragma once

#include "solver/posts/cluster/size_classes.hpp"
#include "solver/posts/plan.hpp"

namespace colonnade::posts {

/// What GMRES may take for its basis, if one vector has so many bytes. It restarts when that is full.
double basis_bytes(const Plan& plan, double vector_bytes);

/// A whole cluster's residual is in the modes, where the posts' resonances magnify it about this many times.
inline constexpr double residual_magnification = 3;

/// The classes of a ReducedCluster, or with `whole` of a WholeCluster's preconditioner. Empty if the posts
/// cannot be reduced to a few currents, or are too few to repay the libraries.
std::vector<SizeClass> classes_that_pay(const Device& device, bool whole);

/// What a cluster is asked to do.
struct ClusterTask {
  int light_waves = 0;
  int solves = 1;
  bool whole = false;  ///< Whether it must be a WholeCluster.
};

/// For posts that scatter as strongly as those of a lens. Weaker ones take less.
Cost cluster_cost(const Device& device, const Plan& plan, const ClusterTask& task);

/// Why the posts cannot be solved as a cluster, if so.
std::optional<std::string> cluster_objection(const Device& device, const Plan& plan, const ClusterTask& task);

}  // namespace colonnade::posts
