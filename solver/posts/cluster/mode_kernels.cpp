#include "solver/posts/cluster/mode_kernels.hpp"

#include "core/lanes/packs.hpp"

namespace colonnade {
namespace {

using posts::DirectPair;
using posts::ModeKernels;
using Count = ModeKernels::Count;
typedef std::uint64_t Bits __attribute__((vector_size(register_bytes)));

/// The sum of t^j / (First + j Stride)!, up to the order 13.
template <int First, int Stride>
inline Lanes series(Lanes t) {
  constexpr double coefficient = [] {
    double value = 1;
    for (int n = 2; n <= First; ++n) value /= n;
    return value;
  }();
  if constexpr (First + Stride > 13) {
    return coefficient - Lanes{};
  } else {
    return coefficient + t * series<First + Stride, Stride>(t);
  }
}

/// exp(exponent + i phase), to 1e-11. What has decayed stays far above the slow, denormal numbers.
inline Pack phasor(Lanes phase, Lanes exponent) {
  // Adding `rounder` rounds a double to a whole number, which then stands in the lowest bits of the sum.
  constexpr double rounder = 0x1.8p52, half_turn = 3.141592653589793, ln2 = 0.6931471805599453;
  const Lanes least = -200 - Lanes{};
  const Lanes turns = phase * (1 / (2 * half_turn)),
              octaves = (exponent < least ? least : exponent) * (1 / ln2);
  const Lanes quarter = (turns - ((turns + rounder) - rounder)) * (half_turn / 2),
              square = -quarter * quarter;
  Pack turn(series<0, 2>(square), quarter * series<1, 2>(square));
  turn = turn * turn;
  turn = turn * turn;
  const Lanes whole = octaves + rounder;
  const Lanes size = series<0, 1>((octaves - (whole - rounder)) * ln2) *
                     reinterpret_cast<Lanes>((reinterpret_cast<Bits>(whole) + 1023) << 52);
  return {size * turn.re, size * turn.im};
}

/// From Z_n and exp(i n w), the steps n and -n.
inline void set_steps(Pack* steps, int order, const Pack& wave, Scalar turn) {
  const Real sign = order % 2 == 0 ? 1 : -1;
  steps[-order] = Scalar{sign * turn.re, -sign * turn.im} * wave;
  steps[order] = turn * wave;
}

/// The next `count` orders of a convolution, or as many as the registers hold. Returns how many.
template <int Width>
inline int convolve_some(const Pack* steps, const Pack* in, int in_top, Pack* out, int count) {
  if constexpr (Width > 1) {
    if (count < Width) return convolve_some<Width - 1>(steps, in, in_top, out, count);
  }
  Pack sums[Width];
#pragma GCC unroll 8
  for (int i = 0; i < Width; ++i) sums[i] = out[i];
  for (int m = -in_top; m <= in_top; ++m) {
    const Pack value = in[m];
#pragma GCC unroll 8
    for (int i = 0; i < Width; ++i) add_product(sums[i], steps[m - i], value);
  }
#pragma GCC unroll 8
  for (int i = 0; i < Width; ++i) out[i] = sums[i];
  return Width;
}

void convolve(const double* steps, const double* in, int in_top, double* out, int out_top) {
  constexpr int widest = this_path == VectorPath::Avx512 ? 7 : 4;
  for (int mu = -out_top; mu <= out_top;)
    mu += convolve_some<widest>(Pack::at(steps) - mu, Pack::at(in), in_top, Pack::at(out) + mu,
                                out_top + 1 - mu);
}

void add_pairs(const double* modes, const DirectPair* pairs, int count, double* steps, double* falling) {
  const Pack beta = *Pack::at(modes), inverse = reciprocal(beta);
  Pack first[ModeKernels::batch][2];
  for (int i = 0; i < count; ++i) {
    const DirectPair& pair = pairs[i];
    const Pack wave = phasor(beta.re * pair.distance, -beta.im * pair.gap);
    const Pack* terms = Pack::at(pair.polynomials);
    for (int n = 0; n < 2; ++n) {
      Pack sum = terms[n];
      for (int k = 1; k < DirectPair::terms; ++k) sum = pair.place * sum + terms[2 * k + n];
      first[i][n] = sum * wave;
    }
  }
  for (int i = 0; i < count; ++i) {
    const DirectPair& pair = pairs[i];
    const Scalar direction{pair.cosine, pair.sine};
    const Pack step = (2 / pair.distance) * inverse;
    Pack below = first[i][0], here = first[i][1];
    Scalar turn = direction;
    *Pack::at(steps) = below;
    for (int n = 1; n <= pair.source_top + pair.target_top; ++n) {
      set_steps(Pack::at(steps), n, here, turn);
      Pack above(-below.re, -below.im);
      add_product(above, static_cast<Real>(n) * step, here);
      below = here;
      here = above;
      turn = turn * direction;
    }
    convolve(steps, pair.leaving, pair.source_top, falling, pair.target_top);
  }
}

void regular_steps(const double* modes, double x, double y, double depth, int top, int start, double* out) {
  const double distance = __builtin_sqrt(x * x + y * y);
  const Pack beta = *Pack::at(modes), z = distance * beta, one(Scalar{1, 0});
  Pack* steps = Pack::at(out);
  // The ratios J_n / J_(n-1) are stable downwards, and cannot overflow. The size then follows from
  // exp(-i z) = J_0 + 2 times the sum of (-i)^n J_n.
  Pack ratio(Scalar{0, 0}), sum = ratio;
  for (int n = start; n > 0; --n) {
    Pack below(Scalar{2.0 * n, 0});
    add_product<-1>(below, z, ratio);
    ratio = z * reciprocal(below);
    sum = Pack(ratio.im, -ratio.re) * (sum + one);
    if (n <= top) steps[n] = ratio;
  }
  Pack wave = phasor(-z.re, beta.im * (distance - depth)) * reciprocal(one + 2 * sum);
  steps[0] = wave;
  const Scalar direction = distance > 0 ? Scalar{x / distance, y / distance} : Scalar{1, 0};
  Scalar turn = direction;
  for (int n = 1; n <= top; ++n) {
    wave = wave * steps[n];
    set_steps(steps, n, wave, turn);
    turn = turn * direction;
  }
}

/// The transform of three packs. Sign is that of its exponent.
template <int Sign>
inline void transform_three(Pack& a, Pack& b, Pack& c) {
  constexpr double sine = Sign * 0.8660254037844386;
  const Pack sum = b + c, middle = a - 0.5 * sum, odd = sine * (b - c), turned(-odd.im, odd.re);
  a = a + sum;
  b = middle + turned;
  c = middle - turned;
}

inline Scalar conjugate(Scalar value) {
  return {value.re, -value.im};
}

/// One stage of either transform, with the butterflies of two packs that lie `half` apart.
template <bool Forward>
inline void butterflies(Pack* x, Count size, Count half, const Scalar* roots) {
  const Count stride = size / (2 * half);
  for (Pack* part = x; part < x + size; part += 2 * half) {
    for (Count k = 0; k < half; ++k) {
      const Pack a = part[k], b = Forward ? part[k + half] : conjugate(roots[k * stride]) * part[k + half];
      part[k] = a + b;
      part[k + half] = Forward ? roots[k * stride] * (a - b) : a - b;
    }
  }
}

void forward(double* values, Count size, const double* unit_roots) {
  Pack* x = Pack::at(values);
  const Scalar* roots = Scalar::at(unit_roots);
  const Count part = size % 3 == 0 ? size / 3 : size;
  for (Count k = 0; part < size && k < part; ++k) {
    transform_three<-1>(x[k], x[k + part], x[k + 2 * part]);
    for (const Count j : {1, 2}) x[k + j * part] = roots[j * k] * x[k + j * part];
  }
  for (Count half = part / 2; half > 0; half /= 2) butterflies<true>(x, size, half, roots);
}

void backward(double* values, Count size, const double* unit_roots) {
  Pack* x = Pack::at(values);
  const Scalar* roots = Scalar::at(unit_roots);
  const Count part = size % 3 == 0 ? size / 3 : size;
  for (Count half = 1; half < part; half *= 2) butterflies<false>(x, size, half, roots);
  for (Count k = 0; part < size && k < part; ++k) {
    for (const Count j : {1, 2}) x[k + j * part] = conjugate(roots[j * k]) * x[k + j * part];
    transform_three<1>(x[k], x[k + part], x[k + 2 * part]);
  }
}

void sum_products(const double* const* first, const double* const* second, Count count, Count size,
                  double* sum) {
  constexpr int width = 4;
  for (Count k = 0; k < size; k += width) {
    Pack sums[width];
    for (Pack& each : sums) each = Pack(Scalar{0, 0});
    for (Count i = 0; i < count; ++i) {
      for (int j = 0; j < width; ++j)
        add_product(sums[j], Pack::at(first[i])[k + j], Pack::at(second[i])[k + j]);
    }
    for (int j = 0; j < width; ++j) Pack::at(sum)[k + j] = sums[j];
  }
}

void combine(const double* packs, const float* factors, int count, double* out) {
  Pack sum(Scalar{0, 0});
  for (Count i = 0; i < count; ++i)
    sum = sum + Scalar{factors[2 * i], factors[2 * i + 1]} * Pack::at(packs)[i];
  *Pack::at(out) = sum;
}

void project(const double* packs, const double* in, int count, float* sums) {
  for (Count i = 0; i < count; ++i) {
    const Pack product = Pack::at(packs)[i] * *Pack::at(in);
    // Each turn adds neighbours, and so halves the lanes that hold either part.
    Lanes sum = every_second<0>(product.re, product.im, each_lane) +
                every_second<1>(product.re, product.im, each_lane);
    for (int left = lanes / 2; left > 1; left /= 2)
      sum = every_second<0>(sum, sum, each_lane) + every_second<1>(sum, sum, each_lane);
    sums[2 * i] += static_cast<float>(sum[0]);
    sums[2 * i + 1] += static_cast<float>(sum[1]);
  }
}

constexpr ModeKernels table{lanes,    add_pairs,    regular_steps, convolve, forward,
                            backward, sum_products, combine,       project};

}  // namespace

template <>
const posts::ModeKernels& kernels_on<posts::ModeKernels, this_path>() {
  return table;
}

}  // namespace colonnade
