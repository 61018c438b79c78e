// All that a cell under one direction of light keeps when its posts change their sizes and places: the outer
// chains that suit its orders, the modes, the walls, and the waves that bring the light in and read it out.
#pragma once

#include "solver/interface/store.hpp"
#include "solver/posts/cell/order_waves.hpp"
#include "solver/posts/model.hpp"
#include "solver/posts/plan.hpp"

namespace colonnade::posts {

/// An order that travels in a half-space.
struct Exit {
  BlochOrder order;
  Side side;
};

/// What is chosen for a cell, at little cost.
struct CellPlan {
  CellPlan(const Device& device, const Plan& plan, const SpaceWave& wave);

  BlochLattice lattice;
  Side from;
  walls::BasisPlan basis;   ///< With its chains.
  std::vector<Exit> exits;  ///< First below and then above, by rising numbers.
  /// The first brings the light in. If there are few, each exit has one, and otherwise none has.
  std::vector<Sheet> sheets;
  std::vector<int> sheet_of_exit;
  /// Whether an order runs within a few degrees of a half-space's face, or decays as slowly.
  bool grazes = false;
  /// The waves from outside: those of the sheets, and the light waves where exits have no sheets.
  int light_count(const Device& device, double tolerance) const;
};

/// The plan for the walls of ellipses and rectangles, where G has a pole nearby that magnifies their errors.
/// They are then finer, and in double precision. A circle's wall is exact anyway.
Plan with_fine_walls(Plan plan);

/// About what a CellModel keeps, with so many modes and waves from outside.
double model_bytes(const Device& device, double modes, double lights);

class CellModel : public CellPlan {
 public:
  CellModel(const Device& device, const Plan& plan, const SpaceWave& wave);
  /// It stands for all that the constructor reads.
  static Store::Key key_of(const Device& device, const Plan& plan, const SpaceWave& wave);

  const std::shared_ptr<const CrossSections> sections;
  /// The waves of the first sheet. Every list of waves from outside starts with them.
  const Waves lit;
  const Model& model() const { return *model_; }

  /// A row for each exit, with the f and the p on its face that the posts' currents make.
  Matrix added_at_exits(const Matrix& leaving, std::span<const Post> posts, int orders) const;

 private:
  std::unique_ptr<OrderProfiles> profiles_;  ///< Of the exits, if they have no sheets.
  std::unique_ptr<Model> model_;
};

}  // namespace colonnade::posts
