// What a band's direct sums need at any distance d. H_n(beta d) exp(-i beta d) is smooth in log d, however
// fast the mode turns or decays, so a few polynomials in each octave give it.
#pragma once

#include "solver/posts/cluster/band.hpp"
#include "solver/posts/cluster/boxes.hpp"

namespace colonnade::posts {

class PairTable {
 public:
  /// For the circles of these boxes, up to the distance `farthest`.
  PairTable(const Band& band, const Boxes& boxes, double farthest);

  DirectPair pair(const Circles::Circle& source, const Circles::Circle& target, const double* leaving) const;

 private:
  std::int64_t first_piece_ = 0;
  Packs polynomials_;
  /// For each piece, the highest orders of a source and of a target that reach so far.
  std::vector<std::array<int, 2>> tops_;
};

}  // namespace colonnade::posts
