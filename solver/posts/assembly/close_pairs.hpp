// Posts whose circles come too near for the series in m. They skip each other in the translations, and act on
// each other through their walls. That adds unknowns: what such neighbours send to each wall.
#pragma once

#include "solver/posts/assembly/responses.hpp"

namespace colonnade::posts {

class ClosePairs {
 public:
  virtual ~ClosePairs() = default;

  /// The other posts and images that reach this post through its wall.
  virtual std::vector<Neighbour> neighbours(Index post) const = 0;
  /// Of all walls together. They are scaled to be about as large as the amplitudes of the modes.
  virtual Index unknowns() const = 0;
  /// `falling` and `leaving` have a row for each post, each with the waves from outside or without them, and
  /// `leaving` is what Responses::scatter gave. This adds to it what `on_walls` makes the posts send out.
  /// It returns what the posts then send to their neighbours' walls. Both are linear in the first two.
  virtual Vector exchange(const Matrix& falling, std::span<const Complex> on_walls, Matrix& leaving) const = 0;
};

}  // namespace colonnade::posts
