// The loops behind PackedMatrix and Lu. Each vector path has its own copy.
//
// A pack holds `lanes` entries of one column: their real parts, and then their imaginary ones. A matrix has a
// strip for each `lanes` rows, and a strip has a pack for each column. Vectors are pairs of doubles.
#pragma once

#include <cstdint>

namespace colonnade {

template <class Real>
struct PackedKernel {
  using Count = std::int64_t;
  /// Vectors that start `stride` complex numbers apart.
  struct Vectors {
    double* first;
    Count stride, count;
  };

  Count lanes;
  /// Packs a matrix that is stored by rows, into strips of `width` columns that hold zeros.
  void (*pack)(const double* values, Count rows, Count columns, Count width, Real* a);
  /// out = the first rows and columns of a, times `in`, whose vectors start `in_stride` complex numbers
  /// apart.
  void (*multiply)(const Real* a, Count width, Count rows, Count columns, const double* in, Count in_stride,
                   Vectors out);
  /// Factors a square matrix in place, whose strips are as wide as all of them are high. After them it writes
  /// two packs for each column, and it permutes `order` as it does the rows.
  void (*factor)(Real* a, Count size, int* order);
  /// Solves in place. `work` has room for `lanes` vectors as high as all strips.
  void (*solve)(const Real* a, Count size, const int* order, Vectors sides, Real* work);
};

}  // namespace colonnade
