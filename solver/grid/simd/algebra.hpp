// Small dense algebra with one problem in each lane of a vector. Only kernels.cpp includes it.
#pragma once

#include <cassert>

#include "core/lanes/packs.hpp"
#include "solver/grid/simd/kernels.hpp"

namespace colonnade::simd {
namespace {

inline Lanes root(Lanes a) {
  alignas(Lanes) Real values[lanes];
  __builtin_memcpy(values, &a, sizeof a);
#pragma omp simd
  for (int i = 0; i < lanes; ++i) values[i] = static_cast<Real>(__builtin_sqrt(values[i]));
  __builtin_memcpy(&a, values, sizeof a);
  return a;
}

/// One of the two values of 1 / sqrt(z).
inline Pack inverse_root(const Pack& z) {
  const Lanes size = root(z.re * z.re + z.im * z.im);
  const Lanes sum = size + (z.re < 0 ? -z.re : z.re);
  const Lanes scale = Real{1} / (size * root(sum + sum));
  return {(z.re < 0 ? z.im : sum) * scale, -(z.re < 0 ? sum : z.im) * scale};
}

/// Every second lane of a and then of b, from lane `First`.
template <int First>
inline Pack deinterleave(const Pack& a, const Pack& b) {
  return {every_second<First>(a.re, b.re, each_lane), every_second<First>(a.im, b.im, each_lane)};
}

/// The lanes of a and b in turn, from their half `Half`.
template <int Half, int... Lane>
inline Pack interleave(const Pack& a, const Pack& b, std::integer_sequence<int, Lane...>) {
  return {__builtin_shufflevector(a.re, b.re, (Lane / 2 + Half * lanes / 2 + Lane % 2 * lanes)...),
          __builtin_shufflevector(a.im, b.im, (Lane / 2 + Half * lanes / 2 + Lane % 2 * lanes)...)};
}

struct Tile {
  Pack at[2][2];
};

/// The four dot products of rows a0, a1 with rows b0, b1. Eight sums in flight hide the latency.
template <class A, class B>
[[gnu::always_inline]] inline Tile dots(const A* a0, const A* a1, const B* b0, const B* b1, Count depth) {
  Pack s00{}, s01{}, s10{}, s11{};
  for (Count k = 0; k < depth; ++k) {
    const A u0 = a0[k], u1 = a1[k];
    const B v0 = b0[k], v1 = b1[k];
    add_product(s00, u0, v0);
    add_product(s01, u0, v1);
    add_product(s10, u1, v0);
    add_product(s11, u1, v1);
  }
  return {{{s00, s01}, {s10, s11}}};
}

template <class T>
struct Rows {
  T* first;
  Count stride;
  T* operator[](Count row) const { return first + row * stride; }
  Rows from(Count row, Count column) const { return {first + row * stride + column, stride}; }
};

/// Hands out a call's work space. Its size comes from hbs::Plan, which must keep in step with the kernels.
class Arena {
 public:
  explicit Arena(Scratch<Real> scratch) : next_(Pack::at(scratch.memory)), left_(scratch.packs) {
    assert(reinterpret_cast<std::uintptr_t>(next_) % register_bytes == 0);
  }
  Pack* take(Count count) {
    assert(count >= 0 && count <= left_);
    left_ -= count;
    return std::exchange(next_, next_ + count);
  }
  Rows<Pack> table(Count rows, Count columns) { return {take(rows * columns), columns}; }

 private:
  Pack* next_;
  Count left_;
};

/// Packs `count` numbers from each of the lanes [first, end), `stride` apart. `values` is for lane `first`.
/// Other lanes get zeros.
inline void gather(const Real* values, Count stride, Count count, Count end, Pack* out, int first = 0) {
  for (int lane = 0; lane < lanes; ++lane) {
    const bool filled = lane >= first && lane < end;
    for (Count i = 0; i < count; ++i) {
      out[i].re[lane] = filled ? values[2 * ((lane - first) * stride + i)] : 0;
      out[i].im[lane] = filled ? values[2 * ((lane - first) * stride + i) + 1] : 0;
    }
  }
}

enum class Part { All, Lower, AddLower };

/// c = a b^T, for even numbers of rows and columns.
template <Part Mode, class A, class B>
inline void product(Rows<A> a, Rows<B> b, Rows<Pack> c, Count rows, Count columns, Count depth) {
  assert(rows % 2 == 0 && columns % 2 == 0 && (Mode == Part::All || rows == columns));
  assert(depth <= a.stride && depth <= b.stride && columns <= c.stride);
  for (Count i = 0; i < rows; i += 2) {
    for (Count j = 0; j < (Mode == Part::All ? columns : i + 2); j += 2) {
      const Tile tile = dots(a[i], a[i + 1], b[j], b[j + 1], depth);
      for (int u = 0; u < 2; ++u) {
        for (int v = 0; v < 2; ++v) {
          c[i + u][j + v] = Mode == Part::AddLower ? c[i + u][j + v] + tile.at[u][v] : tile.at[u][v];
        }
      }
    }
  }
}

inline void mirror_lower(Rows<Pack> c, Count size) {
  for (Count i = 0; i < size; ++i) {
    for (Count j = 0; j < i; ++j) c[j][i] = c[i][j];
  }
}

/// Replaces the first `count` entries of rows x0 and x1 by L^-1 times them.
inline void eliminate(const Pack* triangle, Pack* x0, Pack* x1, Count count) {
  for (Count j = 0; j < count; j += 2) {
    const Pack *l0 = triangle + triangle_row(j), *l1 = l0 + j + 2;
    const Tile tile = dots(x0, x1, l0, l1, j);
    const Pack a = l0[j] * (x0[j] - tile.at[0][0]), b = l0[j] * (x1[j] - tile.at[1][0]);
    x0[j] = a;
    x1[j] = b;
    x0[j + 1] = l1[j + 1] * (x0[j + 1] - tile.at[0][1] - l1[j] * a);
    x1[j + 1] = l1[j + 1] * (x1[j + 1] - tile.at[1][1] - l1[j] * b);
  }
}

/// K = L L^T in place, with no conjugates, keeping the reciprocals of L's diagonal. Lanes cannot pivot
/// apart. They need not: a leading block of K is a smaller passive problem, and so is not singular.
inline void factor(Pack* triangle, Count size) {
  assert(size % 2 == 0);
  for (Count i = 0; i < size; i += 2) {
    Pack *l0 = triangle + triangle_row(i), *l1 = l0 + i + 2;
    eliminate(triangle, l0, l1, i);
    const Tile tile = dots(l0, l1, l0, l1, i);
    l0[i] = inverse_root(l0[i] - tile.at[0][0]);
    l1[i] = l0[i] * (l1[i] - tile.at[1][0]);
    l1[i + 1] = inverse_root(l1[i + 1] - tile.at[1][1] - l1[i] * l1[i]);
  }
}

/// The dot products of two rows with x.
template <class A>
[[gnu::always_inline]] inline void two_dots(const A* a0, const A* a1, const Pack* x, Count depth, Pack& s0,
                                            Pack& s1) {
  Pack even0{}, even1{}, odd0{}, odd1{};
  for (Count k = 0; k < depth; k += 2) {
    add_product(even0, a0[k], x[k]);
    add_product(even1, a1[k], x[k]);
    add_product(odd0, a0[k + 1], x[k + 1]);
    add_product(odd1, a1[k + 1], x[k + 1]);
  }
  s0 = even0 + odd0;
  s1 = even1 + odd1;
}

/// y = a x.
template <class A>
inline void apply(const A* a, Count rows, Count depth, const Pack* x, Pack* y) {
  assert(rows % 2 == 0 && depth % 2 == 0);
  for (Count i = 0; i < rows; i += 2) two_dots(a + i * depth, a + (i + 1) * depth, x, depth, y[i], y[i + 1]);
}

/// y += a0 x0 + a1 x1, for rows a0 and a1.
template <class A>
inline void add_rows(const A* a0, const A* a1, Pack x0, Pack x1, Count depth, Pack* y) {
  for (Count k = 0; k < depth; ++k) {
    Pack sum = y[k];
    add_product(sum, a0[k], x0);
    add_product(sum, a1[k], x1);
    y[k] = sum;
  }
}

/// y += a^T x.
template <class A>
inline void add_transposed(const A* a, Count rows, Count depth, const Pack* x, Pack* y) {
  assert(rows % 2 == 0 && depth % 2 == 0);
  for (Count i = 0; i < rows; i += 2) add_rows(a + i * depth, a + (i + 1) * depth, x[i], x[i + 1], depth, y);
}

/// x = L^-1 x.
inline void forward(const Pack* triangle, Count size, Pack* x) {
  assert(size % 2 == 0);
  for (Count j = 0; j < size; j += 2) {
    const Pack *l0 = triangle + triangle_row(j), *l1 = l0 + j + 2;
    Pack s0, s1;
    two_dots(l0, l1, x, j, s0, s1);
    x[j] = l0[j] * (x[j] - s0);
    x[j + 1] = l1[j + 1] * (x[j + 1] - s1 - l1[j] * x[j]);
  }
}

/// x = L^-T x.
inline void backward(const Pack* triangle, Count size, Pack* x) {
  assert(size % 2 == 0);
  for (Count j = size - 2; j >= 0; j -= 2) {
    const Pack *l0 = triangle + triangle_row(j), *l1 = l0 + j + 2;
    x[j + 1] = l1[j + 1] * x[j + 1];
    x[j] = l0[j] * (x[j] - l1[j] * x[j + 1]);
    add_rows(l0, l1, Pack{} - x[j], Pack{} - x[j + 1], j, x);
  }
}

}  // namespace
}  // namespace colonnade::simd
