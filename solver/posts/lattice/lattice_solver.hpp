// Solves a = load + G t a for posts on a lattice, in the currents of currents.hpp.
//
// The design is folded along its mirrors (folding.hpp), and each class of symmetry that the load excites is
// solved by GMRES, in single precision. G is a convolution (spectrum.hpp, coupling.hpp), and so is the
// preconditioner (mean_lattice.hpp). A lens's far field errs by about the residual, and its focus by a tenth
// of it.
#pragma once

#include <memory>

#include "solver/posts/lattice/currents.hpp"
#include "solver/posts/lattice/responses.hpp"
#include "solver/posts/lattice/sites.hpp"

namespace colonnade::posts {

/// Of the solver's memory, for the sums of the posts' shares.
inline constexpr double blended_share = 0.15;

struct LatticeOptions {
  double tolerance = 1e-3;  ///< The relative error that the tables of G may add.
  double residual = 3e-3;   ///< |load + G t a - a| / |load|.
  double bytes = 8e9;       ///< For all that the solver holds. `lattice_cost` says if it needs more.
  std::function<void()> poll;
};

/// The posts' kinds, sizes and rotations say which mirrors the design has.
struct LatticeDesign {
  const Sites& sites;
  std::span<const Post> posts;
  std::span<const int> kinds;
};

struct LatticeSolution {
  Strengths currents;  ///< x = t a.
  int steps = 0;       ///< Of all the classes of symmetry together.
};

class LatticeSolver {
 public:
  /// It keeps no reference to its arguments.
  LatticeSolver(const Currents& currents, const LatticeDesign& design, const ResponseTable& responses,
                LatticeOptions options);
  ~LatticeSolver();

  /// Here a load or a list of currents has, for each post in turn, a number for each of `Currents::slots`.
  /// The load is freed early, so move it in. `guess` is empty, or has currents near the answer.
  /// Throws RunError if the solve does not converge.
  LatticeSolution solve(Strengths load, Strengths guess = {}) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

struct LatticeCost {
  double seconds = 0;  ///< On one thread, for the set-up and one load.
  double bytes = 0;    ///< At the peak.
};
/// For so many currents, of orders up to `orders`. A symmetric design takes a solve for each class of
/// symmetry that its load has. `classes` has a bit for each Parity that it would have under both mirrors.
/// `height` is the posts', in wavelengths.
LatticeCost lattice_cost(const LatticeDesign& design, int currents, int orders, unsigned classes,
                         double height, const LatticeOptions& options);

}  // namespace colonnade::posts
