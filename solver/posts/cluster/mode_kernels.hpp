// The hot loops of the sums between posts. Each lane of a vector holds one mode, so that all share the
// geometry. A pack is a complex number for each lane: the real parts, and then the imaginary ones.
//
// Every translation of cylindrical waves is a convolution over the orders. With the new centre at the
// distance d and the angle w from the old one, and Z for J or H,
//     out[mu] = the sum over m of steps[m - mu] in[m],        steps[n] = Z_n(beta d) exp(i n w).
// A list of orders -top ... top is given by the address of its order 0.
#pragma once

#include <cstdint>

namespace colonnade::posts {

/// One source, as one target sees it.
struct DirectPair {
  /// Of the polynomials in `place`: enough to follow 1 / d over a quarter of an octave to 1e-7.
  static constexpr int terms = 6;

  /// From the highest power down, a pack each for H_0 and H_1, times (i / 4) exp(-i beta d).
  const double* polynomials;
  double place;
  double distance, cosine, sine;
  double gap;  ///< Between the circles. The modes decay only across it, since the scales hold the rest.
  const double* leaving;
  int source_top, target_top;
};

struct ModeKernels {
  using Count = std::int64_t;
  /// So many pairs are worked on together, which hides the latency of their exponentials.
  static constexpr int batch = 16;

  int lanes;
  /// Adds what at most a batch of sources send. `steps` has room for the orders of their translations.
  void (*add_pairs)(const double* beta, const DirectPair* pairs, int count, double* steps, double* falling);
  /// The steps of J for the offset (x, y), times exp(-Im beta depth). The recurrence begins at `start`.
  void (*regular_steps)(const double* beta, double x, double y, double depth, int top, int start,
                        double* steps);
  /// Adds the convolution to `out`.
  void (*convolve)(const double* steps, const double* in, int in_top, double* out, int out_top);
  /// Fourier transforms in place, of 2^n or 3 2^n packs. The spectrum is in an order of their own, and
  /// neither divides by the size. `roots` has exp(-2 pi i k / size) for each k, as complex numbers.
  void (*forward)(double* values, Count size, const double* roots);
  void (*backward)(double* values, Count size, const double* roots);
  /// The sum of `count` products of two spectra. The size is a multiple of 4.
  void (*sum_products)(const double* const* first, const double* const* second, Count count, Count size,
                       double* sum);
  /// out = the sum of `count` packs, each times a complex factor.
  void (*combine)(const double* packs, const float* factors, int count, double* out);
  /// Adds to each of `count` complex sums its pack times `in`, summed over the lanes.
  void (*project)(const double* packs, const double* in, int count, float* sums);
};

}  // namespace colonnade::posts
