#include "solver/grid/field.hpp"

#include <cassert>
#include <cstring>

#include "core/machine/parallel.hpp"
#include "solver/grid/complex_loops.hpp"

namespace colonnade {
namespace {

constexpr Index values_per_piece = 1 << 15;

template <class From, class To>
void convert(const std::complex<From>* from, std::size_t count, std::complex<To>* to) {
  const auto* in = reinterpret_cast<const From*>(from);
  auto* out = reinterpret_cast<To*>(to);
#pragma omp simd
  for (std::size_t i = 0; i < 2 * count; ++i) out[i] = static_cast<To>(in[i]);
}

}  // namespace

Field::Field(Index columns, int slots, Precision precision)
    : columns_(columns),
      slots_(slots),
      precision_(precision),
      storage_(size() * with_real(precision, [](auto real) { return 2 * sizeof(real); })) {}

Complex Field::at(Index column, int slot) const {
  return with_real(precision_,
                   [&]<class Real>(Real) { return Complex(data<Real>()[column * slots_ + slot]); });
}

void Field::read(Index column, std::span<Complex> values) const {
  assert(column >= 0 && column * slots_ + std::ssize(values) <= size());
  with_real(precision_,
            [&]<class Real>(Real) { convert(data<Real>() + column * slots_, values.size(), values.data()); });
}

void Field::write(Index column, std::span<const Complex> values) {
  assert(column >= 0 && column * slots_ + std::ssize(values) <= size());
  with_real(precision_,
            [&]<class Real>(Real) { convert(values.data(), values.size(), data<Real>() + column * slots_); });
}

void Field::add(Index column, std::span<const Complex> values, Complex weight) {
  assert(column >= 0 && column * slots_ + std::ssize(values) <= size());
  with_real(precision_, [&]<class Real>(Real) {
    const auto* in = reinterpret_cast<const double*>(values.data());
    auto* out = reinterpret_cast<Real*>(data<Real>() + column * slots_);
    const double re = weight.real(), im = weight.imag();
#pragma omp simd
    for (std::size_t i = 0; i < values.size(); ++i) {
      out[2 * i] += static_cast<Real>(re * in[2 * i] - im * in[2 * i + 1]);
      out[2 * i + 1] += static_cast<Real>(re * in[2 * i + 1] + im * in[2 * i]);
    }
  });
}

Field Field::copy() const {
  Field twin(columns_, slots_, precision_);
  with_real(precision_, [&]<class Real>(Real) {
    parallel_for(size(), values_per_piece, [&](Index begin, Index end) {
      std::memcpy(twin.data<Real>() + begin, data<Real>() + begin, (end - begin) * 2 * sizeof(Real));
    });
  });
  return twin;
}

Complex dot(const Field& a, const Field& b) {
  assert(a.size() == b.size() && a.precision() == b.precision());
  return with_real(a.precision(), [&]<class Real>(Real) {
    return parallel_sum(a.size(), values_per_piece, [&](Index begin, Index end) {
      return sum_products(a.data<Real>() + begin, b.data<Real>() + begin, end - begin);
    });
  });
}

}  // namespace colonnade
