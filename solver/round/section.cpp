// With d the mass of D, G the slopes and Ne the mass of N under the permittivity, h = p' - q of a TM mode
// obeys
//     (k^2 d - d G Ne^-1 G^T d) h = beta^2 (d / permittivity) h.
// With h^T (d / permittivity) h = (k / beta)^2, its energy is |grad b|^2 - beta^2 b^2, and
//     p = Ne^-1 G^T d h / k^2,      q = -beta^2 h / (k^2 permittivity).
#include "solver/round/section.hpp"

#include <algorithm>
#include <cmath>

#include "core/special/legendre.hpp"

namespace colonnade::round {
namespace {

Matrix diagonal(const Vector& values) {
  const auto size = static_cast<int>(values.size());
  Matrix matrix(size, size);
  for (int i = 0; i < size; ++i) matrix[i][i] = values[i];
  return matrix;
}

/// The sum of the rows from `first` on, each times its weight.
Vector combined(const Matrix& matrix, int first, const std::vector<double>& weights) {
  Vector sum(matrix.columns());
  for (std::size_t i = 0; i < weights.size(); ++i)
    for (int j = 0; j < matrix.columns(); ++j) sum[j] += weights[i] * matrix[first + static_cast<int>(i)][j];
  return sum;
}

ModeFamily family_of(const walls::Basis& basis, int first, const Vector& squares, const Matrix& vectors) {
  ModeFamily family{first, static_cast<int>(squares.size()), Split(squares), {}};
  for (const Side side : both_sides)
    family.faces[index_of(side)] = Split(combined(vectors, basis.outer_nodes(side)[0], {1}));
  return family;
}

}  // namespace

BrokenBasis::BrokenBasis(const walls::Basis& basis)
    : weights(basis.size() + 1), slopes(basis.size() + 1, basis.size()), heights(basis.size() + 1) {
  // An outer element lies between the node of its own number and the one before.
  for (const Side side : both_sides) {
    int place = basis.outer_nodes(side)[0] + (side == Side::Above ? 1 : 0);
    for (const Complex wave : basis.outer(side).waves) {
      weights[place] = walls::OuterChain::length_for(wave);
      if (place < basis.size()) slopes[place][place] = 1.0 / weights[place];
      if (place > 0) slopes[place][place - 1] = -1.0 / weights[place];
      place += side == Side::Above ? 1 : -1;
    }
  }
  int place = basis.outer_nodes(Side::Below)[0] + 1;
  for (const walls::Element& element : basis.elements()) {
    firsts.push_back(place);
    for (const Node node : legendre_rule(element.degree)) {
      heights[place] = node.on(element.y).at;
      weights[place] = node.on(element.y).weight;
      const walls::Shapes shapes = basis.shapes_at(heights[place]);
      std::copy(shapes.slopes.begin(), shapes.slopes.end(), slopes[place++] + shapes.first);
    }
  }
  firsts.push_back(place);
}

RoundSection::RoundSection(const walls::Basis& basis, const BrokenBasis& broken, const walls::Section& plane)
    : plane(plane), basis_(basis), broken_(broken) {
  const int size = basis.size();
  const double k_squared = wavenumber * wavenumber;
  Vector divided = broken.weights;
  for (int i = 0; i <= size; ++i) {
    const auto element =
        std::upper_bound(broken.firsts.begin(), broken.firsts.end(), i) - broken.firsts.begin() - 1;
    const bool inside = element >= 0 && element < std::ssize(plane.permittivities);
    divided[i] /= inside ? plane.permittivities[element]
                         : basis.outer(element < 0 ? Side::Below : Side::Above).permittivity;
  }
  const Matrix curl = diagonal(broken.weights) * broken.slopes;
  // TE's stiffness is k^2 Ne - G^T d G.
  Matrix mass = basis.matrices(plane.permittivities)[1];
  const Matrix to_tangential = mass.add(broken.slopes.transposed() * curl).inverse() * curl.transposed();
  Matrix stiffness(size + 1, size + 1);
  stiffness.add(diagonal(broken.weights), k_squared).add(curl * to_tangential, -k_squared);
  const Eigenpairs modes = eigenpairs(stiffness, diagonal(divided));

  magnetic_ = axial_ = modes.vectors;
  axial_inverse_ = Matrix(size + 1, size + 1);
  for (int mode = 0; mode <= size; ++mode) {
    const Complex index = std::sqrt(modes.values[mode]) / wavenumber;
    for (int i = 0; i <= size; ++i) {
      magnetic_[i][mode] /= index;
      axial_[i][mode] *= -index * divided[i] / broken.weights[i];
      axial_inverse_[mode][i] = -magnetic_[i][mode] * broken.weights[i];
    }
  }
  tangential_ = to_tangential * magnetic_;
  families = {family_of(basis, 0, plane.modes.squares, plane.modes.vectors),
              family_of(basis, size, modes.values, tangential_)};
  fastest = std::sqrt(std::max(std::abs(plane.modes.squares.front()), std::abs(modes.values.front())));
}

Profiles RoundSection::profiles(double y, bool smeared) const {
  const walls::Shapes shapes = smeared ? basis_.smeared_at(y) : basis_.shapes_at(y);
  // A polynomial of D is one of N too, and so is known by its values at N's nodes.
  const int first = broken_.firsts[shapes.element], count = broken_.firsts[shapes.element + 1] - first;
  const double* nodes = basis_.heights().data() + (shapes.first - basis_.outer_nodes(Side::Below)[0]);
  const double* own = broken_.heights.data() + first;
  std::vector<double> broken(count);
  for (int i = 0; i < count; ++i) {
    for (int node = 0; node <= count; ++node) {
      double value = shapes.values[node];
      for (int j = 0; j < count; ++j) value *= j == i ? 1 : (nodes[node] - own[j]) / (own[i] - own[j]);
      broken[i] += value;
    }
  }
  return {{combined(plane.modes.vectors, shapes.first, shapes.values),
           combined(tangential_, shapes.first, shapes.values)},
          {combined(plane.modes.vectors, shapes.first, shapes.slopes), combined(magnetic_, first, broken)},
          combined(axial_, first, broken)};
}

Matrix RoundSection::link(const RoundSection& next, int order) const {
  const int size = basis_.size();
  if (&next == this) return Matrix::identity(2 * size + 1);
  // e_y and r e_phi = f v - m p b are continuous.
  const Matrix duals = plane.modes.duals.transposed();
  const Matrix of_te = duals * next.plane.modes.vectors, of_tm = axial_inverse_ * next.axial_;
  const Matrix mixed = duals * (tangential_ * of_tm).add(next.tangential_, -1);
  Matrix whole(2 * size + 1, 2 * size + 1);
  whole.set_block(0, 0, of_te);
  whole.set_block(0, size, Matrix(size, size + 1).add(mixed, order));
  whole.set_block(size, size, of_tm);
  return whole;
}

Vector RoundSection::endless(int order, double radius) const {
  Vector seen;
  for (const int family : {te, tm}) {
    for (int mode = 0; mode < families[family].count; ++mode) {
      const Complex square = families[family].squares[mode], z = radius * walls::forward_root(square);
      const Complex rate = z * hankel_log_slope(order, z);
      seen.push_back(family == te ? square / rate : -rate);
    }
  }
  return seen;
}

}  // namespace colonnade::round
