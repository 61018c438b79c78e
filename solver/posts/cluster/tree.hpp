// The fast multipole method (Rokhlin, J. Comput. Phys. 86, 414), for a band of modes.
//
// The sources in a box leave it as one series of H_m round its middle. That is translated to a series of J_m
// round each distant box, whose children and targets then take it over. A box of width w needs orders up to a
// little over |beta| w / sqrt(2). All series leave out exp(Im beta R), for the radius R that holds the box's
// circles, so that no mode overflows.
#pragma once

#include <map>

#include "solver/posts/cluster/convolution.hpp"
#include "solver/posts/cluster/tree_plan.hpp"

namespace colonnade::posts {

class Tree {
 public:
  /// The band and the boxes must outlive it. The plan has expansions.
  Tree(const Band& band, const Boxes& boxes, TreePlan plan);

  /// From the orders of each source in the sorted list, to the series that falls on each leaf of targets.
  Packs to_leaves(const Packs& leaving) const;
  /// Room for the steps of `add_from_leaf`.
  Packs steps() const;
  void add_from_leaf(const Packs& leaves, Index leaf, const Circles::Circle& target, Packs& steps,
                     double* falling) const;

 private:
  using Offset = std::array<Index, 2>;
  struct Level {
    int number = 0, top = 0;
    Convolution form;
    std::map<Offset, Packs> across{};   ///< The steps between distant boxes. None where no mode reaches.
    std::array<Packs, 4> to_corners{};  ///< From a box's middle to its corners, in the order of the keys.
  };
  void add_steps(Level& level, const std::vector<int>& tops) const;
  /// For a circle at `offset` from the middle of its leaf, or the leaf's middle at that offset from it.
  void leaf_steps(Point offset, const Circles::Circle& circle, const Circles& circles, Packs& steps) const;
  void distant(const Level& level, Index box, std::vector<Index>& found) const;
  Offset offset(const Level& level, Index target, Index source) const;

  Packs from_sources(const Packs& leaving) const;
  Packs across(const Level& level, const Packs& prepared) const;
  Packs to_parents(const Level& level, const Level& parents, const Packs& prepared) const;
  void to_children(const Level& level, const Level& parents, const Packs& theirs, Packs& own) const;

  const Band& band_;
  const Boxes& boxes_;
  TreePlan plan_;
  double largest_beta_ = 0;
  std::vector<Level> levels_;
};

}  // namespace colonnade::posts
