// The single and the double layer of each mode, for the functions of outline_basis.hpp.
//
// With the value u and the slope v of psi on the outline, let S v be the integral of G v, and D u that of
// u dG / dn. Then psi is S v - D u inside, and a psi that leaves is D u - S v outside. For two pairs
// x = (u, v) and y = (p, q), let
//     Q(x, y) = <p', S u'> - beta^2 <p n, S (u n)> + <q, D u> + <v, D p> - <q, S v>,
//     {x, y} = <u, q> - <v, p>,
// where a prime is the derivative along the outline. The first two terms are Maue's form of the double
// layer's normal slope. For every y, Q(x, y) = -{x, y} / 2 if x is regular inside, and {x, y} / 2 if it
// leaves.
//
// As beta goes to 0, a TE and a TM mode cancel, by Cauchy and Riemann's equations. They do so here too,
// because all terms share one S, and because <p', D u> = <u', D p> at beta = 0 is imposed on the quadrature.
#pragma once

#include "solver/posts/response/kernel_table.hpp"
#include "solver/posts/response/outline_basis.hpp"

namespace colonnade::posts {

/// Some of an outline's functions. Lists of them have the values first.
struct WallFunctions {
  Range values, slopes;

  int count() const { return values.count + slopes.count; }
};

/// The weights of a table's nodes in Q.
class LayerWeights {
 public:
  /// Of an outline with itself, for functions of one symmetry at a time. The basis must outlive it.
  LayerWeights(const OutlineBasis& basis, const KernelTable& table);
  /// With x on one outline and y on another. `nodes` are a rule on the latter, moved into the former's frame,
  /// and `distances` holds all those between the two.
  LayerWeights(const OutlineBasis& source, const OutlineBasis& tested, std::span<const WallNode> nodes,
               const KernelTable& table, Interval distances);

  /// Q for the modes of these kernels, with a row for each function as x, and a column for each as y.
  Blocks form(BlockView kernels, WallFunctions source, WallFunctions tested) const;

 private:
  void integrate(std::span<const WallNode> nodes, const KernelTable& table);
  void impose_symmetries();

  const OutlineBasis &source_, &tested_;
  bool is_own_;
  Range nodes_;
  /// A row for each function as y, with the nodes' weights for each function as x in turn. They are those of
  /// <q, S v>, <q, D u>, <p n, S (u n)> and <v, D p>. An outline with itself needs no last one.
  std::array<RealMatrix, 4> terms_;
};

/// D u - S v at a point off the outline, for the modes on one side. The rows are psi and its slopes along x
/// and y, and each function has a column. The table reaches all of the outline from the point.
Blocks layer_potentials(const OutlineBasis& basis, const KernelTable& table, bool inner, Point point);

}  // namespace colonnade::posts
