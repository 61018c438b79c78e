#include "solver/background/green/degeneracy.hpp"

#include <algorithm>
#include <cmath>
#include <map>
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
  std::multimap<double, std::vector<double>, std::greater<>> by_value;
  for (std::size_t i = 0; i < size; ++i) by_value.emplace(matrix[i][i], vectors[i]);
  Square sorted;
  for (const auto& [value, vector] : by_value) sorted.push_back(vector);
  return sorted;
}

/// The most that the guides at the `known` faces leave of the field at any face, and that face.
std::pair<double, double> next_guide(const Medium& medium, const StackSpectrum& spectrum,
                                     const std::vector<double>& known) {
  const auto green = [&](double a, double b) { return spectrum.green(a, b).value; };
  std::pair<double, double> best{-1, 0};
  for (const double face : medium.faces) {
    Complex rest = green(face, face);
    for (const double other : known) rest -= std::pow(green(face, other), 2) / green(other, other);
    if (std::abs(rest) > best.first) best = {std::abs(rest), face};
  }
  return best;
}

}  // namespace

std::size_t degeneracy(const Medium& medium, Complex pole) {
  // This close, any other pole is a hundred times weaker.
  constexpr double beside = degenerate_poles / 100, least_share = 0.1;
  const StackSpectrum spectrum(medium, pole * Complex(1, beside));
  std::vector<double> known;
  const double strongest = next_guide(medium, spectrum, known).first;
  while (known.size() < medium.faces.size()) {
    const auto [size, face] = next_guide(medium, spectrum, known);
    if (!(size > least_share * strongest)) break;
    known.push_back(face);
  }
  return known.size();
}

Supermodes find_supermodes(const Medium& medium, const StackSpectrum& spectrum, std::size_t count) {
  const auto green = [&](double a, double b) { return spectrum.green(a, b).value; };
  Supermodes modes;
  while (modes.faces.size() < count) modes.faces.push_back(next_guide(medium, spectrum, modes.faces).second);
  Square couplings(count, std::vector<double>(count));
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double a = modes.faces[i], b = modes.faces[j];
      couplings[i][j] = couplings[j][i] = (imaginary_unit * green(a, b) / green(a, a)).real() *
                                          std::sqrt(std::abs(green(a, a) / green(b, b)));
    }
  }
  modes.shares = eigenvectors(std::move(couplings));
  return modes;
}

}  // namespace colonnade
