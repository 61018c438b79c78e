// What the whole vector field needs beside the basis N: the broken basis D that holds N's slopes, and the TM
// modes in it. With d the mass of D, G the slopes and Ne the mass of N under the permittivity, a TM mode
// obeys
//     (k^2 d - d G Ne^-1 G^T d) h = beta^2 (d / permittivity) h,
// where h is its magnetic field along the layers.
#pragma once

#include "solver/thickness/basis.hpp"

namespace colonnade::walls {

/// D has a Lagrange polynomial for each of Gauss's nodes in an element, and a constant for each outer
/// element.
struct BrokenBasis {
  explicit BrokenBasis(const Basis& basis);

  /// The weights of the functions from `firsts[shapes.element]` on, in a value that N reads by `shapes`.
  std::vector<double> values_for(const Basis& basis, const Shapes& shapes) const;

  Vector weights;  ///< Its mass matrix is diagonal.
  Matrix slopes;   ///< From N's coefficients to those of the slope.
  std::vector<double> heights;
  std::vector<int> firsts;  ///< For each element, and one past the last.
};

struct TmModes {
  TmModes() = default;
  /// With a permittivity for each element. The basis must be one for TE.
  TmModes(const Basis& basis, const BrokenBasis& broken, const Vector& of_elements);

  Vector permittivities;  ///< At the nodes of D.
  Vector squares;         ///< beta^2.
  Matrix magnetic;        ///< Each h is a column, with h^T (d / permittivity) h = 1.
  Matrix inverse_mass;    ///< (k^2 Ne)^-1.
  Matrix to_tangential;   ///< (k^2 Ne)^-1 G^T d.
};

/// The sum of the rows from `first` on, each times its weight.
Vector combined(const Matrix& matrix, int first, const std::vector<double>& weights);

/// A mode whose beta has less of an imaginary part than this share travels. That part may then be only the
/// chains' error, of either sign.
inline constexpr double travelling = 0.05;
/// The beta of the wave that travels or decays outwards, or towards +x.
Complex forward_root(Complex square);

}  // namespace colonnade::walls
