// What each ring of a rule adds to a fan's field at one height: the waves of the radial nodes, shared out
// over the rings. Within a layer that has no source, each wave is one that rises and one that falls, so the
// stack is solved once for all heights.
#pragma once

#include "solver/posts/light/fan.hpp"

namespace colonnade::posts {

/// The parts of bare_stack.hpp's WaveParts, for each channel.
struct RingWeight {
  Quad across, along, axial;
};

/// A number that two heights share if no face and no source of the fan lies between them. It rises with z.
int stretch_at(const Fan& fan, double z);

class RingWeights {
 public:
  /// The heights lie in one stretch. The fan and the rule must outlive it.
  RingWeights(const Fan& fan, const RingRule& rule, Interval heights);

  /// It ends at the last ring that matters there. Safe to call from many threads.
  std::vector<RingWeight> at(double z) const;

  struct NodeWaves {
    Complex kappa, kz;
    /// u, with the node's weight in it: at the lowest height for what rises, and at the highest for what
    /// falls. Where a wave grazes, both are far larger than their sum, and so they need double precision.
    std::array<Complex, channels> rising, falling;
    RingRule::Shares shares;
  };

 private:
  const Fan& fan_;
  const RingRule& rule_;
  Interval heights_;
  int layer_;
  std::vector<NodeWaves> nodes_;
};

}  // namespace colonnade::posts
