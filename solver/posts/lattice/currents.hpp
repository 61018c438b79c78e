// The few currents that stand for every post of a lattice. The field a that falls on the posts, tested by
// these currents, obeys a = load + G t a. Both G and each post's t are complex symmetric.
//
// A current of order m is a combination of the waves of waves/multipoles.hpp, in which TM's psi goes as
// c cos(m phi - b) and TE's as c sin(m phi - b), with c = sqrt(2). It is even in y for b = 0, and odd for
// b = pi / 2. At m = 0 both go as 1, and a current is either TM, and even, or TE, and odd.
#pragma once

#include "solver/posts/waves/multipoles.hpp"

namespace colonnade::posts {

struct Currents {
  /// For m = 0 ... M: a row for each pattern, with its amplitudes t of the modes and then of the light waves.
  /// Each row of m > 0 gives two currents, one even and one odd.
  std::vector<Matrix> patterns;
  /// For each pattern: its share in what posts do to each other and to light. The largest is 1. An error in
  /// G between two currents matters in proportion to the root of the product of their weights.
  std::vector<std::vector<double>> weights;
  int even_at_zero = 0;  ///< Of m = 0, the first so many patterns are TM.
  Vector beta;           ///< Of the modes, TE first.
  int te_count = 0;
  double radius = 0;  ///< Of the modes' scales.

  /// One current. They are listed by order, and within it first the even and then the odd ones.
  struct Slot {
    int order = 0, pattern = 0;
    bool odd = false;  ///< Whether the mirror y -> -y turns it into its negative.
    bool odd_in_x() const { return odd != (order % 2 == 1); }
  };
  std::vector<Slot> slots() const {
    std::vector<Slot> all;
    for (int m = 0; m < std::ssize(patterns); ++m) {
      for (int i = 0; i < (m == 0 ? 1 : 2) * patterns[m].rows(); ++i)
        all.push_back({m, i % patterns[m].rows(), i >= (m == 0 ? even_at_zero : patterns[m].rows())});
    }
    return all;
  }
};

}  // namespace colonnade::posts
