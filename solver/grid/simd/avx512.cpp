#ifdef __x86_64__
#include "solver/grid/simd/path.hpp"

constinit const colonnade::simd::Path colonnade::simd::avx512_path = make_path<64>("avx512");
#endif
