// Sources and targets, sorted into the square boxes of a quadtree. Each level's boxes are twice as wide as
// those of the level before, and only boxes that hold something exist.
#pragma once

#include <array>

#include "solver/posts/assembly/arrangement.hpp"

namespace colonnade::posts {

struct TreeBox {
  std::uint64_t key = 0;  ///< The bits of its column and row, in turns.
  Index column = 0, row = 0;
  Index first = 0, end = 0;  ///< Its circles, in the sorted list.
  Index first_child = 0, end_child = 0, parent = 0;

  Index count() const { return end - first; }
};

/// The circles of the sources, or of the targets.
struct Circles {
  struct Circle {
    Point at;
    double radius = 0;
    int orders = 0;
    Index number = 0;  ///< In the list that was given.
  };
  std::vector<Circle> sorted;
  std::vector<std::vector<TreeBox>> levels;
  double least_radius = 0, largest_radius = 0;
  int orders = 0;  ///< The highest of any.
};

class Boxes {
 public:
  /// Neither list is empty. Whatever a target skips lies in a box that touches its own.
  Boxes(const std::vector<Centre>& from, const std::vector<Target>& to);

  Circles sources, targets;

  /// At the last level all boxes touch.
  int levels() const { return static_cast<int>(sources.levels.size()); }
  double width(int level) const { return std::ldexp(least_width_, level); }
  Point middle(int level, const TreeBox& box) const;
  /// The most that the radii of a source and a target add up to.
  double radii() const { return sources.largest_radius + targets.largest_radius; }
  /// The boxes of sources that touch a box of targets, or are the same.
  std::span<const std::int32_t> touching(int level, Index box) const {
    const Touching& found = touching_[level][box];
    return {found.boxes.data(), found.count};
  }
  /// Those that do not touch it, but whose parents touch its parent. With `any_parents` they need not.
  void distant(int level, Index box, bool any_parents, std::vector<Index>& found) const;

 private:
  struct Touching {
    std::array<std::int32_t, 9> boxes{};
    std::size_t count = 0;
  };
  void sort(Circles& circles, int levels) const;
  void find_touching();

  Point origin_;
  double least_width_ = 0;
  std::vector<std::vector<Touching>> touching_;
};

}  // namespace colonnade::posts
