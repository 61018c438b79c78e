// The kernels of each vector path.
#pragma once

#include <type_traits>
#include <vector>

#include "solver/grid/simd/kernels.hpp"

namespace colonnade::simd {

/// Those that this processor can run, from the narrowest.
std::vector<const Path*> usable_paths();

const Path& chosen_path();

template <class Real>
const Kernels<Real>& chosen_kernels() {
  if constexpr (std::is_same_v<Real, float>) {
    return chosen_path().single;
  } else {
    return chosen_path().twice;
  }
}

}  // namespace colonnade::simd
