#include "solver/posts/krylov_kernel.hpp"

#include "core/lanes/interleaved.hpp"

namespace colonnade::posts {
namespace {

using Count = KrylovKernels<Real>::Count;
typedef std::int16_t Shorts __attribute__((vector_size(2 * lanes), may_alias));
typedef std::int32_t Integers __attribute__((vector_size(4 * lanes)));
/// So many vectors share each pass over w. Their sums hide the latency of the vector unit.
constexpr int together = 4;

Lanes read(const Real* from) {
  return *reinterpret_cast<const Lanes*>(from);
}
template <int... Lane>
Lanes read(const std::int16_t* from, std::integer_sequence<int, Lane...>) {
  // GCC widens a list of single numbers in one instruction, and a vector only by halves.
  return __builtin_convertvector(Integers{from[Lane]...}, Lanes);
}
Lanes read(const std::int16_t* from) {
  return read(from, each_lane);
}
void write(Lanes value, Real* to) {
  *reinterpret_cast<Lanes*>(to) = value;
}

Real total(Lanes v) {
  Real sum = 0;
  for (int lane = 0; lane < lanes; ++lane) sum += v[lane];
  return sum;
}

template <int Width, class Stored>
void project_some(const Stored* const* vectors, Count at, Count length, const Real* w, Real* dots) {
  Lanes real[Width] = {}, imaginary[Width] = {};
  for (Count i = 0; i < length; i += lanes) {
    const Lanes value = read(w + i), other = turned(value);
#pragma GCC unroll 4
    for (int j = 0; j < Width; ++j) {
      const Lanes v = read(vectors[j] + at + i);
      real[j] += v * value;
      imaginary[j] -= v * other;
    }
  }
  for (Count j = 0; j < Width; ++j) {
    dots[2 * j] = total(real[j]);
    dots[2 * j + 1] = total(imaginary[j]);
  }
}

template <class Stored>
void project(const Stored* const* vectors, Count count, Count at, Count length, const Real* w, Real* dots) {
  Count j = 0;
  for (; j + together <= count; j += together)
    project_some<together>(vectors + j, at, length, w, dots + 2 * j);
  for (; j < count; ++j) project_some<1>(vectors + j, at, length, w, dots + 2 * j);
}

template <int Width, class Stored>
void combine_some(const Stored* const* vectors, Count at, Count length, const Real* factors, Real* w) {
  const Stored* from[Width];
  Scalar by[Width];
  for (int j = 0; j < Width; ++j) {
    from[j] = vectors[j] + at;
    by[j] = Scalar::at(factors)[j];
  }
  for (Count i = 0; i < length; i += lanes) {
    Lanes real = read(w + i), imaginary{};
#pragma GCC unroll 4
    for (int j = 0; j < Width; ++j) {
      const Lanes v = read(from[j] + i);
      real += v * by[j].re;
      imaginary += v * by[j].im;
    }
    write(real + turned(imaginary), w + i);
  }
}

template <class Stored>
Real combine(const Stored* const* vectors, Count count, Count at, Count length, const Real* factors,
             Real* w) {
  Count j = 0;
  for (; j + together <= count; j += together)
    combine_some<together>(vectors + j, at, length, factors + 2 * j, w);
  for (; j < count; ++j) combine_some<1>(vectors + j, at, length, factors + 2 * j, w);
  Lanes squares{};
  for (Count i = 0; i < length; i += lanes) squares += read(w + i) * read(w + i);
  return total(squares);
}

Real keep_plain(Real* w, Count length, Real factor, Real* kept) {
  for (Count i = 0; i < length; ++i) kept[i] = w[i] *= factor;
  return 1;
}

Real keep_compact(Real* w, Count length, Real factor, std::int16_t* kept) {
  // The vector's norm is 1, so the least is far below its rounding.
  constexpr Real least = 1e-15, largest_short = 32766, half = 0.5;
  Lanes peaks{};
  for (Count i = 0; i < length; i += lanes) {
    const Lanes value = read(w + i), size = value < 0 ? -value : value;
    peaks = size > peaks ? size : peaks;
  }
  Real peak = least;
  for (int lane = 0; lane < lanes; ++lane) peak = peaks[lane] * factor > peak ? peaks[lane] * factor : peak;
  const Real unit = peak / largest_short, scale = factor / unit;
  for (Count i = 0; i < length; i += lanes) {
    const Lanes value = read(w + i) * scale;
    const Integers whole = __builtin_convertvector(value < 0 ? value - half : value + half, Integers);
    *reinterpret_cast<Shorts*>(kept + i) = __builtin_convertvector(whole, Shorts);
    write(__builtin_convertvector(whole, Lanes) * unit, w + i);
  }
  return unit;
}

constexpr KrylovKernels<Real> table{{project, combine, keep_plain}, {project, combine, keep_compact}};

}  // namespace
}  // namespace colonnade::posts

template <>
const colonnade::posts::KrylovKernels<colonnade::Real>&
colonnade::kernels_on<colonnade::posts::KrylovKernels<colonnade::Real>, colonnade::this_path>() {
  return posts::table;
}
