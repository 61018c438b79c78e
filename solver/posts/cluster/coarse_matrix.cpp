#include "solver/posts/cluster/coarse_matrix.hpp"

#include <bit>

#include "core/machine/wide.hpp"

namespace colonnade::posts {
namespace {

constexpr int half_bits = 16;
constexpr std::uint32_t upper_half = 0xFFFF0000U;

std::uint32_t rounded_half(double value) {
  return (std::bit_cast<std::uint32_t>(static_cast<float>(value)) + (1U << (half_bits - 1))) & upper_half;
}

COLONNADE_WIDE std::complex<float> coarse_dot(const std::uint32_t* entries, const float* parts,
                                              Index count) noexcept {
  float real = 0, imaginary = 0;
#pragma omp simd reduction(+ : real, imaginary)
  for (Index i = 0; i < count; ++i) {
    const auto a = __builtin_bit_cast(float, entries[i] & upper_half),
               b = __builtin_bit_cast(float, entries[i] << half_bits);
    real += a * parts[i] - b * parts[count + i];
    imaginary += a * parts[count + i] + b * parts[i];
  }
  return {real, imaginary};
}

}  // namespace

CoarseMatrix::CoarseMatrix(const Matrix& matrix) : rows_(matrix.rows()), columns_(matrix.columns()) {
  entries_.reserve(matrix.values().size());
  for (const Complex value : matrix.values())
    entries_.push_back(rounded_half(value.real()) | rounded_half(value.imag()) >> half_bits);
}

std::complex<float> CoarseMatrix::row_times(Index row, std::span<const float> parts) const {
  return coarse_dot(&entries_[row * columns_], parts.data(), columns_);
}

}  // namespace colonnade::posts
