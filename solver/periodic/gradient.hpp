// With u and q = M u' at a place, and A and p the adjoint's, let
//     G(cross-section) = A^T K u + p^T M^-1 q.
// A sliver of another cross-section there changes the measurement by G(other) - G(own) for each unit of its
// width. An edge that moves makes such a sliver in each course of its row.
#pragma once

#include "solver/periodic/bloch_field.hpp"

namespace colonnade::periodic {

/// Adds to `sum`, which is in the job's unit. Edges that share a wall get the mean of their two one-sided
/// derivatives.
void add_derivatives(const BlochField& forward, const BlochField& adjoint, Derivatives& sum);

}  // namespace colonnade::periodic
