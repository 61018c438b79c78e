// The responses of one kind of post, for all of its sizes. Few sizes are solved one by one. Many are
// interpolated between evenly spaced ones, in boxes of lengths and widths that are halved until a polynomial
// follows the response. So a resonance gets small boxes, and the rest large ones.
#pragma once

#include <map>
#include <span>

#include "core/outline.hpp"
#include "solver/posts/lattice/responses.hpp"

namespace colonnade::posts {

/// A length and a width.
using PostSize = std::array<double, 2>;

struct CountedSize {
  PostSize size;
  double share = 0;  ///< Of all posts.
};

class SizeTable {
 public:
  using Solve = std::function<std::vector<Response>(std::span<const PostSize>)>;

  /// Adds its entries to `table`. The sizes differ. `tolerance` is for the entries of t, as their root mean
  /// square over the posts.
  SizeTable(std::vector<CountedSize> sizes, bool round, double tolerance, const Solve& solve,
            std::vector<Response>& table);

  /// For one of the sizes that it was made for.
  std::vector<ResponseTable::Share> shares(PostSize size) const;

  /// About how many solves so many sizes take, over ranges of these lengths in wavelengths of the material.
  static double solves_for(double sizes, bool round, PostSize ranges, double tolerance);

 private:
  struct Box {
    std::array<Interval, 2> sides;
    int axis = 0, lower = -1;    ///< If it is halved: along which side, and the first of its halves.
    std::array<int, 2> nodes{};  ///< Along each side, if it interpolates.
    std::vector<Index> entries{};
  };

  PostSize node_of(const Box& box, int node) const;
  static std::vector<ResponseTable::Share> interpolated(const Box& box, PostSize size);
  void solve_missing(std::vector<PostSize> sizes, const Solve& solve, std::vector<Response>& table);
  static std::array<double, 2> errors_of(const Box& box, const std::vector<Response>& table);
  void thin_out(Box& box, double tolerance, std::vector<Response>& table) const;

  bool round_;
  std::vector<Box> boxes_;
  std::map<PostSize, Index> solved_;
};

/// The sum of some entries, each times its weight.
Response blended(const std::vector<Response>& table, const std::vector<ResponseTable::Share>& shares);

}  // namespace colonnade::posts
