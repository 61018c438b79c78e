// Alike guides that lie far apart have poles too close for the Green's function to tell their modes apart.
// Seen from further off, at kx = pole + i eta, it is each guide's own mode next to a source in that guide,
// and between two guides it is smaller by coupling / (i eta), to full relative accuracy however thick the
// barrier is. The modes are the eigenvectors of those couplings: even and odd, for two guides.
#pragma once

#include "solver/background/green/stack.hpp"

namespace colonnade {

/// Poles that agree to this share belong to guides that differ by rounding alone.
inline constexpr double degenerate_poles = 1e-10;

struct Supermodes {
  std::vector<double> faces;  ///< One of each guide, at which its own mode is strong.
  /// For each mode, by falling index: the shares of the guides' own modes, taken positive at those faces.
  std::vector<std::vector<double>> shares;
};

/// How many guides have this pole, to rounding. The argument principle may count such poles as one.
std::size_t degeneracy(const Medium& medium, Complex pole);

/// `spectrum` is tuned to pole + i eta, with eta far above the spread of the `count` poles and far below the
/// distance to any other.
Supermodes find_supermodes(const Medium& medium, const StackSpectrum& spectrum, std::size_t count);

}  // namespace colonnade
