// How each mode that leaves one post loads the wall of an ellipse or a rectangle beside it.
//
// From another such wall, the load on a function y is -Q(x, y) of response/layer_potentials.hpp, so the
// transpose serves the other way. From a circle, it is that of the outgoing waves of waves/multipoles.hpp.
#pragma once

#include "solver/posts/response/outline_post.hpp"

namespace colonnade::posts {

/// The post that sends, as the other one sees it in its own frame.
struct Sender {
  PostOutline outline;
  Post place;  ///< Its sizes are not read.
  /// Null for a circle, whose amplitudes are in the other's frame, and have these scales.
  const OutlinePost* post = nullptr;
  const ModeScales* scales = nullptr;
};

class PairCoupling {
 public:
  PairCoupling() = default;
  /// It leaves out the modes that fall to far less than `tolerance` across the gap.
  PairCoupling(const OutlinePost& target, const Sender& sender, double tolerance);

  /// What arrives for what is sent. Each is one row, for all modes. `backwards` exchanges the two posts.
  Blocks carried(const Blocks& sent, bool backwards) const;

 private:
  ByFamily<Range> modes_;
  ByFamily<Blocks> loads_;  ///< A row for each of the sender's functions, or orders.
};

}  // namespace colonnade::posts
