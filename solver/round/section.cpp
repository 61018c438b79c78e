// With a TM mode's h = p' - q of solver/thickness/vector_modes.hpp scaled to h^T (d / permittivity) h =
// (k / beta)^2, its energy is |grad b|^2 - beta^2 b^2, and
//     p = Ne^-1 G^T d h / k^2,      q = -beta^2 h / (k^2 permittivity).
#include "solver/round/section.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade::round {
namespace {

ModeFamily family_of(const walls::Basis& basis, int first, const Vector& squares, const Matrix& vectors) {
  ModeFamily family{first, static_cast<int>(squares.size()), Split(squares), {}};
  for (const Side side : both_sides)
    family.faces[index_of(side)] = Split(combined(vectors, basis.outer_nodes(side)[0], {1}));
  return family;
}

}  // namespace

RoundSection::RoundSection(const walls::Basis& basis, const BrokenBasis& broken, const walls::Section& plane)
    : plane(plane), basis_(basis), broken_(broken) {
  const int size = basis.size();
  const walls::TmModes modes(basis, broken, plane.permittivities);
  magnetic_ = axial_ = modes.magnetic;
  axial_inverse_ = Matrix(size + 1, size + 1);
  for (int mode = 0; mode <= size; ++mode) {
    const Complex index = std::sqrt(modes.squares[mode]) / wavenumber;
    for (int i = 0; i <= size; ++i) {
      magnetic_[i][mode] /= index;
      axial_[i][mode] *= -index / modes.permittivities[i];
      axial_inverse_[mode][i] = -magnetic_[i][mode] * broken.weights[i];
    }
  }
  tangential_ = modes.to_tangential * magnetic_;
  families = {family_of(basis, 0, plane.modes.squares, plane.modes.vectors),
              family_of(basis, size, modes.squares, tangential_)};
  fastest = std::sqrt(std::max(std::abs(plane.modes.squares.front()), std::abs(modes.squares.front())));
}

Profiles RoundSection::profiles(double y, bool smeared) const {
  const walls::Shapes shapes = smeared ? basis_.smeared_at(y) : basis_.shapes_at(y);
  const int first = broken_.firsts[shapes.element];
  const std::vector<double> broken = broken_.values_for(basis_, shapes);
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
