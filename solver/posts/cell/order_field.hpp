// The field of some orders at any point. Within the slabs it is their profiles in the basis. Beyond an outer
// face, each goes on as the plane wave that has its f and p there, and the incoming wave is added.
#pragma once

#include "solver/interface/solved_space.hpp"
#include "solver/posts/cell/cell_model.hpp"

namespace colonnade::posts {

class OrderField final : public SpaceLight {
 public:
  /// `profiles` has the TE and the TM wave of each order in turn, with all of its field. `incoming` is the f
  /// and the p of the source's wave alone on its face. The model must outlive this.
  OrderField(const CellModel& model, std::vector<BlochOrder> orders, Waves profiles,
             std::array<Complex, 2> incoming);

  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const override;
  std::vector<SpaceFields> on(const LevelPlane& plane) const override;

 private:
  /// Of each order, at x = y = 0.
  std::vector<SpaceFields> on_axis(double z) const;

  const CellModel& model_;
  std::vector<BlochOrder> orders_;
  Waves profiles_;
  std::array<Complex, 2> incoming_;
};

}  // namespace colonnade::posts
