#include "solver/simd/dispatch.hpp"

#include <cstdlib>
#include <string>

#include "colonnade/errors.hpp"

namespace colonnade::simd {

std::vector<const Path*> usable_paths() {
  std::vector<const Path*> paths{&portable_path};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) paths.push_back(&avx2_path);
  if (__builtin_cpu_supports("avx512f")) paths.push_back(&avx512_path);
#endif
  return paths;
}

const Path& chosen_path() {
  const std::vector<const Path*> paths = usable_paths();
  const char* wanted = std::getenv("COLONNADE_SIMD");
  if (wanted == nullptr || *wanted == 0) return *paths.back();
  std::string names;
  for (const Path* path : paths) {
    if (std::string(wanted) == path->single.name) return *path;
    names += std::string(" ") + path->single.name;
  }
  throw InputError("COLONNADE_SIMD is \"" + std::string(wanted) +
                   "\", but this processor runs only:" + names);
}

}  // namespace colonnade::simd
