// The hot loops of the solve on a lattice. Each vector path has its own copy.
//
// A "group" is one vector register: lanes / 2 channels, each a real and then an imaginary part. Transforms
// run on all channels of a group at once. All lists of floats are aligned to a group, and strides count
// floats.
#pragma once

#include <cstdint>

namespace colonnade::posts {

struct LatticeKernels {
  using Count = std::int64_t;

  /// Where a value and its mirror image enter a line, and the complex factor that each takes.
  struct Tap {
    std::int32_t index[2];
    float factor[2][2];
  };
  /// A discrete Fourier transform, with the values that enter it.
  struct Line {
    Count length;
    const int* radices;   ///< Of the passes. Their product is the length.
    const float* roots;   ///< exp(-2 pi i k / length).
    const float* shifts;  ///< A complex factor for each frequency, or null.
    const Tap* taps;
    Count count;  ///< Of the taps.
  };
  /// One group's spectra: of the values, and of their images, which take `signs`. If both point to the same
  /// place, it has their sum.
  struct Spectra {
    float *direct, *mirrored;
    const float* signs;
  };

  /// The channels of an even and an odd current. A missing one is the first channel past the last group.
  struct Pair {
    std::int32_t even, odd;
  };
  /// The entries of G between two pairs are [A + B, A' + B'; B' - A', A - B]. Each of A and B is a sum of
  /// `terms` tables from `first`, times the next coefficients. The primes take the tables' second halves.
  struct Entry {
    Pair column;
    std::uint16_t first[2], terms[2];
  };
  struct Row {
    Pair pair;
    Count entries;
  };
  /// A symmetric matrix, as half of its entries. The vector is first multiplied by `signs`.
  struct Product {
    const Row* rows;
    Count row_count;
    const Entry* entries;
    const float* coefficients;
    const float* signs;  ///< For each lane of each group.
    Count groups, tables;
  };

  Count lanes;
  /// The frequencies come out in the order of the passes.
  void (*forward)(const Line& line, const float* values, Count stride, Spectra spectra);
  /// The adjoint of `forward`. It spoils the spectra.
  void (*backward)(const Line& line, float* values, Count stride, Spectra spectra);
  /// Swaps the lanes of `lanes` groups with their numbers.
  void (*transpose)(const float* in, float* out);
  /// Multiplies an even number of blocks of `lanes` frequencies in place. `spectra` has 1, 2 or 4 copies,
  /// each of all groups, `stride` apart. Each block has its own tables, of two vectors each, and two more
  /// blocks' must follow. `scratch` takes 4 copies (groups + 1) lanes vectors.
  void (*couple)(const Product& product, const float* tables, Count blocks, float* spectra, Count stride,
                 int copies, float* scratch);
  /// out = matrix in. A square matrix is stored by columns. They and `out` are padded to whole groups.
  void (*multiply)(const float* matrix, Count size, const float* in, float* out);
  /// The same in place, with groups `stride` apart, and with `signs` before and after. `scratch` takes two
  /// lists.
  void (*filter)(const float* matrix, Count size, const float* signs, float* values, Count stride,
                 float* scratch);
  /// In place, by Gauss and Jordan's elimination with pivots. `pivots` takes `size` numbers.
  void (*invert)(float* matrix, Count size, Count* pivots);
};

}  // namespace colonnade::posts
