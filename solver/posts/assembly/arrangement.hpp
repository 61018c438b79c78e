// How the modes that leave the posts arrive at other places: over an endless lattice of cells, or in a finite
// device. Amplitudes are those of waves/multipoles.hpp, without the waves from outside.
#pragma once

#include <memory>

#include "solver/posts/waves/multipoles.hpp"

namespace colonnade::posts {

/// A post, or one of its images in another cell, whose amplitudes are the post's times `phase`.
struct Neighbour {
  Index post = 0;
  Point at;
  Complex phase = 1;
};

/// A centre of waves. Many may share their scales, which also give their highest order.
struct Centre {
  Point at;
  std::shared_ptr<const ModeScales> scales;
};

struct Target {
  Centre centre;
  /// These send it nothing. They include any post whose circle meets its own, so a post skips itself.
  std::vector<Neighbour> skipped;
};

class Translations {
 public:
  virtual ~Translations() = default;
  /// From what leaves each post in turn, to what falls on each target in turn. It overwrites `falling`.
  virtual void apply(std::span<const Complex> leaving, std::span<Complex> falling) const = 0;
};

class Arrangement {
 public:
  virtual ~Arrangement() = default;
  /// One for each post. All have the same highest order.
  virtual const std::vector<Centre>& sources() const = 0;
  /// Those whose circles come within `reach` of a point.
  virtual std::vector<Neighbour> around(Point at, double reach) const = 0;
  /// All targets have the same highest order. The arrangement must outlive the result.
  virtual std::unique_ptr<Translations> towards(std::vector<Target> targets) const = 0;
};

}  // namespace colonnade::posts
