// Paths in the plane of kx for the integral of scattered(kx) exp(i kx x), x >= 0, and their quadrature.
// The base path runs just above the negative real axis and just below the positive one, clear of every pole
// and branch point. Lifted by tens of 1 / x into the upper half-plane, it adds nothing. So for a large x all
// that is left is a hairpin under each cluster of singularities, and the cost does not grow with x.
#pragma once

#include "solver/background/green/terminals.hpp"

namespace colonnade {

struct ContourNode {
  Complex kx, weight;
};

/// Appends Gauss and Legendre's rule of 12 points for a straight segment.
void add_gauss_nodes(Complex from, Complex to, std::vector<ContourNode>& nodes);

/// The base path, with its ends bent up by 45 degrees. It serves every x from 0 to `reach`.
/// The weights include the 1 / (2 pi) of the inverse transform.
std::vector<ContourNode> base_contour(const Terminals& terminals, double reach);

/// The right half of the base path, cut off where the spectrum has died away. Past a short first stretch its
/// nodes share one imaginary part. The terminals must be clear of the faces.
std::vector<ContourNode> flat_contour(const Terminals& terminals, double reach);

/// The hairpins for x in a range with 0 < low < high.
std::vector<ContourNode> hairpin_contour(const Terminals& terminals, Interval x);

}  // namespace colonnade
