// A smaller tree for Q^T T Q, where Q holds a few real profiles across the thickness. It is made from the
// full tree by algebra alone, so the kernel is evaluated only once however often the solver tightens.
#pragma once

#include "solver/grid/hbs/tree.hpp"

namespace colonnade::hbs {

/// Ports are orthonormal, cut off at the absolute `tolerance`, and of even rank.
Tree reduce(const Tree& full, const Matrix& profiles, double tolerance);

/// Those of `matrix` whose values exceed `tolerance`, rounded up to the even count that the vector kernels
/// need. A vector of zeros, with the value 0, may make up that count.
SingularVectors leading_singular_vectors(const Matrix& matrix, double tolerance);

}  // namespace colonnade::hbs
