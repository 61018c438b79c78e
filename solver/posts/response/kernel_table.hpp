// The Green's function G = (i / 4) H_0(beta r) of each mode on both sides of a wall, at fixed distances r.
//
// On each of some panels, G is a polynomial in log r, and below the first panel it is a straight line in it.
// So any integral of G over an outline is a sum over the table's nodes, whose weights suit all modes at once.
#pragma once

#include <array>
#include <cmath>

#include "solver/posts/response/block_kernels.hpp"
#include "solver/posts/response/blocks.hpp"

namespace colonnade::posts {

class KernelTable {
 public:
  /// The rows of `kernels`: G, beta^2 G and -r dG / dr.
  enum Kernel { Green, Squared, Flux };

  /// Up to the distance `reach`. A table that reaches further starts with the same nodes.
  KernelTable(const Vector& inner_beta, const Vector& outer_beta, double richness, double reach);

  double reach() const { return std::exp(edges_.back()); }
  /// 1 over the largest |beta|. Within it, every G is a logarithm.
  double finest() const { return finest_; }
  /// The nodes that serve these distances.
  Range nodes_for(Interval distances) const;
  /// Sets a sample's `radial` and its `node`, which counts from the first of `nodes`.
  void interpolate(double log_distance, Range nodes, BlockKernels::Sample& sample) const;
  /// With a column for each node.
  BlockView kernels(bool inner) const { return inner ? inner_ : outer_; }

 private:
  double finest_;
  std::vector<double> edges_;  ///< Of the panels, in log r.
  std::array<double, radial_nodes> places_{}, barycentric_{};
  Blocks inner_, outer_;
};

}  // namespace colonnade::posts
