// Chooses the vector instructions that the solvers use. The environment variable COLONNADE_SIMD can name
// narrower ones than the processor has.
#pragma once

namespace colonnade {

/// The value is the bytes in a vector.
enum class VectorPath { Portable = 16, Avx2 = 32, Avx512 = 64 };
inline constexpr VectorPath vector_paths[] = {VectorPath::Portable, VectorPath::Avx2, VectorPath::Avx512};

bool processor_runs(VectorPath path);
VectorPath chosen_vector_path();
const char* name_of(VectorPath path);

}  // namespace colonnade
