#include "solver/posts/lattice/lanes/kernels.hpp"

#include "solver/posts/lattice/lanes/line_kernel.hpp"

namespace colonnade::posts {
namespace {

constexpr int channels_per_group = lanes / 2;

[[gnu::always_inline]] inline void transpose_in_registers(Lanes* v) {
#pragma GCC unroll 4
  for (int stage = 1; stage < lanes; stage *= 2) {
    Lanes next[lanes];
#pragma GCC unroll 8
    for (int i = 0; i < lanes / 2; ++i) {
      next[i] = every_second<0>(v[2 * i], v[2 * i + 1], each_lane);
      next[i + lanes / 2] = every_second<1>(v[2 * i], v[2 * i + 1], each_lane);
    }
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i) v[i] = next[i];
  }
}

/// The sums of complex coefficients times the two real halves of some tables.
struct Rebuilt {
  Pack cosine{Lanes{}, Lanes{}}, sine{Lanes{}, Lanes{}};
};
/// At `Blocks` blocks of frequencies, whose tables are `stride` apart.
template <int Blocks>
[[gnu::always_inline]] inline void rebuild(const Pack* table, Count stride, int terms,
                                           const Scalar*& coefficient, Rebuilt* sums) {
#pragma GCC unroll 1
  for (const Pack* end = table + terms; table != end; ++table, ++coefficient) {
#pragma GCC unroll 2
    for (int b = 0; b < Blocks; ++b) {
      Lanes cosine = table[b * stride].re, sine = table[b * stride].im;
#if defined(__AVX2__) && !defined(__clang__)
      asm("" : "+v"(cosine), "+v"(sine));  // GCC would read each twice, and reading is what takes the time.
#endif
      sums[b].cosine.re += coefficient->re * cosine;
      sums[b].cosine.im += coefficient->im * cosine;
      sums[b].sine.re += coefficient->re * sine;
      sums[b].sine.im += coefficient->im * sine;
    }
  }
}

/// y += G x at `Blocks` blocks of frequencies. Each channel has each block's copies side by side.
template <int Copies, int Blocks>
void couple_blocks(const LatticeKernels::Product& product, const Pack* tables, const Pack* x, Pack* y) {
  constexpr Count width = Copies * Blocks;
  const LatticeKernels::Entry* entry = product.entries;
  const Scalar* coefficient = Scalar::at(product.coefficients);
  const Count stride = product.tables;
  const Pack *ahead = tables + Blocks * stride, *const ahead_end = ahead + Blocks * stride;
  for (const LatticeKernels::Row *row = product.rows, *end = row + product.row_count; row != end; ++row) {
    const Pack *x_even = x + row->pair.even * width, *x_odd = x + row->pair.odd * width;
    Pack even[width], odd[width];
    for (int c = 0; c < width; ++c) even[c] = odd[c] = {Lanes{}, Lanes{}};
    for (const LatticeKernels::Entry* last = entry + row->entries; entry != last; ++entry) {
      if (ahead < ahead_end) {
        for (int b = 0; b < Blocks; ++b, ++ahead) {
          __builtin_prefetch(&ahead->re, 0, 2);
          __builtin_prefetch(&ahead->im, 0, 2);
        }
      }
      Rebuilt a[Blocks], b[Blocks];
      rebuild<Blocks>(tables + entry->first[0], stride, entry->terms[0], coefficient, a);
      rebuild<Blocks>(tables + entry->first[1], stride, entry->terms[1], coefficient, b);
      const Count first = entry->column.even * width, second = entry->column.odd * width;
#pragma GCC unroll 2
      for (int block = 0; block < Blocks; ++block) {
        const Pack even_even = a[block].cosine + b[block].cosine, even_odd = a[block].sine + b[block].sine;
        const Pack odd_even = b[block].sine - a[block].sine, odd_odd = a[block].cosine - b[block].cosine;
#pragma GCC unroll 4
        for (int c = block * Copies; c < (block + 1) * Copies; ++c) {
          const Pack from_even = x[first + c], from_odd = x[second + c];
          add_product(even[c], even_even, from_even);
          add_product(odd[c], odd_even, from_even);
          add_product(even[c], even_odd, from_odd);
          add_product(odd[c], odd_odd, from_odd);
          Pack to_even = y[first + c], to_odd = y[second + c];
          add_product(to_even, even_even, x_even[c]);
          add_product(to_odd, even_odd, x_even[c]);
          add_product(to_even, odd_even, x_odd[c]);
          add_product(to_odd, odd_odd, x_odd[c]);
          y[first + c] = to_even;
          y[second + c] = to_odd;
        }
      }
    }
    for (int c = 0; c < width; ++c) {
      y[row->pair.even * width + c] = y[row->pair.even * width + c] + even[c];
      y[row->pair.odd * width + c] = y[row->pair.odd * width + c] + odd[c];
    }
  }
}

/// Turns a square of groups into a pack for each of its channels, `stride` apart.
void to_packs(const Lanes* groups, Lanes signs, Pack* packs, Count stride) {
  Lanes v[lanes];
#pragma GCC unroll 16
  for (int i = 0; i < lanes; ++i) v[i] = groups[i] * signs;
  transpose_in_registers(v);
#pragma GCC unroll 8
  for (Count i = 0; i < channels_per_group; ++i) packs[i * stride] = {v[2 * i], v[2 * i + 1]};
}

void to_groups(const Pack* packs, Count stride, Lanes* groups) {
  Lanes v[lanes];
#pragma GCC unroll 8
  for (Count i = 0; i < channels_per_group; ++i) {
    v[2 * i] = packs[i * stride].re;
    v[2 * i + 1] = packs[i * stride].im;
  }
  transpose_in_registers(v);
#pragma GCC unroll 16
  for (int i = 0; i < lanes; ++i) groups[i] = v[i];
}

void transpose(const float* in, float* out) {
  to_packs(groups_at(in), 1 - Lanes{}, Pack::at(out), 1);
}

template <int Copies, int Blocks>
void couple_copies(const LatticeKernels::Product& product, const float* tables, Count blocks, float* spectra,
                   Count stride, float* scratch) {
  constexpr Count width = Copies * Blocks;
  const Count packs = (product.groups * channels_per_group + 1) * width;
  Pack *x = Pack::at(scratch), *y = x + packs;
  for (Count i = packs - width; i < packs; ++i) x[i] = {Lanes{}, Lanes{}};
  for (Count block = 0; block < blocks; block += Blocks) {
    const auto square = [&](Count c, Count group) {
      return groups_at(spectra + (c % Copies * product.groups + group) * stride) +
             (block + c / Copies) * lanes;
    };
    for (Count c = 0; c < width; ++c) {
      for (Count group = 0; group < product.groups; ++group)
        to_packs(square(c, group), groups_at(product.signs)[group],
                 x + group * channels_per_group * width + c, width);
    }
    __builtin_memset(static_cast<void*>(y), 0, packs * sizeof(Pack));
    couple_blocks<Copies, Blocks>(product, Pack::at(tables) + block * product.tables, x, y);
    for (Count c = 0; c < width; ++c) {
      for (Count group = 0; group < product.groups; ++group)
        to_groups(y + group * channels_per_group * width + c, width, square(c, group));
    }
  }
}

void couple(const LatticeKernels::Product& product, const float* tables, Count blocks, float* spectra,
            Count stride, int copies, float* scratch) {
  // With 32 registers, two blocks share each coefficient and each loop.
  constexpr int together = this_path == VectorPath::Avx512 ? 2 : 1;
  (copies == 1   ? couple_copies<1, together>
   : copies == 2 ? couple_copies<2, together>
                 : couple_copies<4, together>)(product, tables, blocks, spectra, stride, scratch);
}

/// `Height` groups of a product, whose matrix has columns of `groups`.
template <int Height>
void multiply_strip(const Lanes* matrix, Count groups, Count size, const float* in, Lanes* out) {
  Lanes real[Height] = {}, imaginary[Height] = {};
  for (Count k = 0; k < size; ++k, matrix += groups) {
#pragma GCC unroll 8
    for (int i = 0; i < Height; ++i) {
      real[i] += matrix[i] * in[2 * k];
      imaginary[i] += matrix[i] * in[2 * k + 1];
    }
  }
#pragma GCC unroll 8
  for (int i = 0; i < Height; ++i) out[i] = real[i] + turned(imaginary[i]);
}

Count groups_for(Count size) {
  return (size + channels_per_group - 1) / channels_per_group;
}

void multiply(const float* matrix, Count size, const float* in, float* out) {
  // Six groups have twelve sums, which leaves room in sixteen registers.
  constexpr Count tallest = 6;
  constexpr void (*by_height[tallest])(const Lanes*, Count, Count, const float*, Lanes*) = {
      multiply_strip<1>, multiply_strip<2>, multiply_strip<3>,
      multiply_strip<4>, multiply_strip<5>, multiply_strip<6>};
  const Count groups = groups_for(size);
  for (Count first = 0; first < groups;) {
    const Count left = groups - first, height = left <= tallest ? left : 4;
    by_height[height - 1](groups_at(matrix) + first, groups, size, in, groups_at(out) + first);
    first += height;
  }
}

void filter(const float* matrix, Count size, const float* signs, float* values, Count stride,
            float* scratch) {
  const Count groups = groups_for(size);
  float* const result = scratch + groups * lanes;
  for (Count g = 0; g < groups; ++g)
    groups_at(scratch)[g] = *groups_at(values + g * stride) * groups_at(signs)[g];
  multiply(matrix, size, scratch, result);
  for (Count g = 0; g < groups; ++g)
    *groups_at(values + g * stride) = groups_at(result)[g] * groups_at(signs)[g];
}

void invert(float* matrix, Count size, Count* pivots) {
  const Count groups = groups_for(size);
  const auto column = [&](Count j) { return groups_at(matrix) + j * groups; };
  const auto entry = [&](Count i, Count j) -> Scalar& { return reinterpret_cast<Scalar*>(column(j))[i]; };
  for (Count k = 0; k < size; ++k) {
    float largest = -1;
    pivots[k] = k;
    for (Count j = k; j < size; ++j) {
      const float square = entry(k, j).re * entry(k, j).re + entry(k, j).im * entry(k, j).im;
      if (square > largest) {
        largest = square;
        pivots[k] = j;
      }
    }
    for (Count g = 0; g < groups; ++g) {
      const Lanes kept = column(k)[g];
      column(k)[g] = column(pivots[k])[g];
      column(pivots[k])[g] = kept;
    }
    const Scalar inverse = reciprocal(entry(k, k));
    const float scale[2] = {inverse.re, inverse.im};
    for (Count g = 0; g < groups; ++g) column(k)[g] = times<false>(column(k)[g], scale);
    // With this on the diagonal, the subtraction below leaves -factor inverse in row k.
    entry(k, k) = {1 + inverse.re, inverse.im};
    for (Count j = 0; j < size; ++j) {
      if (j == k) continue;
      const float factor[2] = {entry(k, j).re, entry(k, j).im};
      for (Count g = 0; g < groups; ++g) column(j)[g] -= times<false>(column(k)[g], factor);
    }
    entry(k, k) = inverse;
  }
  for (Count k = size - 1; k >= 0; --k)
    for (Count j = 0; pivots[k] != k && j < size; ++j) std::swap(entry(k, j), entry(pivots[k], j));
}

constexpr LatticeKernels table{lanes, forward, backward, transpose, couple, multiply, filter, invert};

}  // namespace
}  // namespace colonnade::posts

template <>
const colonnade::posts::LatticeKernels&
colonnade::kernels_on<colonnade::posts::LatticeKernels, colonnade::this_path>() {
  return posts::table;
}
