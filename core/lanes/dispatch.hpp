// Finds a table of hot loops for this processor. The build compiles the table's source file once for each
// vector path and precision (colonnade_vector_kernels in cmake/Layers.cmake), on the types of packs.hpp. Only
// plain data may cross a table's header, so that no inline function is compiled for the wrong processor.
#pragma once

#include "core/machine/vector_path.hpp"

namespace colonnade {

/// A table's source file specializes this for `this_path`.
template <class Table, VectorPath Path>
const Table& kernels_on();

template <class Table>
const Table& chosen_kernels() {
  [[maybe_unused]] const VectorPath path = chosen_vector_path();
#ifdef __x86_64__
  if (path == VectorPath::Avx2) return kernels_on<Table, VectorPath::Avx2>();
  if (path == VectorPath::Avx512) return kernels_on<Table, VectorPath::Avx512>();
#endif
  return kernels_on<Table, VectorPath::Portable>();
}

}  // namespace colonnade
