// What the faces of a stack add to the Green's function, as a sum over a contour in kx:
//   field(x) = sum over nodes of weight exp(i kx x) L L' scattered(kx; y, y') / (2 pi).
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "solver/green/stack.hpp"

namespace colonnade {

/// A source or a target. In a source's rule `along` multiplies d/dx of the target, and `across` d/dy'.
struct Terminal {
  double y = 0;
  int layer = 0;
  ComponentRule rule;

  /// Whether it changes sign in the mirror x -> -x.
  bool odd() const { return rule.along != 0.0; }
};

struct Terminals {
  Medium medium;
  std::vector<Terminal> sources, targets;
};

class ScatteredField {
 public:
  virtual ~ScatteredField() = default;
  /// Adds the field at each target, x >= 0 to the right of the source. Safe to call from many threads.
  virtual void add(double x, int source, std::span<Complex> out) const = 0;
};

}  // namespace colonnade
