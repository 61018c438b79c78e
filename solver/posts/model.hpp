// A device's cross-sections and walls in one basis. They do not depend on the posts' sizes or places, so a
// sweep keeps them.
#pragma once

#include <deque>

#include "solver/posts/device.hpp"
#include "solver/posts/response/scatterer.hpp"

namespace colonnade::posts {

/// The modes of the bare stack and of each step of each kind of post.
class CrossSections {
 public:
  CrossSections(const Device& device, walls::BasisPlan plan);
  CrossSections(const CrossSections&) = delete;

  const Thickness thickness;
  const CrossSection& bare() const { return sections_.front(); }
  const CrossSection& of(int kind, int step) const { return sections_[numbers_[kind][step]]; }

 private:
  std::deque<CrossSection> sections_;
  std::vector<std::vector<int>> numbers_;
};

/// The walls of each kind of post, under some waves from outside.
class Model {
 public:
  Model(const Device& device, std::shared_ptr<const CrossSections> sections, Waves light);
  Model(const Model&) = delete;

  const std::shared_ptr<const CrossSections> sections;
  const Waves light;
  const Waves& modes() const { return sections->bare().modes(); }
  /// The length of one order's amplitudes, with the waves from outside.
  int wave_count() const { return modes().count() + light.count(); }

  Body body(int kind, double length, double width) const;

 private:
  std::deque<Wall> walls_;
  std::vector<Body> bodies_;  ///< For each kind, without a size.
};

}  // namespace colonnade::posts
