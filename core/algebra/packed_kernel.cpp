// A = L U is found a few columns at a time, from the left, and L has ones on its diagonal. Each new group of
// columns is first solved by the L that is known, as any right-hand side would be. The small triangles on the
// diagonal are inverted, so that nearly all the work is one kind of product.
#include "core/algebra/packed_kernel.hpp"

#include "core/lanes/packs.hpp"

namespace colonnade {
namespace {

using Count = PackedKernel<Real>::Count;
using Vectors = PackedKernel<Real>::Vectors;
/// So many vectors at once fill half of the registers: AVX-512 has 32 of them, and the others 16.
constexpr int most_at_once = this_path == VectorPath::Avx512 ? 8 : lanes < 4 ? lanes : 4;

Pack zeros() {
  return {Lanes{}, Lanes{}};
}

Count strips_for(Count rows) {
  return (rows + lanes - 1) / lanes;
}

Scalar lane_of(const Pack* pack, Count lane) {
  const auto* parts = reinterpret_cast<const Real*>(pack);
  return {parts[lane], parts[lanes + lane]};
}

void set_lane(Pack* pack, Count lane, Scalar value) {
  auto* parts = reinterpret_cast<Real*>(pack);
  parts[lane] = value.re;
  parts[lanes + lane] = value.im;
}

Lanes lane_numbers() {
  Lanes numbers{};
  for (int lane = 0; lane < lanes; ++lane) numbers[lane] = static_cast<Real>(lane);
  return numbers;
}

/// The lanes of `low` up to this one, and those of `high` after it.
Pack joined(const Pack& low, Count lane, const Pack& high) {
  const auto is_high = lane_numbers() > static_cast<Real>(lane);
  return {is_high ? high.re : low.re, is_high ? high.im : low.im};
}

void write_out(const Pack& pack, Count count, double* out) {
  if (count >= lanes) {
    for (Count i = 0; i < lanes; ++i) out[2 * i] = pack.re[i], out[2 * i + 1] = pack.im[i];
  } else {
    for (Count i = 0; i < count; ++i) out[2 * i] = pack.re[i], out[2 * i + 1] = pack.im[i];
  }
}

/// Calls work(first, width) for groups of vectors, with the width as a type.
template <int Width = most_at_once, class Work>
void in_groups(Count first, Count end, const Work& work) {
  for (; first + Width <= end; first += Width) work(first, std::integral_constant<int, Width>{});
  if constexpr (Width > 1) in_groups<Width / 2>(first, end, work);
}

/// The sums of columns times factors, for several vectors. Few vectors keep the products with real and with
/// imaginary factors apart, so that the additions need not wait for each other.
template <int Width>
struct Sums {
  static constexpr bool apart = Width < 4;
  Pack first[Width], second[Width];

  Sums() {
#pragma GCC unroll 8
    for (int v = 0; v < Width; ++v) first[v] = second[v] = zeros();
  }
  template <class Factor>
  void add(const Pack& column, const Factor& factor_of) {
#pragma GCC unroll 8
    for (int v = 0; v < Width; ++v) {
      const Scalar factor = factor_of(v);
      if constexpr (apart) {
        add_product(first[v], factor.re, column);
        add_product(second[v], factor.im, column);
      } else {
        add_product(first[v], factor, column);
      }
    }
  }
  Pack operator[](int v) const {
    return apart ? Pack{first[v].re - second[v].im, first[v].im + second[v].re} : first[v];
  }
};

/// With the vectors' packs side by side in `x`, and their strips `stride` apart: out = the product of the
/// columns and so many strips of x, or out -= that.
template <int Width, bool Subtract>
void strip_product(const Pack* columns, const Pack* x, Count stride, Count strips, Pack* out) {
  Sums<Width> sums;
  for (Count strip = 0; strip < strips; ++strip, x += stride) {
#pragma GCC unroll 1
    for (int lane = 0; lane < lanes; ++lane)
      sums.add(*columns++, [&](int v) { return lane_of(x + v, lane); });
  }
#pragma GCC unroll 8
  for (int v = 0; v < Width; ++v) out[v] = Subtract ? out[v] - sums[v] : sums[v];
}

/// Where the parts of the factors lie, counted in packs.
struct Layout {
  explicit Layout(Count size) : strips(strips_for(size)), width(strips * lanes) {}
  Count at(Count strip, Count column) const { return strip * width + column; }
  Count lower_inverse(Count strip) const { return at(strips, strip * lanes); }
  Count upper_inverse(Count strip) const { return at(strips + 1, strip * lanes); }

  Count strips, width;
};

/// x = L^-1 x, where L is the identity but for the columns of its first `known` strips.
template <int Width>
void solve_lower(const Pack* a, Layout layout, Count known, Pack* x, Count stride) {
  for (Count strip = 0; strip < layout.strips; ++strip) {
    Pack* own = x + strip * stride;
    strip_product<Width, true>(a + layout.at(strip, 0), x, stride, strip < known ? strip : known, own);
    if (strip < known) strip_product<Width, false>(a + layout.lower_inverse(strip), own, 0, 1, own);
  }
}

template <int Width>
void solve_upper(const Pack* a, Layout layout, Pack* x) {
  for (Count strip = layout.strips - 1; strip >= 0; --strip) {
    Pack* own = x + strip * Width;
    strip_product<Width, true>(a + layout.at(strip, (strip + 1) * lanes), own + Width, Width,
                               layout.strips - strip - 1, own);
    strip_product<Width, false>(a + layout.upper_inverse(strip), own, 0, 1, own);
  }
}

/// Brings the largest entry of a column, on or under the diagonal, to the diagonal.
void choose_pivot(Pack* a, Layout layout, Count size, Count column, int* order) {
  Count best = column;
  Real largest = -1;
  for (Count row = column; row < size; ++row) {
    const Scalar entry = lane_of(a + layout.at(row / lanes, column), row % lanes);
    const Real square = entry.re * entry.re + entry.im * entry.im;
    best = square > largest ? row : best;
    largest = square > largest ? square : largest;
  }
  if (best == column) return;
  const int moved = order[column];
  order[column] = order[best];
  order[best] = moved;
  Pack *one = a + layout.at(column / lanes, 0), *other = a + layout.at(best / lanes, 0);
  for (Count k = 0; k < size; ++k) {
    const Scalar kept = lane_of(one + k, column % lanes);
    set_lane(one + k, column % lanes, lane_of(other + k, best % lanes));
    set_lane(other + k, best % lanes, kept);
  }
}

/// Makes a column of L, and takes it out of the later columns that cross the diagonal in the same strip.
void eliminate(Pack* a, Layout layout, Count column) {
  const Count strip = column / lanes, lane = column % lanes, later = lanes - lane - 1;
  Pack* top = a + layout.at(strip, column);
  const Scalar inverse = reciprocal(lane_of(top, lane));
  const Pack scaled = inverse * *top, under = joined(zeros(), lane, scaled);
  *top = joined(*top, lane, scaled);
  Scalar factors[lanes];
  for (Count k = 0; k < later; ++k) {
    factors[k] = lane_of(top + 1 + k, lane);
    add_product<-1>(top[1 + k], factors[k], under);
  }
  for (Count below = strip + 1; below < layout.strips; ++below) {
    Pack* own = a + layout.at(below, column);
    const Pack part = inverse * *own;
    *own = part;
    for (Count k = 0; k < later; ++k) add_product<-1>(own[1 + k], factors[k], part);
  }
}

void invert_triangles(Pack* a, Layout layout, Count strip) {
  const Pack* block = a + layout.at(strip, strip * lanes);
  Pack *lower = a + layout.lower_inverse(strip), *upper = a + layout.upper_inverse(strip);
  const auto unit = [](Count lane) {
    return Pack{lane_numbers() == static_cast<Real>(lane) ? Lanes{} + 1 : Lanes{}, Lanes{}};
  };
  for (Count j = 0; j < lanes; ++j) {
    const Count back = lanes - 1 - j;
    Pack of_upper = unit(j), of_lower = unit(back);
    for (Count i = 0; i < j; ++i) {
      add_product<-1>(of_upper, lane_of(block + j, i), upper[i]);
      add_product<-1>(of_lower, lane_of(block + back, lanes - 1 - i), lower[lanes - 1 - i]);
    }
    upper[j] = reciprocal(lane_of(block + j, j)) * of_upper;
    lower[back] = of_lower;
  }
}

void factor(Real* values, Count size, int* order) {
  Pack* a = Pack::at(values);
  const Layout layout(size);
  for (Count spare = size; spare < layout.width; ++spare)
    set_lane(a + layout.at(spare / lanes, spare), spare % lanes, {1, 0});
  for (Count strip = 0; strip < layout.strips; ++strip) {
    const Count first = strip * lanes;
    for (Count column = first; strip > 0 && column < first + lanes && column < size; column += most_at_once)
      solve_lower<most_at_once>(a, layout, strip, a + column, layout.width);
    for (Count column = first; column < first + lanes && column < size; ++column) {
      choose_pivot(a, layout, size, column, order);
      eliminate(a, layout, column);
    }
    invert_triangles(a, layout, strip);
  }
}

void solve(const Real* values, Count size, const int* order, Vectors sides, Real* work) {
  const Layout layout(size);
  Pack* x = Pack::at(work);
  in_groups(0, sides.count, [&](Count first, auto width) {
    for (int v = 0; v < width; ++v) {
      const double* side = sides.first + 2 * (first + v) * sides.stride;
      x[(layout.strips - 1) * width + v] = zeros();
      for (Count row = 0; row < size; ++row) {
        const double* entry = side + 2 * Count{order[row]};
        set_lane(x + row / lanes * width + v, row % lanes,
                 {static_cast<Real>(entry[0]), static_cast<Real>(entry[1])});
      }
    }
    solve_lower<decltype(width)::value>(Pack::at(values), layout, layout.strips, x, width);
    solve_upper<decltype(width)::value>(Pack::at(values), layout, x);
    for (int v = 0; v < width; ++v) {
      double* side = sides.first + 2 * (first + v) * sides.stride;
      for (Count row = 0; row < size; row += lanes)
        write_out(x[row / lanes * width + v], size - row, side + 2 * row);
    }
  });
}

void pack(const double* values, Count rows, Count columns, Count width, Real* a) {
  for (Count row = 0; row < rows; ++row) {
    Pack* strip = Pack::at(a) + row / lanes * width;
    for (Count k = 0; k < columns; ++k, values += 2)
      set_lane(strip + k, row % lanes, {static_cast<Real>(values[0]), static_cast<Real>(values[1])});
  }
}

void multiply(const Real* a, Count strip_width, Count rows, Count columns, const double* in, Count in_stride,
              Vectors out) {
  in_groups(0, out.count, [&](Count first, auto width) {
    for (Count row = 0; row < rows; row += lanes) {
      const Pack* column = Pack::at(a) + row / lanes * strip_width;
      Sums<decltype(width)::value> sums;
      for (Count k = 0; k < columns; ++k) {
        sums.add(*column++, [&](int v) {
          const double* entry = in + 2 * ((first + v) * in_stride + k);
          return Scalar{static_cast<Real>(entry[0]), static_cast<Real>(entry[1])};
        });
      }
#pragma GCC unroll 8
      for (int v = 0; v < decltype(width)::value; ++v)
        write_out(sums[v], rows - row, out.first + 2 * ((first + v) * out.stride + row));
    }
  });
}

constexpr PackedKernel<Real> table{lanes, pack, multiply, factor, solve};

}  // namespace

template <>
const PackedKernel<Real>& kernels_on<PackedKernel<Real>, this_path>() {
  return table;
}

}  // namespace colonnade
