// With u and q = M u' on a wall, and A and p the adjoint's, let
//     G(section) = A^T K u + p^T M^-1 q,
// which in that section's amplitudes is the sum of beta^2 A u + A' u'. A measurement changes with the wall's
// place by G(left) - G(right). A sliver of another section gains G(other) - G(own) for each unit of its
// width.
#pragma once

#include "solver/walls/interior.hpp"

namespace colonnade::walls {

/// A source and its field.
struct Solved {
  const Loads& loads;
  const ChainField& field;
};

/// The share of these fields' segments in Re of the derivative by each edge, for lengths in wavelengths.
/// An edge that shares its wall gets the mean of its two one-sided derivatives.
template <class Real>
Edges edge_gradient(ChainView view, const Edges& edges, const ChainField& forward, const ChainField& adjoint);

/// The same for a sliver of a row's pillar at each of `places`, which rise.
template <class Real>
std::vector<double> sliver_gains(ChainView view, Layout& layout, int row, const Lattice& places,
                                 Solved forward, Solved adjoint);

}  // namespace colonnade::walls
