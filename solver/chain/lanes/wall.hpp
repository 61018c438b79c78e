// The kernels that pass from one wall to the next. kernels.hpp has the method. A tile is one pack of each of
// tile_rows rows: with four, its eight sums keep both multipliers of a core busy.
#pragma once

#include "solver/chain/lanes/modes.hpp"

namespace colonnade::walls::lanes {
namespace {

/// The columns that match a tile's rows must lie within one pack.
constexpr int tile_rows = lanes < block_rows ? lanes : block_rows;
using Tile = Pack[tile_rows];

[[gnu::always_inline]] inline void read(Tile& tile, const Pack* from, int stride) {
  for (int r = 0; r < tile_rows; ++r) tile[r] = from[r * stride];
}
[[gnu::always_inline]] inline void write(const Tile& tile, Pack* to, int stride) {
  for (int r = 0; r < tile_rows; ++r) to[r * stride] = tile[r];
}

/// tile[r] += Sign * the sum over j from `begin` to `end` of a[j][k + r] * b[j][v].
template <int Sign>
[[gnu::always_inline]] inline void add_columns(Tile& tile, const Pack* a, int k, const Pack* b, int v,
                                               int begin, int end, int stride) {
  const Real* scalars = entry(a + begin * stride, k);
  const Pack* row = b + begin * stride + v;
  for (int j = begin; j < end; ++j, scalars += 2 * lanes * stride, row += stride) {
    const Pack value = *row;
    for (int r = 0; r < tile_rows; ++r) add_product<Sign>(tile[r], get(scalars + r), value);
  }
}

/// out = lower * full, and `scaled` is that with each row times its entry of `factors`.
inline void lower_product(Shape shape, const Pack* lower, const Pack* full, const Pack* factors, Pack* out,
                          Pack* scaled) {
  const int stride = shape.packs;
  for (int k = 0; k < shape.modes; k += tile_rows) {
    for (int v = 0; v < stride; ++v) {
      Tile tile{};
      const Pack* row = full + v;
      for (int j = 0; j < k + tile_rows; j += tile_rows) {
        const Real* scalars = entry(lower + k * stride, j);
#pragma GCC unroll 1
        for (int i = 0; i < tile_rows; ++i, row += stride) {
          const Pack value = *row;
          for (int r = 0; r < tile_rows; ++r)
            add_product(tile[r], get(scalars + 2 * lanes * stride * r + i), value);
        }
      }
      write(tile, out + k * stride + v, stride);
      for (int r = 0; r < tile_rows; ++r) scaled[(k + r) * stride + v] = get(entry(factors, k + r)) * tile[r];
    }
  }
}

/// From the upper triangle of T, which it spoils, to F and d. It does not pivot: the evanescent modes
/// dominate their rows, and light that leaves gives the others an imaginary part.
inline void invert(Shape shape, const Pack* own, Pack* upper, Pack* multipliers, Pack* lower,
                   Pack* reciprocals) {
  const int stride = shape.packs;
  Lanes lane_numbers;
  for (int i = 0; i < lanes; ++i) lane_numbers[i] = static_cast<Real>(i);
  for (int k = 0; k < shape.modes; k += tile_rows) {
    const int diagonal = k / lanes;
    const auto is_diagonal = [&](int r) { return lane_numbers == static_cast<Real>(k % lanes + r); };
    Tile tile;
    read(tile, upper + k * stride + diagonal, stride);
    for (int r = 0; r < tile_rows; ++r) {
      tile[r].re += is_diagonal(r) ? own[diagonal].re : 0;
      tile[r].im += is_diagonal(r) ? own[diagonal].im : 0;
    }
    add_columns<-1>(tile, multipliers, k, upper, diagonal, 0, k, stride);
    write(tile, upper + k * stride + diagonal, stride);

    Scalar block[tile_rows][tile_rows], ratios[tile_rows][tile_rows], inverses[tile_rows];
    for (int r = 0; r < tile_rows; ++r)
      for (int c = r; c < tile_rows; ++c) block[r][c] = get(entry(upper + (k + r) * stride, k) + c);
    for (int r = 0; r < tile_rows; ++r) {
      inverses[r] = reciprocal(block[r][r]);
      reciprocals[diagonal].re[k % lanes + r] = inverses[r].re;
      reciprocals[diagonal].im[k % lanes + r] = inverses[r].im;
      for (int s = r + 1; s < tile_rows; ++s) {
        ratios[r][s] = inverses[r] * block[r][s];
        for (int c = s; c < tile_rows; ++c) add_product<-1>(block[s][c], ratios[r][s], block[r][c]);
      }
    }
    const auto within_block = [&] {
      for (int r = 0; r < tile_rows; ++r)
        for (int s = r + 1; s < tile_rows; ++s) add_product<-1>(tile[s], ratios[r][s], tile[r]);
    };

    for (int v = stride - 1; v >= (k + tile_rows) / lanes && k + tile_rows < shape.modes; --v) {
      read(tile, upper + k * stride + v, stride);
      if (v > diagonal) add_columns<-1>(tile, multipliers, k, upper, v, 0, k, stride);
      within_block();
      write(tile, upper + k * stride + v, stride);
      for (int r = 0; r < tile_rows; ++r) multipliers[(k + r) * stride + v] = inverses[r] * tile[r];
    }
    for (int v = 0; v <= diagonal; ++v) {
      for (int r = 0; r < tile_rows; ++r) {
        tile[r] = Pack{};
        if (v == diagonal) tile[r].re = is_diagonal(r) ? tile[r].re + 1 : tile[r].re;
      }
      add_columns<-1>(tile, multipliers, k, lower, v, v * lanes, k, stride);
      within_block();
      write(tile, lower + k * stride + v, stride);
    }
  }
}

inline void eliminate(Shape shape, const Real* link_memory, Real* factor, Real* schur_memory,
                      FirstWall<Real> first, Real* scratch) {
  assert(shape.modes % tile_rows == 0 && shape.modes <= shape.packs * lanes && shape.lanes == lanes);
  const int stride = shape.packs, count = shape.modes, area = count * stride + 1;
  const Pack *link = Pack::at(link_memory), *own = Pack::at(factor), *across = own + stride;
  Pack *reciprocals = Pack::at(factor) + 2 * stride, *schur = Pack::at(schur_memory);
  // The spare pack in `area` puts the matrices' columns into different sets of the cache.
  Pack *work = Pack::at(scratch), *lower = work + area, *scaled = lower + area;
  invert(shape, own, schur, work, lower, reciprocals);
  Pack* stored = reciprocals + stride;
  for (int k = 0; k < count; k += tile_rows) {
    for (int v = 0; v <= k / lanes; ++v) {
      for (int r = 0; r < tile_rows; ++r, ++stored) {
        *stored = lower[(k + r) * stride + v];
        work[(k + r) * stride + v] = across[v] * *stored;
      }
    }
  }
  Pack *spike = scaled + area, *scaled_spike = spike + area;
  if (first.coupling != nullptr)
    lower_product(shape, lower, Pack::at(first.coupling), reciprocals, spike, scaled_spike);
  Pack* passed = lower;
  lower_product(shape, work, link, reciprocals, passed, scaled);
  for (int j = 0; j < count; ++j)
    for (int v = 0; v < stride; ++v) work[j * stride + v] = get(entry(own, j)) * link[j * stride + v];

  for (int k = 0; k < count; k += tile_rows) {
    for (int v = k / lanes; v < stride; ++v) {
      Tile tile{};
      add_columns<1>(tile, work, k, link, v, 0, count, stride);
      add_columns<-1>(tile, scaled, k, passed, v, 0, count, stride);
      write(tile, schur + k * stride + v, stride);
    }
    for (int v = 0; first.coupling != nullptr && v < stride; ++v) {
      Tile tile{};
      add_columns<-1>(tile, scaled, k, spike, v, 0, count, stride);
      write(tile, Pack::at(first.coupling) + k * stride + v, stride);
      if (v < k / lanes) continue;
      read(tile, Pack::at(first.own) + k * stride + v, stride);
      add_columns<-1>(tile, scaled_spike, k, spike, v, 0, count, stride);
      write(tile, Pack::at(first.own) + k * stride + v, stride);
    }
  }
}

/// out = T^-1 in.
inline void solve(Shape shape, const Real* factor, const Pack* in, Pack* out) {
  const Pack *reciprocals = Pack::at(factor) + 2 * shape.packs, *rows = reciprocals + shape.packs;
  for (int v = 0; v < shape.packs; ++v) out[v] = Pack{};
  for (int k = 0; k < shape.modes; k += tile_rows) {
    const int used = k / lanes + 1;
    Tile sums{};
    for (int v = 0; v < used; ++v)
      for (int r = 0; r < tile_rows; ++r) add_product(sums[r], rows[v * tile_rows + r], in[v]);
    Scalar weights[tile_rows];
    add_up(sums, weights);
    for (int r = 0; r < tile_rows; ++r) weights[r] = get(entry(reciprocals, k) + r) * weights[r];
    for (int v = 0; v < used; ++v, rows += tile_rows) {
      Pack sum{};
      for (int r = 0; r < tile_rows; ++r) add_product(sum, weights[r], rows[r]);
      out[v] = out[v] + sum;
    }
  }
}

inline void product(Shape shape, const Real* matrix, const Real* in, Real* out) {
  for (int v = 0; v < shape.packs; ++v) {
    Tile sums{};
    const Pack* row = Pack::at(matrix) + v;
    for (int j = 0; j < shape.modes; j += tile_rows) {
      const Real* scalars = entry(Pack::at(in), j);
      for (int r = 0; r < tile_rows; ++r, row += shape.packs) add_product(sums[r], get(scalars + r), *row);
    }
    for (int r = 2; r < tile_rows; ++r) sums[r % 2] = sums[r % 2] + sums[r];
    Pack::at(out)[v] = sums[0] + sums[1];
  }
}

inline void forward(Shape shape, const Real* link, const Real* factor, Ends<Real> ends, Real* carried,
                    Real* scratch) {
  Pack *work = Pack::at(scratch), *near = Pack::at(ends.near);
  for (int v = 0; v < shape.packs; ++v) work[v] = Pack::at(carried)[v] + Pack::at(ends.near_load)[v];
  solve(shape, factor, work, near);
  for (int v = 0; v < shape.packs; ++v)
    work[v] = Pack::at(ends.far_load)[v] - Pack::at(factor)[shape.packs + v] * near[v];
  product(shape, link, scratch, carried);
}

inline void backward(Shape shape, const Real* transposed_link, const Real* factor, Ends<Real> ends,
                     const Real* next, Real* scratch) {
  Pack *work = Pack::at(scratch), *near = Pack::at(ends.near);
  product(shape, transposed_link, next, ends.far);
  for (int v = 0; v < shape.packs; ++v) work[v] = Pack::at(factor)[shape.packs + v] * Pack::at(ends.far)[v];
  solve(shape, factor, work, work + shape.packs);
  for (int v = 0; v < shape.packs; ++v) near[v] = near[v] - work[shape.packs + v];
}

inline void finish(Shape shape, const Real* factor, Ends<Real> ends) {
  for (int v = 0; v < shape.packs; ++v) {
    const Pack own = Pack::at(factor)[v], across = Pack::at(factor)[shape.packs + v];
    const Pack near = Pack::at(ends.near)[v], far = Pack::at(ends.far)[v];
    Pack &near_slope = Pack::at(ends.near_load)[v], &far_slope = Pack::at(ends.far_load)[v];
    near_slope = own * near + across * far - near_slope;
    far_slope = own * far + across * near - far_slope;
  }
}

inline void mismatch(Shape shape, const Real* link, const Real* behind, Ends<Real> ahead, Real* scratch,
                     double* sums) {
  product(shape, link, behind, scratch);
  constexpr auto k_squared = static_cast<Real>(39.478);  // (2 pi)^2, as lengths are in wavelengths.
  Lanes jumps{}, sizes{};
  for (int v = 0; v < shape.packs; ++v) {
    const Pack slope = Pack::at(ahead.near_load)[v], value = Pack::at(ahead.near)[v],
               jump = slope + Pack::at(scratch)[v];
    jumps += jump.re * jump.re + jump.im * jump.im;
    sizes +=
        slope.re * slope.re + slope.im * slope.im + k_squared * (value.re * value.re + value.im * value.im);
  }
  sums[0] += total(jumps);
  sums[1] += total(sizes);
}

}  // namespace
}  // namespace colonnade::walls::lanes
