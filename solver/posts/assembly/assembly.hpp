// All posts of a cell or of a finite device, coupled by every mode and order. With T for the posts' responses
// and G for the translations between them, what falls on the posts and what leaves them obey
//     a = outside + G t,        t = T a + fixed.
// G acts on the modes alone. The lists of amplitudes are those of waves/multipoles.hpp, in the device's
// frame, and with the scales of the arrangement's sources.
#pragma once

#include "solver/posts/assembly/close_pairs.hpp"
#include "solver/posts/plan.hpp"

namespace colonnade::posts {

/// Each has a row for each post, with the modes and the waves from outside.
struct Drive {
  Matrix outside;
  /// A current that does not answer to the field, as of a dipole in a post. It may be empty.
  Matrix fixed{};
  /// The same on the walls of those posts, as OutlinePost::wall_under gives it, where they have close
  /// neighbours.
  std::vector<std::pair<Index, Blocks>> fixed_walls{};
};

struct Amplitudes {
  /// a and t. Each has a row for each post, with the modes and the waves from outside.
  Matrix falling, leaving;
  Vector on_walls;  ///< The unknowns of close_pairs.hpp, if there are any.
  double residual = 0;
  int steps = 0;
};

/// Applies about (1 - G T)^-1 in place, to the modes that fall on each post in turn.
using Preconditioner = std::function<void(std::span<Complex>)>;

class Assembly {
 public:
  /// The model and the arrangement must outlive it. `poll` may be empty. `bytes` is for Responses.
  Assembly(const Device& device, const Model& model, const Arrangement& arrangement, const Plan& plan,
           std::function<void()> poll, double bytes = 2e9);

  const Model& model;
  const Arrangement& arrangement;
  const Responses responses;
  /// Null if there are none.
  const ClosePairs* close_pairs() const { return close_pairs_.get(); }
  /// G, from the posts to themselves.
  const Translations& translations() const { return *translations_; }

  /// By GMRES, to the plan's residual. Throws RunError if that is not reached. Its basis may take `bytes`.
  Amplitudes solve(const Drive& drive, const Preconditioner& preconditioner = {}, double bytes = 1e9) const;
  /// What leaves the posts, without a fixed current, for what a solve has found to fall on them.
  Matrix leaving(const Matrix& falling, std::span<const Complex> on_walls) const;

 private:
  double residual_;
  std::function<void()> poll_;
  std::vector<double> weights_, inverse_weights_;  ///< Of each mode, in the residual.
  std::unique_ptr<ClosePairs> close_pairs_;
  std::unique_ptr<Translations> translations_;
};

}  // namespace colonnade::posts
