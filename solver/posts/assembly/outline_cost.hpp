// What ellipses and rectangles need, from counts alone. The rates were measured on one core with AVX-512.
#pragma once

#include "solver/posts/plan.hpp"

namespace colonnade::posts {

struct OutlineCost {
  double setup_seconds = 0;
  double step_seconds = 0;  ///< For one row of the modes' amplitudes at each post.
  double bytes = 0;
  double wall_unknowns = 0;  ///< Those of close_pairs.hpp.
};

/// Of one post's Scatterer, with so many modes, of which light reaches so many of the four mirror classes.
OutlineCost outline_cost(const Device& device, int kind, double length, double width, const Plan& plan,
                         int modes, int classes = 4);
/// Of all posts that are not circles, and of their close pairs.
OutlineCost outlines_cost(const Device& device, const Plan& plan, int modes, int classes = 4);

}  // namespace colonnade::posts
