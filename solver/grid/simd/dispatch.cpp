#include "solver/grid/simd/dispatch.hpp"

#include "core/machine/vector_path.hpp"

namespace colonnade::simd {
namespace {

const Path& path_for([[maybe_unused]] VectorPath path) {
#ifdef __x86_64__
  if (path != VectorPath::Portable) return path == VectorPath::Avx2 ? avx2_path : avx512_path;
#endif
  return portable_path;
}

}  // namespace

std::vector<const Path*> usable_paths() {
  std::vector<const Path*> paths;
  for (const VectorPath path : usable_vector_paths()) paths.push_back(&path_for(path));
  return paths;
}

const Path& chosen_path() {
  return path_for(chosen_vector_path());
}

}  // namespace colonnade::simd
