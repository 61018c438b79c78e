#include "solver/posts/waves/light_waves.hpp"

#include <cmath>

#include "core/outline.hpp"

namespace colonnade::posts {
namespace {

/// The fixed kappa^2 lie under the real axis, by this share of their range. A post's own modes lie on or
/// above it, and what the post's cross-section adds to a wave has a pole at each of them.
constexpr double sunk_share = 0.04;

/// Interpolation in kappa^2 at n of Chebyshev's nodes errs by about 2 J_2n(phase).
int kappas_for(double phase, double tolerance) {
  int count = 2;
  while (2 * count < phase || 2 * std::abs(::jn(2 * count, phase)) > tolerance) ++count;
  return count;
}

}  // namespace

LightWaves::LightWaves(const Thickness& thickness, Interval heights, double radius, double highest,
                       double tolerance)
    : highest(highest) {
  const walls::Basis& basis = thickness.basis;
  std::vector<int> flat_nodes, axial_nodes;
  for (int e = 0; e < std::ssize(basis.elements()); ++e) {
    if (!contains(heights, basis.elements()[e].y.middle())) continue;
    // Node i of D lies between the nodes i - 1 and i of N.
    if (flat_nodes.empty()) flat_nodes.push_back(thickness.broken.firsts[e] - 1);
    for (int i = thickness.broken.firsts[e]; i < thickness.broken.firsts[e + 1]; ++i) {
      flat_nodes.push_back(i);
      axial_nodes.push_back(i);
      axial_heights.push_back(thickness.broken.heights[i]);
    }
  }
  for (const int node : flat_nodes)
    tangential_heights.push_back(basis.heights()[node - basis.outer_nodes(Side::Below)[0]]);

  const int count = kappas_for(highest * radius, tolerance);
  waves_.tangential = Matrix(Index{count} * per_kappa(), basis.size());
  waves_.axial = Matrix(Index{count} * per_kappa(), basis.size() + 1);
  for (int i = 0; i < count; ++i) {
    const Complex kappa =
        highest * std::sqrt(Complex((1 - std::cos(pi * (i + 0.5) / count)) / 2, -sunk_share));
    kappas_.push_back(kappa);
    const auto add = [&](Matrix& profiles, const std::vector<int>& nodes, bool is_tm) {
      for (const int node : nodes) {
        profiles[waves_.count()][node] = 1;
        waves_.kappa.push_back(kappa);
        waves_.is_tm.push_back(is_tm);
      }
    };
    add(waves_.tangential, flat_nodes, false);
    add(waves_.tangential, flat_nodes, true);
    add(waves_.axial, axial_nodes, true);
  }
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
