#include "solver/chain/packing.hpp"

#include "core/machine/vector_path.hpp"

namespace colonnade::walls {

const lanes::Path& chosen_path() {
  [[maybe_unused]] const VectorPath path = chosen_vector_path();
#ifdef __x86_64__
  if (path != VectorPath::Portable) return path == VectorPath::Avx2 ? lanes::avx2_path : lanes::avx512_path;
#endif
  return lanes::portable_path;
}

}  // namespace colonnade::walls
