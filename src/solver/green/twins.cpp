#include "solver/green/twins.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace colonnade {
namespace {

using Square = std::vector<std::vector<double>>;

/// Of a small symmetric matrix, by falling eigenvalue. Jacobi's rotations keep tiny couplings exact.
Square eigenvectors(Square matrix) {
  constexpr int sweeps = 12;
  const std::size_t size = matrix.size();
  Square vectors(size, std::vector<double>(size));
  for (std::size_t i = 0; i < size; ++i) vectors[i][i] = 1;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (std::size_t p = 0; p < size; ++p) {
      for (std::size_t q = 0; q < p; ++q) {
        if (matrix[p][q] == 0) continue;
        const double angle = std::atan(2 * matrix[p][q] / (matrix[p][p] - matrix[q][q])) / 2;
        const auto rotate = [c = std::cos(angle), s = std::sin(angle)](double& a, double& b) {
          std::tie(a, b) = std::pair(c * a + s * b, c * b - s * a);
        };
        for (std::size_t i = 0; i < size; ++i) rotate(matrix[p][i], matrix[q][i]);
        for (std::size_t i = 0; i < size; ++i) rotate(matrix[i][p], matrix[i][q]);
        for (std::size_t i = 0; i < size; ++i) rotate(vectors[p][i], vectors[q][i]);
        matrix[p][q] = matrix[q][p] = 0;
      }
    }
  }
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return matrix[a][a] > matrix[b][b]; });
  Square sorted;
  for (const std::size_t i : order) sorted.push_back(vectors[i]);
  return sorted;
}

}  // namespace

Twins find_twins(const Medium& medium, const StackSpectrum& spectrum, std::size_t count) {
  const auto green = [&](double a, double b) { return spectrum.green(a, b).value; };
  Twins twins;
  while (twins.faces.size() < count) {
    // What the guides that have been found leave of the field at a face.
    const auto rest = [&](double face) {
      Complex value = green(face, face);
      for (const double known : twins.faces) value -= std::pow(green(face, known), 2) / green(known, known);
      return std::abs(value);
    };
    twins.faces.push_back(*std::ranges::max_element(medium.faces, {}, rest));
  }
  Square couplings(count, std::vector<double>(count));
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double a = twins.faces[i], b = twins.faces[j];
      couplings[i][j] = couplings[j][i] = (imaginary_unit * green(a, b) / green(a, a)).real() *
                                          std::sqrt(std::abs(green(a, a) / green(b, b)));
    }
  }
  twins.shares = eigenvectors(std::move(couplings));
  return twins;
}

}  // namespace colonnade
