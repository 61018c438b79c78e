// Fourier transforms in place, of all channels of a group at once. For kernels.cpp alone.
//
// The forward transform decimates in frequency, and leaves the frequencies in the order of its passes. The
// backward one undoes each pass in turn, so nothing is ever sorted.
#pragma once

// The build defines these. The defaults are for tools that read a file by itself.
#ifndef COLONNADE_PATH
#define COLONNADE_PATH Portable
#define COLONNADE_REAL float
#endif

#include "core/lanes/interleaved.hpp"
#include "solver/posts/lattice/lanes/kernels.hpp"

namespace colonnade::posts {
namespace {

using Count = LatticeKernels::Count;
using Line = LatticeKernels::Line;

inline Lanes* groups_at(float* memory) {
  return reinterpret_cast<Lanes*>(memory);
}
inline const Lanes* groups_at(const float* memory) {
  return reinterpret_cast<const Lanes*>(memory);
}

/// A short transform in registers. `roots` has the powers of its root of unity, `Step` numbers apart.
template <int Radix, bool Back, int Step = 1>
[[gnu::always_inline]] inline void butterfly(Lanes* v, const float (*roots)[2]) {
  constexpr int half = Radix / 2;
  if constexpr (Radix % 2 == 0) {
    Lanes even[half], odd[half];
#pragma GCC unroll 8
    for (int k = 0; k < half; ++k) {
      even[k] = v[k] + v[k + half];
      if (4 * k == Radix) {
        odd[k] = turned(Back ? v[k] - v[k + half] : v[k + half] - v[k]);
      } else {
        odd[k] = k == 0 ? v[k] - v[k + half] : times<Back>(v[k] - v[k + half], roots[k * Step]);
      }
    }
    butterfly<half, Back, 2 * Step>(even, roots);
    butterfly<half, Back, 2 * Step>(odd, roots);
#pragma GCC unroll 8
    for (int k = 0; k < half; ++k) {
      v[2 * k] = even[k];
      v[2 * k + 1] = odd[k];
    }
  } else if constexpr (Radix > 1) {
    const Lanes first = v[0];
    Lanes sums[half], differences[half];
#pragma GCC unroll 8
    for (int k = 1; k <= half; ++k) {
      sums[k - 1] = v[k] + v[Radix - k];
      differences[k - 1] = turned(Back ? v[Radix - k] - v[k] : v[k] - v[Radix - k]);
      v[0] += sums[k - 1];
    }
#pragma GCC unroll 8
    for (int l = 1; l <= half; ++l) {
      Lanes cosines = first + sums[0] * roots[l * Step][0], sines = differences[0] * roots[l * Step][1];
#pragma GCC unroll 8
      for (int k = 2; k <= half; ++k) {
        cosines += sums[k - 1] * roots[k * l % Radix * Step][0];
        sines += differences[k - 1] * roots[k * l % Radix * Step][1];
      }
      v[l] = cosines + sines;
      v[Radix - l] = cosines - sines;
    }
  }
}

/// Splits each stretch of `span` of the `count` points into `Radix` shorter ones, or joins them again.
template <int Radix, bool Back>
void pass(const Line& line, Count span, Lanes* points, Count count) {
  const Count part = span / Radix, length = line.length, step = 2 * length / span;
  const float* const all_roots = line.roots;
  float roots[Radix][2];
  for (int k = 0; k < Radix; ++k)
    for (int c = 0; c < 2; ++c) roots[k][c] = all_roots[2 * k * (length / Radix) + c];
  const auto at = [&]<bool Twiddled>(Lanes * first, Count turn) __attribute__((always_inline)) {
    Lanes v[Radix];
#pragma GCC unroll 8
    for (int k = 0; k < Radix; ++k)
      v[k] = Back && Twiddled && k > 0 ? times<true>(first[k * part], all_roots + k * turn) : first[k * part];
    butterfly<Radix, Back>(v, roots);
#pragma GCC unroll 8
    for (int k = 0; k < Radix; ++k)
      first[k * part] = !Back && Twiddled && k > 0 ? times<false>(v[k], all_roots + k * turn) : v[k];
  };
  for (Count start = 0; start < count; start += span) {
    at.template operator()<false>(points + start, 0);
    for (Count j = 1; j < part; ++j) at.template operator()<true>(points + start + j, j * step);
  }
}

template <bool Back>
void passes(const Line& line, const int* radix, Count span, Lanes* points, Count count) {
  if (span == 1) return;
  constexpr void (*by_radix[])(const Line&, Count, Lanes*, Count) = {
      pass<2, Back>, pass<3, Back>, pass<4, Back>, pass<5, Back>,
      pass<6, Back>, pass<7, Back>, pass<8, Back>};
  // A line that does not fit the first cache is finished one stretch at a time.
  constexpr Count cached_points = 24576 / sizeof(Lanes);
  const Count part = span / *radix, piece = count > cached_points ? part : count;
  if (!Back) by_radix[*radix - 2](line, span, points, count);
  for (Count start = 0; start < count; start += piece)
    passes<Back>(line, radix + 1, part, points + start, piece);
  if (Back) by_radix[*radix - 2](line, span, points, count);
}

template <bool Back>
void transform(const Line& line, Lanes* points) {
  if (!Back) passes<false>(line, line.radices, line.length, points, line.length);
  if (const float* const shifts = line.shifts)
    for (Count k = 0, length = line.length; k < length; ++k)
      points[k] = times<Back>(points[k], shifts + 2 * k);
  if (Back) passes<true>(line, line.radices, line.length, points, line.length);
}

/// Values lie too far apart for the processor to foresee them. So many are asked for ahead of their use.
constexpr Count values_ahead = 16;

inline void forward(const Line& line, const float* values, Count stride, LatticeKernels::Spectra spectra) {
  Lanes *direct = groups_at(spectra.direct), *mirrored = groups_at(spectra.mirrored);
  const Lanes signs = *groups_at(spectra.signs);
  const Count count = line.count;
  __builtin_memset(direct, 0, line.length * sizeof(Lanes));
  if (mirrored != direct) __builtin_memset(mirrored, 0, line.length * sizeof(Lanes));
  const LatticeKernels::Tap* tap = line.taps;
  for (Count i = 0; i < count; ++i, ++tap) {
    if (i + values_ahead < count) __builtin_prefetch(values + (i + values_ahead) * stride);
    const Lanes value = *groups_at(values + i * stride);
    direct[tap->index[0]] += times<false>(value, tap->factor[0]);
    mirrored[tap->index[1]] += times<false>(value, tap->factor[1]) * signs;
  }
  transform<false>(line, direct);
  if (mirrored != direct) transform<false>(line, mirrored);
}

inline void backward(const Line& line, float* values, Count stride, LatticeKernels::Spectra spectra) {
  Lanes *direct = groups_at(spectra.direct), *mirrored = groups_at(spectra.mirrored);
  const Lanes signs = *groups_at(spectra.signs);
  transform<true>(line, direct);
  if (mirrored != direct) transform<true>(line, mirrored);
  const LatticeKernels::Tap* tap = line.taps;
  for (Count i = 0, count = line.count; i < count; ++i, ++tap) {
    *groups_at(values + i * stride) = times<true>(direct[tap->index[0]], tap->factor[0]) +
                                      times<true>(mirrored[tap->index[1]], tap->factor[1]) * signs;
  }
}

}  // namespace
}  // namespace colonnade::posts
