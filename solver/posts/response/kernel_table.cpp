#include "solver/posts/response/kernel_table.hpp"

#include <algorithm>

#include "solver/posts/waves/cylinder.hpp"

namespace colonnade::posts {
namespace {

/// At the richness 1, a panel spans at most so many e-folds of r, and so many radians of any mode. Its
/// polynomial then errs by about 1e-5.
constexpr double panel_folds = 1.5, panel_radians = 3.5;
/// The first panel starts at this |beta| r of the fastest mode, whose G is a logarithm there to 1e-3.
constexpr double first_argument = 0.05;
/// A mode that has fallen by so many e-folds is lost in rounding.
constexpr double lost_folds = 40;

Blocks kernels_at(const Vector& beta, const std::vector<double>& distances) {
  Blocks found(3, static_cast<int>(distances.size()), static_cast<int>(beta.size()));
  std::array<Complex, 2> h;
  for (int node = 0; node < found.columns(); ++node) {
    for (int j = 0; j < found.waves(); ++j) {
      const Complex z = beta[j] * distances[node];
      if (z.imag() > lost_folds) continue;
      scaled_hankels(z, h);
      const Complex factor(0, std::exp(-z.imag()) / 4);
      found.at(KernelTable::Green, node)[j] = factor * h[0];
      found.at(KernelTable::Squared, node)[j] = factor * h[0] * beta[j] * beta[j];
      found.at(KernelTable::Flux, node)[j] = factor * h[1] * z;
    }
  }
  return found;
}

}  // namespace

KernelTable::KernelTable(const Vector& inner_beta, const Vector& outer_beta, double richness, double reach)
    : finest_(HUGE_VAL) {
  Vector all = inner_beta;
  all.insert(all.end(), outer_beta.begin(), outer_beta.end());
  for (const Complex beta : all) finest_ = std::min(finest_, 1 / std::abs(beta));
  for (int k = 0; k < radial_nodes; ++k) {
    const double angle = pi * (k + 0.5) / radial_nodes;
    places_[k] = (1 - std::cos(angle)) / 2;
    barycentric_[k] = k % 2 == 0 ? std::sin(angle) : -std::sin(angle);
  }
  // The error goes as the eighth power of a panel's length, and so as the fourth of the richness.
  const double shrink = 1 / std::sqrt(richness);
  std::vector<double> distances;
  edges_.push_back(std::log(first_argument * finest_ / richness));
  do {
    const double r = this->reach();
    double rate = 0;
    for (const Complex beta : all)
      rate = std::max(rate, std::abs(beta.real()) * std::exp(-std::abs(beta.imag()) * r / radial_nodes));
    const double folds = std::min(shrink * panel_folds, std::log1p(shrink * panel_radians / (rate * r)));
    for (const double place : places_) distances.push_back(r * std::exp(place * folds));
    edges_.push_back(edges_.back() + folds);
  } while (this->reach() <= reach);
  inner_ = kernels_at(inner_beta, distances);
  outer_ = kernels_at(outer_beta, distances);
}

Range KernelTable::nodes_for(Interval distances) const {
  const auto panel_of = [&](double r) {
    const auto inner_edges = edges_.begin() + 1;
    return r <= 0
               ? 0
               : static_cast<int>(std::upper_bound(inner_edges, edges_.end() - 1, std::log(r)) - inner_edges);
  };
  const int first = panel_of(distances.low);
  return {first * radial_nodes, (panel_of(distances.high) - first + 1) * radial_nodes};
}

void KernelTable::interpolate(double log_distance, Range nodes, BlockKernels::Sample& sample) const {
  int panel = nodes.end() / radial_nodes - 1;
  while (panel * radial_nodes > nodes.first && log_distance < edges_[panel]) --panel;
  sample.node = panel * radial_nodes - nodes.first;
  const double place = (log_distance - edges_[panel]) / (edges_[panel + 1] - edges_[panel]);
  if (panel == 0 && place < 0) {
    std::fill_n(sample.radial, radial_nodes, 0);
    sample.radial[1] = (place - places_[0]) / (places_[1] - places_[0]);
    sample.radial[0] = 1 - sample.radial[1];
    return;
  }
  // The offset matters only on a node, which then has all the weight.
  constexpr double offset = 1e-100;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < radial_nodes; ++k) {
    sample.radial[k] = barycentric_[k] / ((place - places_[k]) + offset);
    sum += sample.radial[k];
  }
  const double factor = 1 / sum;
  for (double& weight : sample.radial) weight *= factor;
}

}  // namespace colonnade::posts
