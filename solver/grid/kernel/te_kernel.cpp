// The TE kernel: samples of the Green's function, corrected near the source.
//
// Duan and Rokhlin's corrections to the trapezoidal rule for G = (i/4) H0(k r) on a square grid of spacing h.
// With kappa = k h, the samples of G have the symbol of the integral, 1 / (theta^2 - kappa^2), plus its
// aliases
//   A(theta) = sum over q in 2 pi Z^2, q != 0, of 1 / ((theta + q)^2 - kappa^2) - 1 / q^2,
// if the infinite sample is replaced by i/4 - (ln(kappa / 2) + gamma - 1.31053...) / (2 pi). That is order 4.
// Order 4 + 2 n cancels the Taylor series of A through degree 2 n, with weights on the points |i| + |j| <= n.
#include <array>
#include <cmath>
#include <map>

#include "core/numbers.hpp"
#include "solver/background/green/green.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade {
namespace {

/// What the higher orders add to the sample at the offset (i, j), as [|i|][|j|].
using NearWeights = std::array<std::array<Complex, 4>, 4>;
constexpr int size = std::tuple_size_v<NearWeights>;

/// Adds the coefficients of theta_x^(2a) theta_y^(2b) in one term of A.
void add_alias(double qx, double qy, Complex kappa, double weight, NearWeights& sum) {
  constexpr int degrees = 2 * size - 1;
  const double square = qx * qx + qy * qy;
  const Complex inverse = 1.0 / (square - kappa * kappa);
  // Two rows and columns of zeros start the recurrence for the reciprocal of a quadratic.
  std::array<std::array<Complex, degrees + 2>, degrees + 2> c{};
  for (int a = 2; a < degrees + 2; ++a) {
    for (int b = 2; a + b < degrees + 4; ++b) {
      const Complex rest = 2 * qx * c[a - 1][b] + c[a - 2][b] + 2 * qy * c[a][b - 1] + c[a][b - 2];
      c[a][b] = a + b == 4 ? inverse : -inverse * rest;
    }
  }
  c[2][2] *= kappa * kappa / square;
  for (int a = 0; a < size; ++a) {
    for (int b = 0; a + b < size; ++b) sum[a][b] += weight * c[2 * a + 2][2 * b + 2];
  }
}

/// Sums over the squares |n| <= N approach the limit in powers of (N + 1/2)^-2, so three are extrapolated.
NearWeights alias_series(Complex kappa) {
  constexpr std::array<int, 3> squares{16, 32, 64};
  std::array<double, 3> shares{1, 1, 1};
  for (int own = 0; own < 3; ++own) {
    for (int other = 0; other < 3; ++other) {
      if (other != own) shares[own] /= 1 - std::pow((squares[other] + 0.5) / (squares[own] + 0.5), 2);
    }
  }
  NearWeights sum{};
  for (int i = 0; i <= squares.back(); ++i) {
    for (int j = i == 0; j <= squares.back(); ++j) {
      double weight = 0;
      for (int n = 0; n < 3; ++n) weight += std::max(i, j) <= squares[n] ? shares[n] : 0;
      add_alias(2 * pi * i, 2 * pi * j, kappa, weight * (i > 0 ? 2 : 1) * (j > 0 ? 2 : 1), sum);
    }
  }
  return sum;
}

using Matrix = std::array<std::array<double, size>, size>;

/// Substitutes the same series in both directions, and drops the terms whose indices sum to more than
/// `reach`.
NearWeights substituted(const NearWeights& from, const Matrix& series, int reach) {
  NearWeights to{};
  for (int a = 0; a <= reach; ++a) {
    for (int b = 0; a + b <= reach; ++b) {
      for (int i = 0; i <= reach; ++i) {
        for (int j = 0; i + j <= reach; ++j) to[i][j] += from[a][b] * series[a][i] * series[b][j];
      }
    }
  }
  return to;
}

/// The sample that stands for G(0) in the rule of order 4.
Complex singular_sample(Complex kappa) {
  // ln(Gamma(1/4)^2 / (2 sqrt(pi))), from the derivative of the square lattice's zeta function at 0.
  constexpr double lattice_constant = 1.3105329259115095;
  return Complex(0, 0.25) - (std::log(kappa / 2.0) + std::numbers::egamma - lattice_constant) / (2 * pi);
}

NearWeights near_weights(Complex kappa, int order) {
  const int reach = (order - 4) / 2;
  if (reach == 0) return {};
  // theta^(2a) in powers of s = 4 sin^2(theta / 2), and the stencil of each -(second difference)^a = s^a.
  constexpr Matrix powers{{{1, 0, 0, 0}, {0, 1, 1.0 / 12, 1.0 / 90}, {0, 0, 1, 1.0 / 6}, {0, 0, 0, 1}}};
  constexpr Matrix stencils{{{1, 0, 0, 0}, {2, -1, 0, 0}, {6, -4, 1, 0}, {20, -15, 6, -1}}};
  NearWeights weights = substituted(substituted(alias_series(kappa), powers, reach), stencils, reach);
  for (auto& row : weights) {
    for (Complex& weight : row) weight = -weight;
  }
  return weights;
}

std::vector<Site> sites_of(const Grid& grid) {
  std::vector<Site> sites;
  for (const Slot& slot : grid.slots) sites.push_back({slot.component, slot.y});
  return sites;
}

class TeKernel final : public ColumnKernel {
 public:
  TeKernel(const Medium& medium, const Grid& grid, int order)
      : grid_(grid), green_(medium, sites_of(grid), sites_of(grid), kernel_reach(grid)) {
    const double scale = std::pow(medium.wavenumber() * grid.spacing, 2);
    for (const Slot& slot : grid.slots) {
      if (near_.contains(slot.layer)) continue;
      const Complex kappa = layer_wavenumber(medium, slot.layer) * grid.spacing;
      NearWeights& weights = near_[slot.layer] = near_weights(kappa, order);
      weights[0][0] += singular_sample(kappa);
      for (auto& row : weights) {
        for (Complex& weight : row) weight *= scale;
      }
    }
  }

  void response(Index distance, int source, std::span<Complex> field) const override {
    const double h = grid_.spacing;
    const Index columns = std::abs(distance);
    green_.field(static_cast<double>(columns) * h, source, field);
    for (Complex& value : field) value *= h * h;

    const Slot& from = grid_.slots[source];
    const NearWeights& weights = near_.at(from.layer);
    if (columns >= std::ssize(weights)) return;
    for (int target = 0; target < grid_.slot_count(); ++target) {
      const Slot& to = grid_.slots[target];
      const Index rows = std::llround(std::abs(to.y - from.y) / h);
      if (to.layer == from.layer && rows < std::ssize(weights)) field[target] += weights[columns][rows];
    }
  }

 private:
  Grid grid_;
  Green green_;
  std::map<int, NearWeights> near_;  ///< For each layer that has slots.
};

}  // namespace

std::shared_ptr<const ColumnKernel> make_te_kernel(const Medium& medium, const Grid& grid, int order) {
  return std::make_shared<TeKernel>(medium, grid, order);
}

}  // namespace colonnade
