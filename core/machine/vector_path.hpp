// Chooses the vector instructions that the solvers use. The environment variable COLONNADE_SIMD can name
// narrower ones than the processor has.
#pragma once

#include <vector>

namespace colonnade {

enum class VectorPath { Portable, Avx2, Avx512 };

/// Those that this processor can run, from the narrowest.
std::vector<VectorPath> usable_vector_paths();
VectorPath chosen_vector_path();
const char* name_of(VectorPath path);

}  // namespace colonnade
