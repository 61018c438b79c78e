#include "solver/grid/simd/path.hpp"

constinit const colonnade::simd::Path colonnade::simd::portable_path = make_path<16>("portable");
