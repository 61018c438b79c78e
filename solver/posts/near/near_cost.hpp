// How long the fields among the posts take, once the solve on the near plan is there.
#pragma once

#include "solver/posts/plan.hpp"

namespace colonnade::posts {

/// On one core, for so many places within a region, seen from above, with so many heights at each.
double near_field_seconds(const Device& device, const Plan& plan, const Box& region, Index places,
                          Index heights);

}  // namespace colonnade::posts
