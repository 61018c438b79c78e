#include "solver/grid/kernel/lattice_correction.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/machine/wide.hpp"
#include "solver/background/green/contour.hpp"

namespace colonnade {
namespace {

/// In cells. Over the least range the taper bends T by under 1e-6, which the compression does not notice.
/// C also mends the speed of waves in the shapes, but only of those that are short beside its range. So on a
/// fine grid the range stays near a wavelength, or else refining would make a resonance worse.
int taper_range(double points_per_wavelength) {
  constexpr double least = 48, most = 192, wavelengths = 0.9;
  return 2 * static_cast<int>(std::clamp(wavelengths * points_per_wavelength, least, most) / 2);
}

/// `share` is the distance over the range.
double taper(double share) {
  constexpr double start = 0.25;
  const double t = std::clamp((share - start) / (1 - start), 0.0, 1.0);
  return 1 - t * t * t * t * (35 + t * (-84 + t * (70 - 20 * t)));
}

/// A 1D Green's function in the rows: g(b, a) is diagonal[a] times ratio[a] ... ratio[b - 1], for b >= a.
struct Chain {
  std::vector<Complex> diagonal, ratio;
};

Chain continuum_chain(const StackSpectrum& spectrum, const YeeCells& grid, const std::vector<int>& rows) {
  Chain chain;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const double y = grid.cells[rows[row]].y, next = grid.cells[rows[std::min(row + 1, rows.size() - 1)]].y;
    chain.diagonal.push_back(spectrum.green(y, y).value);
    chain.ratio.push_back(spectrum.green(next, y).value / chain.diagonal.back());
  }
  return chain;
}

/// The cells form a ladder of resistances, each with a shunt. Its conductance is summed from both ends.
Chain lattice_chain(Complex k, double h, const YeeCells& grid, const std::vector<int>& rows) {
  const auto& cells = grid.cells;
  const int last = static_cast<int>(cells.size()) - 1;
  const Complex sine = std::sin(k * h / 2.0);
  const auto shunt = [&](int cell) {
    return 4.0 * sine * sine / (h * h) * cells[cell].height / cells[cell].permittivity;
  };
  // Along an endless uniform ladder g falls by exp(-2 asinh(sine)) in each cell.
  const Complex endless = (1.0 - std::exp(-2.0 * std::asinh(sine))) / h;

  std::vector<Complex> below(cells.size());
  below[0] = endless / cells[0].permittivity;
  for (int cell = 1; cell <= rows.back(); ++cell) {
    const Complex load = below[cell - 1] + shunt(cell - 1);
    below[cell] = load / (1.0 + load * grid.resistance(cell - 1));
  }
  Chain chain{std::vector<Complex>(rows.size()), std::vector<Complex>(rows.size())};
  Complex above = endless / cells[last].permittivity, ratio = 1;
  for (int cell = last, row = static_cast<int>(rows.size()) - 1; row >= 0; --cell) {
    const Complex load = above + shunt(cell);
    if (cell == rows[row]) {
      chain.diagonal[row] = 1.0 / (load + below[cell]);
      chain.ratio[row--] = std::exchange(ratio, 1);
    }
    if (cell == 0) break;
    const Complex divider = 1.0 / (1.0 + load * grid.resistance(cell - 1));
    above = load * divider;
    ratio *= divider;
  }
  return chain;
}

/// From 0 to pi / h, under the static plasmons that a metal film has on the real axis.
std::vector<ContourNode> zone_contour(double h, int range) {
  const double depth = 2 / (range * h), end = pi / h;
  const int panels = range / 2;  // Each holds one period of the fastest cosine.
  std::vector<ContourNode> nodes;
  Complex from = 0;
  const auto go = [&](Complex to) { add_gauss_nodes(std::exchange(from, to), to, nodes); };
  for (const double share : {1.0 / 16, 1.0 / 4, 1.0}) go(share * Complex(depth, -depth));
  for (int panel = 1; panel < panels; ++panel) go({end * panel / panels, -depth});
  go(end);
  return nodes;
}

COLONNADE_WIDE void add_outer_product(std::span<const Complex> column, std::span<const Complex> row,
                                      Complex* sums) noexcept {
  for (const Complex factor : column) {
#pragma omp simd
    for (std::size_t i = 0; i < row.size(); ++i) sums[i] += factor * row[i];
    sums += row.size();
  }
}

}  // namespace

LatticeCorrection::LatticeCorrection(const Medium& medium, double spacing, const YeeCells& cells,
                                     const std::vector<int>& rows)
    : range_(taper_range(medium.wavelength / spacing)), first_pair_{0} {
  const double h = spacing;
  const auto y = [&](std::size_t row) { return cells.cells[rows[row]].y; };
  double thinnest = h;
  for (std::size_t row = 0, end = 0; row < rows.size(); ++row) {
    while (end < rows.size() && y(end) - y(row) < range_ * h) ++end;
    first_pair_.push_back(first_pair_.back() + end - row);
    thinnest = std::min(thinnest, cells.cells[rows[row]].height);
  }
  values_.resize(first_pair_.back() * range_);
  if (rows.empty()) return;

  Medium still = medium;
  still.wavelength = HUGE_VAL;
  StackSpectrum spectrum(still, 1);
  std::vector<Complex> differences(first_pair_.back());
  std::vector<Complex> waves(range_);
  const auto gather = [&](const Chain& chain, Complex weight) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      Complex value = weight * chain.diagonal[row];
      for (std::size_t pair = first_pair_[row], other = row; pair < first_pair_[row + 1]; ++pair, ++other) {
        differences[pair] += value;
        value *= chain.ratio[other];
      }
    }
  };
  const auto integrate = [&](const ContourNode& node, bool in_zone, const auto& wave) {
    spectrum.tune(node.kx);
    std::fill(differences.begin(), differences.end(), Complex{});
    gather(continuum_chain(spectrum, cells, rows), -node.weight / pi);
    if (in_zone) gather(lattice_chain(node.kx, h, cells, rows), node.weight / pi);
    for (int d = 0; d < range_; ++d) waves[d] = wave(node.kx * (d * h));
    add_outer_product(differences, waves, values_.data());
  };
  for (const ContourNode& node : zone_contour(h, range_))
    integrate(node, true, [](Complex z) { return std::cos(z); });

  // Beyond the zone, each half of the cosine goes along the ray on which it decays, until only the source's
  // own direct term is left. That is permittivity / (2 k), and its logarithm cancels the Hankel function's.
  constexpr double decay = 40, ratio = 2.5;
  Complex end;
  for (const double side : {1.0, -1.0}) {
    std::vector<ContourNode> ray;
    end = pi / h;
    for (double t = 4 / (range_ * h); t < ratio * decay / thinnest; t *= ratio) {
      const Complex next = pi / h + std::polar(t, side * pi / 4);
      add_gauss_nodes(std::exchange(end, next), next, ray);
    }
    const auto half_cosine = [&](Complex z) { return std::exp(Complex(0, side) * z) / 2.0; };
    for (const ContourNode& node : ray) integrate(node, false, half_cosine);
  }

  for (std::size_t row = 0; row < rows.size(); ++row) {
    const int layer = medium.layer_at(y(row));
    const Complex logarithm = std::log(layer_wavenumber(medium, layer) / (2 * std::abs(end)));
    values_[first_pair_[row] * range_] +=
        medium.permittivity[layer] * (Complex(0, 0.25) - logarithm / (2 * pi));
    for (std::size_t pair = first_pair_[row], other = row; pair < first_pair_[row + 1]; ++pair, ++other) {
      for (int d = 0; d < range_; ++d)
        values_[pair * range_ + d] *= taper(std::hypot(d, (y(other) - y(row)) / h) / range_);
    }
  }
}

void LatticeCorrection::add(Index columns, int source, std::span<Complex> out) const {
  if (columns >= range_) return;
  for (int target = 0; target < std::ssize(out); ++target) {
    const int lower = std::min(source, target);
    const std::size_t pair = first_pair_[lower] + std::abs(target - source);
    if (pair < first_pair_[lower + 1]) out[target] += values_[pair * range_ + columns];
  }
}

}  // namespace colonnade
