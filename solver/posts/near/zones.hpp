// The total field anywhere. Far enough over or under the posts it comes from their plane waves. Nearer, it
// comes from a second solve, whose basis is taller and finer, and far to the side from one with longer
// chains. Which solve serves a point depends on that point alone, and not on what else was asked.
#pragma once

#include <map>

#include "solver/posts/near/near_field.hpp"
#include "solver/posts/near/near_plan.hpp"

namespace colonnade::posts {

/// The number of the solve that serves a point at the posts' heights. It grows with the distance beside them.
int zone_at(const Device& device, SpacePoint point);
NearFrame frame_of_zone(const Device& device, int zone);

class Zones final : public SpaceLight {
 public:
  /// Solves the same light again, on `make_device` with the frame's heights and with `make_near_plan`. The
  /// result gives the total field, and owns all that it needs.
  using Solve = std::function<FieldsAt(const NearFrame&)>;

  /// `distant` gives the total field. It and the device must outlive this.
  Zones(const Device& device, const SpaceLight& distant, Solve again)
      : device_(device), distant_(distant), again_(std::move(again)) {}

  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const override;
  std::vector<SpaceFields> on(const LevelPlane& plane) const override;

 private:
  int zone_of(SpacePoint point) const;
  const FieldsAt& solve_for(int zone) const;

  const Device& device_;
  const SpaceLight& distant_;
  Solve again_;
  mutable std::map<int, FieldsAt> solves_;  ///< By zone.
};

}  // namespace colonnade::posts
