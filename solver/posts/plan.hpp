// All that a level chooses. Every part grows with it, so that two levels share no error.
#pragma once

#include "solver/posts/device.hpp"
#include "solver/thickness/basis_plan.hpp"

namespace colonnade::posts {

/// The error that the posts' rims leave falls as this power of the level. All others fall at least as fast.
inline constexpr double rim_error_power = 2;

struct Plan {
  /// 1 at the leanest useful level, which checks the default one, and 1.5 at that.
  double richness = 1;
  /// With the outer chains of a finite device. A cell chooses its own, which suit its orders.
  walls::BasisPlan basis;
  int orders = 0;  ///< M.
  /// The relative error that each sum, table or truncation may add by itself: 1e-3 at the default level.
  double tolerance = 0;
  double residual = 0;  ///< Of the iterative solve.
  /// What the memory limit leaves for the Krylov basis of a cluster.
  double spare_bytes = HUGE_VAL;

  int modes() const { return 2 * basis.size() + 1; }
};

std::vector<walls::Element> elements_of(const Device& device, double richness);
Plan make_plan(const Device& device, double level);

/// Why no route can take so many modes or orders, if so.
std::optional<std::string> too_large(const Device& device, const Plan& plan);

}  // namespace colonnade::posts
