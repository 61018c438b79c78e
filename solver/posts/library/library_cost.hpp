// What a library will take, from counts alone. The rates were measured on one core with AVX-512.
#pragma once

#include "solver/posts/plan.hpp"

namespace colonnade::posts {

struct LibraryCost {
  double seconds = 0;
  double bytes = 0;        ///< At the peak of its making.
  double kept_bytes = 0;   ///< Afterwards.
  double entry_bytes = 0;  ///< Of one post's response in single precision, if it is a fin.
  double sizes = 0;        ///< The different ones among its fins.
  int currents = 0;
};

/// Of a library for all of the device's posts.
LibraryCost library_cost(const Device& device, const Plan& plan, int light_waves);

}  // namespace colonnade::posts
