#include "solver/posts/waves/light_waves.hpp"

#include <algorithm>
#include <cmath>

#include "core/reach.hpp"

namespace colonnade::posts {
namespace {

/// The fixed kappa^2 lie under the real axis, by this share of their range. A post's own modes lie on or
/// above it, and what the post's cross-section adds to a wave has a pole at each of them.
constexpr double sunk_share = 0.04;

/// A polynomial's error ripples about as fast as a post's guided modes, which answer it so many times more
/// strongly than they do the light itself.
constexpr double ripple_gain = 20;

/// Interpolation in kappa^2 at n of Chebyshev's nodes errs by about 2 J_2n(phase).
int kappas_for(double phase, double tolerance) {
  int count = 2;
  while (2 * count < phase || 2 * std::abs(::jn(2 * count, phase)) > tolerance) ++count;
  return count;
}

/// Of the polynomials that follow every wave across one layer.
int layer_degree(double thickness, Complex permittivity, double highest, double tolerance) {
  // Chebyshev's terms of a wave that turns by 2 a are 2 J_n(a), and those of one that falls by 2 b are about
  // 2 exp(-n^2 / 2 b) / sqrt(2 pi b). The fastest fall is that of a wave which has mostly died on its way
  // here.
  const Complex index = std::sqrt(permittivity);
  const double turning = wavenumber * index.real() * thickness / 2;
  const double falling = std::max(wavenumber * index.imag(), highest / 2) * thickness / 2;
  int degree = 2;
  while (degree < turning || 2 * std::abs(::jn(degree + 1, turning)) * ripple_gain > tolerance ||
         std::exp(-(degree + 1.0) *
                  std::min((degree + 1) / (2 * falling), std::log(1 + 2 * (degree + 1) / falling))) >
             tolerance * std::sqrt(1 + falling))
    ++degree;
  return degree;
}

/// The polynomial that is 1 at one of some nodes, and 0 at the others.
double cardinal(std::span<const double> nodes, std::size_t own, double z) {
  double value = 1;
  for (std::size_t i = 0; i < nodes.size(); ++i)
    value *= i == own ? 1 : (z - nodes[i]) / (nodes[own] - nodes[i]);
  return value;
}

}  // namespace

LightWaves::LightWaves(const Thickness& thickness, Interval heights, double radius, double highest,
                       double tolerance)
    : highest(highest) {
  const walls::Basis& basis = thickness.basis;
  const walls::BrokenBasis& broken = thickness.broken;
  const std::vector<walls::Element>& elements = basis.elements();
  // Outside light knows only the background, so one polynomial serves all the elements of a layer.
  std::vector<Vector> flat, upright;
  for (std::size_t first = 0, end = 1; first < elements.size(); first = end++) {
    if (!contains(heights, elements[first].y.middle())) continue;
    while (end < elements.size() && elements[end].bare == elements[first].bare &&
           contains(heights, elements[end].y.middle()))
      ++end;
    const Interval layer{elements[first].y.low, elements[end - 1].y.high};
    const int degree = layer_degree(layer.length(), elements[first].bare, highest, tolerance);
    if (flat.empty()) tangential_heights.push_back(layer.low);
    for (int i = 0; i <= degree; ++i) {
      if (i > 0)
        tangential_heights.push_back(std::lerp(layer.low, layer.high, (1 - std::cos(pi * i / degree)) / 2));
      axial_heights.push_back(
          std::lerp(layer.low, layer.high, (1 - std::cos(pi * (i + 0.5) / (degree + 1))) / 2));
    }
    flat.resize(tangential_heights.size(), Vector(basis.size()));
    upright.resize(axial_heights.size(), Vector(basis.size() + 1));
    const auto flat_nodes = std::span(tangential_heights).last(degree + 1),
               upright_nodes = std::span(axial_heights).last(degree + 1);
    for (int i = 0; i <= degree; ++i) {
      // Node n of D lies between the nodes n - 1 and n of N.
      for (int node = broken.firsts[first] - 1; node < broken.firsts[end]; ++node)
        flat[flat.size() - 1 - degree + i][node] =
            cardinal(flat_nodes, i, basis.heights()[node - basis.outer_nodes(Side::Below)[0]]);
      for (int node = broken.firsts[first]; node < broken.firsts[end]; ++node)
        upright[upright.size() - 1 - degree + i][node] = cardinal(upright_nodes, i, broken.heights[node]);
    }
  }

  const int count = kappas_for(highest * radius, tolerance);
  waves_.tangential = Matrix(Index{count} * per_kappa(), basis.size());
  waves_.axial = Matrix(Index{count} * per_kappa(), basis.size() + 1);
  for (int i = 0; i < count; ++i) {
    const Complex kappa =
        highest * std::sqrt(Complex((1 - std::cos(pi * (i + 0.5) / count)) / 2, -sunk_share));
    kappas_.push_back(kappa);
    const auto add = [&](Matrix& profiles, const std::vector<Vector>& shapes, bool is_tm) {
      for (const Vector& shape : shapes) {
        std::ranges::copy(shape, profiles[waves_.count()]);
        waves_.kappa.push_back(kappa);
        waves_.is_tm.push_back(is_tm);
      }
    };
    add(waves_.tangential, flat, false);
    add(waves_.tangential, flat, true);
    add(waves_.axial, upright, true);
  }
}

int LightWaves::count_for(const Medium& medium, Interval heights, double radius, double highest,
                          double tolerance) {
  int per_kappa = 2;
  for (int layer = 0; layer < medium.layers(); ++layer) {
    const double thickness = intersection(layer_span(medium, layer), heights).length();
    if (thickness > 0)
      per_kappa += 3 * layer_degree(thickness, medium.permittivity[layer], highest, tolerance) + 1;
  }
  return per_kappa * kappas_for(highest * radius, tolerance);
}

LightWaves::Weights LightWaves::weights(Complex kappa, int order) const {
  Weights found;
  for (const Complex own : kappas_) {
    Complex weight = 1;
    for (const Complex other : kappas_) {
      if (other != own) weight *= (kappa * kappa - other * other) / (own * own - other * other);
    }
    // psi starts as kappa^|m|, and its gradient over kappa as one power less, or as kappa at m = 0.
    const Complex ratio = kappa / own;
    for (int power = 1; power < std::abs(order); ++power) weight *= ratio;
    found.tangential.push_back(order == 0 ? weight * ratio : weight);
    found.axial.push_back(order == 0 ? weight : weight * ratio);
  }
  return found;
}

}  // namespace colonnade::posts
