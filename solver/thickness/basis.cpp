#include "solver/thickness/basis.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "core/special/legendre.hpp"

namespace colonnade::walls {
namespace {

/// The ends of [-1, 1] and the extremes of a Legendre polynomial, by Newton's method on (1 - t^2) P'.
std::vector<double> lobatto_nodes(int degree) {
  std::vector<double> nodes(degree + 1);
  for (int i = 0; i <= degree; ++i) {
    double t = -std::cos(pi * i / degree);
    for (int step = 0; step < 8 && i % degree != 0; ++step) {
      const double value = std::legendre(degree, t);
      t -= (t * value - std::legendre(degree - 1, t)) / ((degree + 1) * value);
    }
    nodes[i] = t;
  }
  return nodes;
}

/// Lagrange's polynomials at t, and their slopes times `scale`.
void lagrange(const std::vector<double>& nodes, double t, double scale, Shapes& out) {
  out.values.assign(nodes.size(), 1);
  out.slopes.assign(nodes.size(), 0);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      if (j == i) continue;
      const double inverse = 1 / (nodes[i] - nodes[j]);
      out.slopes[i] = (out.slopes[i] * (t - nodes[j]) + scale * out.values[i]) * inverse;
      out.values[i] *= (t - nodes[j]) * inverse;
    }
  }
}

/// P' and P'' of the first `count` Legendre polynomials. The P' are orthogonal under the weight 1 - t^2.
Shapes legendre_slopes(int count, double t) {
  Shapes out{0, 0, std::vector<double>(count), std::vector<double>(count)};
  out.values[1] = 1;
  for (int k = 1; k + 1 < count; ++k) {
    out.values[k + 1] = ((2 * k + 1) * t * out.values[k] - (k + 1) * out.values[k - 1]) / k;
    out.slopes[k + 1] = out.slopes[k - 1] + (2 * k + 1) * out.values[k];
  }
  return out;
}

}  // namespace

Basis::Basis(BasisPlan plan) : plan_(std::move(plan)), size_(plan_.size()), heights_{span().low} {
  int first = outer_nodes(Side::Below)[0];
  for (const Element& element : elements()) {
    const std::size_t count = element.degree + 1;
    const double half = element.y.length() / 2;
    Integrals& own = integrals_.emplace_back(Integrals{first, lobatto_nodes(element.degree), {}, {}});
    own.mass = own.stiffness = std::vector<double>(count * count);
    Shapes shapes;
    for (const Node node : legendre_rule(element.degree + 1)) {
      lagrange(own.nodes, node.at, 1 / half, shapes);
      for (std::size_t i = 0; i < count * count; ++i) {
        own.mass[i] += node.weight * half * shapes.values[i / count] * shapes.values[i % count];
        own.stiffness[i] += node.weight * half * shapes.slopes[i / count] * shapes.slopes[i % count];
      }
    }
    for (std::size_t i = 1; i + 1 < count; ++i) heights_.push_back(element.y.middle() + half * own.nodes[i]);
    heights_.push_back(element.y.high);
    first += element.degree;
  }
}

Shapes Basis::shapes_at(double y) const {
  const auto above = [](double height, const Element& element) { return height < element.y.high; };
  const auto found = std::upper_bound(elements().begin(), elements().end() - 1, y, above);
  Shapes shapes;
  shapes.element = static_cast<int>(found - elements().begin());
  shapes.first = integrals_[shapes.element].first;
  const double scale = 2 / found->y.length();
  lagrange(integrals_[shapes.element].nodes, (y - found->y.middle()) * scale, scale, shapes);
  return shapes;
}

std::vector<KernelNode> Basis::kernel_at(double y, int count) const {
  const Element& element = elements()[shapes_at(y).element];
  assert(element.degree > kernel_loss);
  const double scale = 2 / element.y.length();
  const Shapes here = legendre_slopes(element.degree, (y - element.y.middle()) * scale);
  std::vector<KernelNode> kernel;
  for (const Node node : legendre_rule(count)) {
    const Shapes there = legendre_slopes(element.degree, node.at);
    KernelNode& own = kernel.emplace_back(KernelNode{element.y.middle() + node.at / scale});
    for (int k = 1; k < element.degree; ++k) {
      const double norm = 2.0 * k * (k + 1) / (2 * k + 1);
      const double weight = node.weight * (1 - node.at * node.at) * there.values[k] / norm;
      own.value += weight * here.values[k];
      own.slope += weight * scale * here.slopes[k];
    }
  }
  return kernel;
}

Shapes Basis::smeared_at(double y) const {
  Shapes smeared = shapes_at(y), shapes;
  const Element& element = elements()[smeared.element];
  const double scale = 2 / element.y.length();
  smeared.values = smeared.slopes = std::vector<double>(element.degree + 1);
  for (const KernelNode& node : kernel_at(y, element.degree + 1)) {
    lagrange(integrals_[smeared.element].nodes, (node.y - element.y.middle()) * scale, scale, shapes);
    for (int i = 0; i <= element.degree; ++i) {
      smeared.values[i] += node.value * shapes.values[i];
      smeared.slopes[i] += node.slope * shapes.values[i];
    }
  }
  return smeared;
}

std::array<Matrix, 2> Basis::assembled(std::span<const Complex> permittivities, bool imaginary) const {
  const auto part = [&](Complex weight) { return imaginary ? Complex(weight.imag()) : weight; };
  Matrix mass(size_, size_), stiffness(size_, size_);
  for (std::size_t e = 0; e < integrals_.size(); ++e) {
    const Integrals& own = integrals_[e];
    const auto count = static_cast<int>(own.nodes.size());
    const Complex a = part(stiffness_weight(permittivities[e])), b = part(mass_weight(permittivities[e])),
                  across = part(across_weight(permittivities[e]));
    for (int i = 0; i < count * count; ++i) {
      const int row = own.first + i / count, column = own.first + i % count;
      mass[row][column] += a * own.mass[i];
      stiffness[row][column] += wavenumber * wavenumber * b * own.mass[i] - across * own.stiffness[i];
    }
  }
  return {std::move(mass), std::move(stiffness)};
}

std::array<Matrix, 2> Basis::matrices(std::span<const Complex> permittivities) const {
  std::array<Matrix, 2> both = assembled(permittivities, false);
  for (const Side side : both_sides) {
    const OuterChain& chain = outer(side);
    const Complex a = stiffness_weight(chain.permittivity), b = mass_weight(chain.permittivity),
                  across = across_weight(chain.permittivity);
    const int way = side == Side::Below ? -1 : 1;
    int node = outer_nodes(side)[0];
    for (const Complex wave : chain.waves) {
      const Complex length = OuterChain::length_for(wave);
      for (const int row : {node, node + way}) {
        for (const int column : {node, node + way}) {
          if (std::min(row, column) < 0 || std::max(row, column) >= size_) continue;
          both[0][row][column] += a * length / 4.0;
          both[1][row][column] +=
              wavenumber * wavenumber * b * length / 4.0 - (row == column ? across : -across) / length;
        }
      }
      node += way;
    }
  }
  return both;
}

Modes Basis::modes(std::span<const Complex> permittivities) const {
  const auto [mass, stiffness] = matrices(permittivities);
  Eigenpairs pairs = eigenpairs(stiffness, mass);
  Matrix duals = mass * pairs.vectors;
  return {std::move(pairs.values), std::move(pairs.vectors), std::move(duals)};
}

}  // namespace colonnade::walls
