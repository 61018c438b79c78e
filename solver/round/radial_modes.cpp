#include "solver/round/radial_modes.hpp"

#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

#include "core/machine/wide.hpp"
#include "core/numbers.hpp"
#include "core/special/legendre.hpp"

namespace colonnade::round {
namespace {

/// A column holds the Legendre coefficients of one function.
using RealMatrix = Eigen::MatrixXd;

/// Of delta times half the order. Up to it, eight nodes interpolate to about 1e-9.
constexpr double widest_tabulated = 0.2;
/// Between the ends of a piece of the quadrature, and the nodes that 1 / rho then needs beyond the
/// polynomials'.
constexpr double piece_ratio = 3;
constexpr int extra_nodes = 10;

RealMatrix times(const RealMatrix& a, const RealMatrix& b) {
  return a * b;
}

RealMatrix form(const RealMatrix& left, const RealMatrix& gram, const RealMatrix& right) {
  return times(left.transpose(), times(gram, right));
}

/// The integrals of two Legendre polynomials times rho, and over rho.
std::array<RealMatrix, 2> grams(int degree, double delta) {
  std::vector<double> cuts{-1};
  for (double rho = piece_ratio * (1 - delta); delta < 1 && rho < 1 + delta; rho *= piece_ratio)
    cuts.push_back((rho - 1) / delta);
  cuts.push_back(1);
  const std::vector<Node> rule = legendre_rule(degree + extra_nodes);
  const auto count = static_cast<Index>((cuts.size() - 1) * rule.size());
  RealMatrix with(count, degree + 1), over(count, degree + 1);
  for (Index i = 0; i < count; ++i) {
    const Interval piece{cuts[i / rule.size()], cuts[i / rule.size() + 1]};
    const Node node = rule[i % rule.size()];
    const double t = piece.middle() + node.at * piece.length() / 2, rho = 1 + delta * t;
    double lower = 0, value = std::sqrt(node.weight * piece.length() / 2 * rho);
    for (int l = 0; l <= degree; ++l) {
      with(i, l) = value, over(i, l) = value / rho;
      lower = std::exchange(value, ((2 * l + 1) * t * value - l * lower) / (l + 1));
    }
  }
  return {times(with.transpose(), with), times(over.transpose(), over)};
}

/// Turns the functions after the first two into eigenfunctions.
RealMatrix diagonalizing(const RealMatrix& stiffness, const RealMatrix& mass) {
  const Index inner = mass.rows() - 2;
  const Eigen::GeneralizedSelfAdjointEigenSolver<RealMatrix> solver(stiffness.bottomRightCorner(inner, inner),
                                                                    mass.bottomRightCorner(inner, inner));
  RealMatrix change = RealMatrix::Identity(mass.rows(), mass.rows());
  change.bottomRightCorner(inner, inner) = solver.eigenvectors();
  return change;
}

/// `stiffness` and `mass` are those of the coupled functions, which come first.
RadialFamily radial_family(const RealMatrix& radial, const RealMatrix& value, const RealMatrix& stiffness,
                           const RealMatrix& mass) {
  RealMatrix rows = RealMatrix::Zero(radial.cols(), 5 + 2 * radial.rows());
  for (Index i = 0; i < mass.rows(); ++i) {
    rows(i, 0) = stiffness(i, i);
    for (int end = 0; end < 2; ++end) rows(i, 1 + end) = stiffness(i, end), rows(i, 3 + end) = mass(i, end);
  }
  for (Index i = 0; i < radial.cols(); ++i)
    for (Index l = 0; l < radial.rows(); ++l)
      rows(i, 5 + 2 * l) = radial(l, i), rows(i, 6 + 2 * l) = value(l, i);
  return {
      static_cast<int>(rows.rows()), static_cast<int>(mass.rows()), {rows.data(), rows.data() + rows.size()}};
}

RealMatrix beside(const RealMatrix& left, const RealMatrix& right) {
  RealMatrix both(left.rows(), left.cols() + right.cols());
  both.leftCols(left.cols()) = left;
  both.rightCols(right.cols()) = right;
  return both;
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

}  // namespace

RadialModes radial_modes(int order, int degree, double delta) {
  const int terms = degree + 1;
  const bool disc = delta == 1;
  const double twist = order * delta;
  const std::array<RealMatrix, 2> gram = grams(degree, delta);
  const RealMatrix &with = gram[0], &over = gram[1];
  RealMatrix slope = RealMatrix::Zero(terms, terms), shapes = slope;
  for (int l = 1; l < terms; ++l)
    for (int lower = l - 1; lower >= 0; lower -= 2) slope(lower, l) = 2 * lower + 1;
  shapes(0, 0) = shapes(0, 1) = shapes(1, 1) = 0.5, shapes(1, 0) = -0.5;
  for (int l = 2; l < terms; ++l) shapes(l - 2, l) = -(shapes(l, l) = 1 / std::sqrt(4.0 * l - 2));

  // On the axis b is free for the order 0, and zero otherwise.
  RealMatrix b = disc && order == 0 ? beside(shapes, shapes.leftCols(1)) : shapes;
  if (disc) b.col(0).setZero();
  const RealMatrix scalar_stiffness = form(slope, with, slope) + twist * twist * over;
  b = times(b, diagonalizing(form(b, scalar_stiffness, b), form(b, with, b)));
  const RealMatrix b_stiffness = form(b, scalar_stiffness, b), b_slope = times(slope, b);

  RealMatrix gradient_a = b_slope.rightCols(b.cols() - 2), gradient_v = -twist * b.rightCols(b.cols() - 2);
  for (Index i = 0; i < gradient_a.cols(); ++i) {
    const double size = std::sqrt(b_stiffness(i + 2, i + 2));
    gradient_a.col(i) /= size, gradient_v.col(i) /= size;
  }
  // The rest of the vector fields: every v, and a constant a.
  RealMatrix v = beside(shapes, RealMatrix::Zero(terms, 1)), a = RealMatrix::Zero(terms, terms + 1);
  a(0, terms) = 1;
  if (disc) {
    // The curl must be finite on the axis. One function goes to make it so for the others.
    v.col(0).setZero();
    const RealMatrix curls = twist * a + times(slope, v);
    const auto on_axis = [&](Index i) {
      double sum = 0;
      for (int l = 0; l < terms; ++l) sum += l % 2 == 0 ? curls(l, i) : -curls(l, i);
      return sum;
    };
    const Index spent = order > 0 ? terms : 2;
    for (Index i = 1; i < terms; ++i) {
      if (i == spent) continue;
      a.col(i) -= on_axis(i) / on_axis(spent) * a.col(spent);
      v.col(i) -= on_axis(i) / on_axis(spent) * v.col(spent);
    }
    if (order == 0) v.col(spent) = v.col(terms - 1);
    a = RealMatrix(a.leftCols(order > 0 ? terms : terms - 1));
    v = RealMatrix(v.leftCols(a.cols()));
  }
  const RealMatrix shares = form(gradient_a, with, a) + form(gradient_v, over, v);
  a -= times(gradient_a, shares), v -= times(gradient_v, shares);
  const auto stiffness = [&] {
    const RealMatrix curls = twist * a + times(slope, v);
    return form(curls, over, curls);
  };
  const auto mass = [&] { return RealMatrix(form(a, with, a) + form(v, over, v)); };
  const RealMatrix change = diagonalizing(stiffness(), mass());
  a = times(a, change), v = times(v, change);
  return {radial_family(beside(a, gradient_a), beside(v, gradient_v), stiffness(), mass()),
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

COLONNADE_WIDE void RadialTables::interpolate(int degree, double delta, int terms, RadialModes& out) const {
  assert(serve(delta) && terms <= degree + 1);
  const std::array<RadialModes, nodes>& table = tables_.at(degree);
  std::array<double, nodes> places{}, weights{};
  for (int i = 0; i < nodes; ++i) places[i] = node(i);
  for (int i = 0; i < nodes; ++i) {
    double above = 1, below = 1;
    for (int j = 0; j < nodes; ++j)
      if (j != i) above *= delta - places[j], below *= places[i] - places[j];
    weights[i] = above / below;
  }
  for (std::size_t family = 0; family < out.size(); ++family) {
    RadialFamily& found = out[family];
    found.count = table[0][family].count, found.coupled = table[0][family].coupled;
    const int size = (5 + 2 * terms) * found.count;
    found.rows.assign(size, 0);
    double* sum = found.rows.data();
    for (int i = 0; i < nodes; ++i) {
      const double* values = table[i][family].rows.data();
#pragma omp simd
      for (int j = 0; j < size; ++j) sum[j] += weights[i] * values[j];
    }
  }
}

}  // namespace colonnade::round
