#ifdef __x86_64__
#include "solver/grid/simd/path.hpp"

constinit const colonnade::simd::Path colonnade::simd::avx2_path = make_path<32>("avx2");
#endif
