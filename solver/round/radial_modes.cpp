#include "solver/round/radial_modes.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

#include "core/algebra/dense.hpp"
#include "core/machine/wide.hpp"
#include "core/numbers.hpp"
#include "core/special/legendre.hpp"

namespace colonnade::round {
namespace {

/// The largest delta times half the order. Up to it, eight nodes interpolate to about 1e-9.
constexpr double widest_tabulated = 0.2;
/// The largest ratio of rho at the two ends of a piece of the quadrature, and the nodes that 1 / rho then
/// needs beyond the polynomials'.
constexpr double piece_ratio = 3;
constexpr int extra_nodes = 10;

/// Here all matrices are real, and a column holds the Legendre coefficients of one function.
Matrix form(const Matrix& left, const Matrix& gram, const Matrix& right) {
  return left.transposed() * (gram * right);
}

/// The integrals of two Legendre polynomials times rho, and over rho.
std::array<Matrix, 2> grams(int degree, double delta) {
  std::vector<double> cuts{-1};
  for (double rho = piece_ratio * (1 - delta); delta < 1 && rho < 1 + delta; rho *= piece_ratio)
    cuts.push_back((rho - 1) / delta);
  cuts.push_back(1);
  const std::vector<Node> rule = legendre_rule(degree + extra_nodes);
  const auto count = static_cast<Index>((cuts.size() - 1) * rule.size());
  Matrix with(count, degree + 1), over(count, degree + 1);
  for (Index i = 0; i < count; ++i) {
    const Interval piece{cuts[i / rule.size()], cuts[i / rule.size() + 1]};
    const Node node = rule[i % rule.size()];
    const double t = piece.middle() + node.at * piece.length() / 2, rho = 1 + delta * t;
    double lower = 0, value = std::sqrt(node.weight * piece.length() / 2 * rho);
    for (int l = 0; l <= degree; ++l) {
      with[i][l] = value;
      over[i][l] = value / rho;
      lower = std::exchange(value, ((2 * l + 1) * t * value - l * lower) / (l + 1));
    }
  }
  return {with.transposed() * with, over.transposed() * over};
}

/// Turns the functions after the first two into eigenfunctions.
Matrix diagonalizing(const Matrix& stiffness, const Matrix& mass) {
  const Index inner = mass.rows() - 2;
  Matrix change = Matrix::identity(mass.rows());
  change.set_block(
      2, 2, definite_eigenvectors(stiffness.block(2, 2, inner, inner), mass.block(2, 2, inner, inner)));
  return change;
}

/// `stiffness` and `mass` are those of the coupled functions, which come first.
RadialFamily radial_family(const Matrix& radial, const Matrix& value, const Matrix& stiffness,
                           const Matrix& mass) {
  Matrix rows(5 + 2 * radial.rows(), radial.columns());
  for (int i = 0; i < mass.rows(); ++i) rows[0][i] = stiffness[i][i];
  rows.set_block(1, 0, stiffness.row_range(0, 2));
  rows.set_block(3, 0, mass.row_range(0, 2));
  for (int l = 0; l < radial.rows(); ++l) {
    std::copy_n(radial[l], rows.columns(), rows[5 + 2 * l]);
    std::copy_n(value[l], rows.columns(), rows[6 + 2 * l]);
  }
  RadialFamily family{rows.columns(), mass.rows(), {}};
  for (const Complex entry : rows.values()) family.rows.push_back(entry.real());
  return family;
}

/// The combinations of TE's functions whose `curls` are finite on the axis. One function is spent to make the
/// others so: the constant a, which is the last, or for the order 0 the first bubble.
Matrix finite_on_axis(const Matrix& curls, int order) {
  const int terms = curls.rows(), spent = order > 0 ? terms : 2;
  Vector signs(terms);
  for (int l = 0; l < terms; ++l) signs[l] = l % 2 == 0 ? 1 : -1;
  const Vector on_axis = signs * curls;
  Matrix change = Matrix::identity(terms + 1);
  for (int i = 1; i < terms; ++i) change[spent][i] = -on_axis[i] / on_axis[spent];
  if (order == 0) change.set_block(0, spent, change.column_range(terms - 1, 1));
  return change.column_range(0, order > 0 ? terms : terms - 1);
}

/// An eigenfunction's sign is arbitrary, and interpolation needs it to stay.
void align(RadialFamily& family, const RadialFamily& with) {
  const int rows = static_cast<int>(family.rows.size()) / family.count;
  for (int i = 2; i < family.count; ++i) {
    double overlap = 0;
    for (int row = 5; row < rows; ++row) overlap += family.row(row)[i] * with.row(row)[i];
    for (int row = 1; overlap < 0 && row < rows; ++row) family.rows[row * family.count + i] *= -1;
  }
}

COLONNADE_WIDE void add_weighted(std::vector<double>& sum, double weight, const double* values) noexcept {
  double* out = sum.data();
  const Index size = std::ssize(sum);
#pragma omp simd
  for (Index j = 0; j < size; ++j) out[j] += weight * values[j];
}

}  // namespace

RadialModes radial_modes(int order, int degree, double delta) {
  const int terms = degree + 1;
  const bool disc = delta == 1;
  const double twist = order * delta;
  const std::array<Matrix, 2> gram = grams(degree, delta);
  const Matrix &with = gram[0], &over = gram[1];
  // The shapes are the two ends' linear functions, and then the bubbles P_l - P_(l-2).
  Matrix slope(terms, terms), shapes(terms, terms);
  for (int l = 1; l < terms; ++l)
    for (int lower = l - 1; lower >= 0; lower -= 2) slope[lower][l] = 2 * lower + 1;
  shapes[0][0] = shapes[0][1] = shapes[1][1] = 0.5;
  shapes[1][0] = -0.5;
  for (int l = 2; l < terms; ++l) {
    shapes[l][l] = 1 / std::sqrt(4.0 * l - 2);
    shapes[l - 2][l] = -shapes[l][l];
  }

  // On the axis b is free for the order 0, and zero otherwise.
  Matrix b = disc && order == 0 ? side_by_side(shapes, shapes.column_range(0, 1)) : shapes;
  if (disc) b.scale_column(0, 0);
  const Matrix scalar_stiffness = form(slope, with, slope).add(over, twist * twist);
  b = b * diagonalizing(form(b, scalar_stiffness, b), form(b, with, b));
  const Matrix b_stiffness = form(b, scalar_stiffness, b), b_slope = slope * b;

  const int gradients = b.columns() - 2;
  Matrix gradient_a = b_slope.column_range(2, gradients), gradient_v = b.column_range(2, gradients);
  for (int i = 0; i < gradients; ++i) {
    const double size = std::sqrt(b_stiffness[i + 2][i + 2].real());
    gradient_a.scale_column(i, 1 / size);
    gradient_v.scale_column(i, -twist / size);
  }
  // The rest of the vector fields: every v, and a constant a.
  Matrix v = shapes.column_range(0, terms + 1), a(terms, terms + 1);
  a[0][terms] = 1;
  const auto curls = [&] { return Matrix((slope * v).add(a, twist)); };
  const auto combine = [&](const Matrix& change) {
    a = a * change;
    v = v * change;
  };
  if (disc) {
    v.scale_column(0, 0);
    combine(finite_on_axis(curls(), order));
  }
  const Matrix shares = form(gradient_a, with, a).add(form(gradient_v, over, v));
  a.add(gradient_a * shares, -1);
  v.add(gradient_v * shares, -1);
  const auto stiffness = [&] {
    const Matrix curl = curls();
    return form(curl, over, curl);
  };
  const auto mass = [&] { return Matrix(form(a, with, a).add(form(v, over, v))); };
  combine(diagonalizing(stiffness(), mass()));
  return {radial_family(side_by_side(a, gradient_a), side_by_side(v, gradient_v), stiffness(), mass()),
          radial_family(b_slope, b, b_stiffness, form(b, with, b))};
}

RadialTables::RadialTables(int order)
    : order_(order), widest_(widest_tabulated / std::max(1.0, order / 2.0)) {}

double RadialTables::node(int number) const {
  // Chebyshev's extremes include 0, near which the far segments and the slivers lie.
  return widest_ * (1 - std::cos(pi * number / (nodes - 1))) / 2;
}

void RadialTables::prepare(int degree) {
  const auto [place, is_new] = tables_.try_emplace(degree);
  for (int i = 0; is_new && i < nodes; ++i) {
    RadialModes& modes = place->second[i] = radial_modes(order_, degree, node(i));
    for (std::size_t family = 0; i > 0 && family < modes.size(); ++family)
      align(modes[family], place->second[i - 1][family]);
  }
}

void RadialTables::interpolate(int degree, double delta, int terms, RadialModes& out) const {
  assert(serve(delta) && terms <= degree + 1);
  const std::array<RadialModes, nodes>& table = tables_.at(degree);
  std::array<double, nodes> places{}, weights{};
  for (int i = 0; i < nodes; ++i) places[i] = node(i);
  for (int i = 0; i < nodes; ++i) {
    double above = 1, below = 1;
    for (int j = 0; j < nodes; ++j) {
      if (j == i) continue;
      above *= delta - places[j];
      below *= places[i] - places[j];
    }
    weights[i] = above / below;
  }
  for (std::size_t family = 0; family < out.size(); ++family) {
    RadialFamily& found = out[family];
    found.count = table[0][family].count;
    found.coupled = table[0][family].coupled;
    found.rows.assign(static_cast<std::size_t>(5 + 2 * terms) * found.count, 0);
    for (int i = 0; i < nodes; ++i) add_weighted(found.rows, weights[i], table[i][family].rows.data());
  }
}

}  // namespace colonnade::round
