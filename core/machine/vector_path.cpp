#include "core/machine/vector_path.hpp"

#include <cstdlib>
#include <string>

#include "colonnade/errors.hpp"

namespace colonnade {

bool processor_runs(VectorPath path) {
#ifdef __x86_64__
  if (path == VectorPath::Avx2) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (path == VectorPath::Avx512) return __builtin_cpu_supports("avx512f");
#endif
  return path == VectorPath::Portable;
}

VectorPath chosen_vector_path() {
  const char* variable = std::getenv("COLONNADE_SIMD");
  const std::string wanted = variable == nullptr ? "" : variable;
  VectorPath widest = VectorPath::Portable;
  for (const VectorPath path : vector_paths) {
    if (processor_runs(path)) widest = path;
    if (wanted == name_of(widest)) return widest;
  }
  if (wanted.empty()) return widest;
  std::string names;
  for (const VectorPath path : vector_paths)
    if (processor_runs(path)) names += std::string(" ") + name_of(path);
  throw InputError("COLONNADE_SIMD is \"" + wanted + "\", but this processor runs only:" + names);
}

const char* name_of(VectorPath path) {
  return path == VectorPath::Portable ? "portable" : path == VectorPath::Avx2 ? "avx2" : "avx512";
}

}  // namespace colonnade
