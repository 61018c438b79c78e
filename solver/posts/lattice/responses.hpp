// Each post's response t, in the currents of currents.hpp, as a weighted sum of the entries of a table.
#pragma once

#include <functional>

#include "core/algebra/dense.hpp"

namespace colonnade::posts {

/// The t of a post that is not rotated, in symmetric blocks.
struct Response {
  /// A round post has a block for each order m, with a row for each pattern. It serves the even and the odd
  /// currents alike, and at m = 0 it holds both. Any other post has four, numbered 2 odd + odd_in_x, each
  /// with a row for each such slot, in the order of `Currents::slots`.
  bool round = true;
  std::vector<Matrix> blocks;
};

struct ResponseTable {
  struct Share {
    Index entry = 0;
    double weight = 1;
  };
  std::vector<Response> table;
  /// The entries of one post, which are all round or all not. Posts of one kind and size have the same.
  std::function<std::vector<Share>(Index post)> shares;
};

}  // namespace colonnade::posts
