#include "solver/thickness/vector_modes.hpp"

#include <algorithm>

#include "core/special/legendre.hpp"

namespace colonnade::walls {

BrokenBasis::BrokenBasis(const Basis& basis)
    : weights(basis.size() + 1), slopes(basis.size() + 1, basis.size()), heights(basis.size() + 1) {
  // An outer element lies between the node of its own number and the one before.
  for (const Side side : both_sides) {
    int place = basis.outer_nodes(side)[0] + (side == Side::Above ? 1 : 0);
    for (const Complex wave : basis.outer(side).waves) {
      weights[place] = OuterChain::length_for(wave);
      if (place < basis.size()) slopes[place][place] = 1.0 / weights[place];
      if (place > 0) slopes[place][place - 1] = -1.0 / weights[place];
      place += side == Side::Above ? 1 : -1;
    }
  }
  int place = basis.outer_nodes(Side::Below)[0] + 1;
  for (const Element& element : basis.elements()) {
    firsts.push_back(place);
    for (const Node node : legendre_rule(element.degree)) {
      heights[place] = node.on(element.y).at;
      weights[place] = node.on(element.y).weight;
      const Shapes shapes = basis.shapes_at(heights[place]);
      std::copy(shapes.slopes.begin(), shapes.slopes.end(), slopes[place++] + shapes.first);
    }
  }
  firsts.push_back(place);
}

std::vector<double> BrokenBasis::values_for(const Basis& basis, const Shapes& shapes) const {
  // A polynomial of D is one of N too, and so is known by its values at N's nodes.
  const int first = firsts[shapes.element], count = firsts[shapes.element + 1] - first;
  const double* nodes = basis.heights().data() + (shapes.first - basis.outer_nodes(Side::Below)[0]);
  const double* own = heights.data() + first;
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i) {
    for (int node = 0; node <= count; ++node) {
      double value = shapes.values[node];
      for (int j = 0; j < count; ++j) value *= j == i ? 1 : (nodes[node] - own[j]) / (own[i] - own[j]);
      values[i] += value;
    }
  }
  return values;
}

TmModes::TmModes(const Basis& basis, const BrokenBasis& broken, const Vector& of_elements)
    : permittivities(broken.firsts.front(), basis.outer(Side::Below).permittivity) {
  for (std::size_t e = 0; e < of_elements.size(); ++e)
    permittivities.resize(broken.firsts[e + 1], of_elements[e]);
  permittivities.resize(broken.weights.size(), basis.outer(Side::Above).permittivity);
  Vector divided = broken.weights;
  for (std::size_t i = 0; i < divided.size(); ++i) divided[i] /= permittivities[i];

  const double k_squared = wavenumber * wavenumber;
  const Matrix curl = Matrix::diagonal(broken.weights) * broken.slopes;
  // TE's stiffness is k^2 Ne - G^T d G.
  inverse_mass = basis.matrices(of_elements)[1].add(broken.slopes.transposed() * curl).inverse();
  to_tangential = inverse_mass * curl.transposed();
  Matrix stiffness(basis.size() + 1, basis.size() + 1);
  stiffness.add(Matrix::diagonal(broken.weights), k_squared).add(curl * to_tangential, -k_squared);
  Eigenpairs modes = eigenpairs(stiffness, Matrix::diagonal(divided));
  squares = std::move(modes.values);
  magnetic = std::move(modes.vectors);
}

Vector combined(const Matrix& matrix, int first, const std::vector<double>& weights) {
  Vector sum(matrix.columns());
  for (std::size_t i = 0; i < weights.size(); ++i)
    for (int j = 0; j < matrix.columns(); ++j) sum[j] += weights[i] * matrix[first + static_cast<int>(i)][j];
  return sum;
}

Complex forward_root(Complex square) {
  const Complex root = std::sqrt(square);
  return root.imag() < -travelling * std::abs(root) ? -root : root;
}

}  // namespace colonnade::walls
