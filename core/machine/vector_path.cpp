#include "core/machine/vector_path.hpp"

#include <cstdlib>
#include <string>

#include "colonnade/errors.hpp"

namespace colonnade {

std::vector<VectorPath> usable_vector_paths() {
  std::vector<VectorPath> paths{VectorPath::Portable};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) paths.push_back(VectorPath::Avx2);
  if (__builtin_cpu_supports("avx512f")) paths.push_back(VectorPath::Avx512);
#endif
  return paths;
}

VectorPath chosen_vector_path() {
  const std::vector<VectorPath> paths = usable_vector_paths();
  const char* wanted = std::getenv("COLONNADE_SIMD");
  if (wanted == nullptr || *wanted == 0) return paths.back();
  std::string names;
  for (const VectorPath path : paths) {
    if (std::string(wanted) == name_of(path)) return path;
    names += std::string(" ") + name_of(path);
  }
  throw InputError("COLONNADE_SIMD is \"" + std::string(wanted) +
                   "\", but this processor runs only:" + names);
}

const char* name_of(VectorPath path) {
  return path == VectorPath::Portable ? "portable" : path == VectorPath::Avx2 ? "avx2" : "avx512";
}

}  // namespace colonnade
