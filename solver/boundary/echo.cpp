#include "solver/boundary/echo.hpp"

#include <algorithm>
#include <cmath>

#include "core/fourier/phasors.hpp"
#include "core/machine/parallel.hpp"
#include "solver/background/green/poles.hpp"

namespace colonnade::boundary {
namespace {

/// The contour runs this far under the real axis, over the reach, so that exp(i kx x) grows by exp(this).
constexpr double dip = 3;
/// And no further than this, over k0. A backward plasmon lies under the axis, as far as its loss puts it.
constexpr double deepest = 0.3, deepest_with_plasmons = 0.04;
/// Twelve nodes follow a pole to 1e-5 over this many times its distance, and a wave over this many radians.
constexpr double pole_lengths = 4, panel_radians = 16;
/// Enough for a product of matrices to run at its full speed.
constexpr Index nodes_together = 96;

}  // namespace

Echo::Echo(const Mesh& mesh) : mesh_(mesh), medium_(mesh.boundary.medium_of(background)) {
  const auto top = static_cast<int>(medium_.faces.size());
  std::vector<bool> holds(top + 1);
  for (Index site = 0; site < mesh.size(); ++site) {
    if (mesh.panel_of(site).side_of(background) == 0) continue;
    const Point at = mesh.sites[site].at;
    outer_.push_back(site);
    holds[mesh.panel_of(site).layer] = true;
    x_ = hull(x_, {at.x, at.x});
    clearance_ = std::min(clearance_, from_faces(at.y));
    for (const double face : medium_.faces) height_ = std::max(height_, std::abs(at.y - face));
  }
  for (int layer = 0; layer <= top; ++layer) {
    if (holds[layer] && layer > 0) waves_.push_back({layer, 0});
    if (holds[layer] && layer < top) waves_.push_back({layer, 1});
  }
}

std::vector<ContourNode> Echo::contour(double reach) const {
  if (waves_.empty()) return {};
  const double k0 = medium_.wavenumber(), limit = spectrum_limit(medium_);
  const double end = 2 * limit + std::min(mesh_.richness * followed_wavenumber(medium_), decay / clearance_);
  const double depth = std::min(dip / reach, k0 * (has_plasmons(medium_) ? deepest_with_plasmons : deepest));
  std::vector<ContourNode> nodes;
  // On its way down, a wave that crosses a height h is a Gaussian of the width sqrt(k / h).
  double from = 0;
  for (double to = std::min(depth, std::sqrt(k0 / height_)); from < depth;
       from = to, to = std::min(depth, 2 * to))
    add_gauss_nodes({from, -from}, {to, -to}, nodes);
  while (from < end) {
    const double step =
        std::min({panel_radians / reach, pole_lengths * std::max(depth, from - limit), 2 * from});
    add_gauss_nodes({from, -depth}, {from + step, -depth}, nodes);
    from += step;
  }
  std::vector<ContourNode> both;
  for (const auto [kx, weight] : nodes) {
    const double window = smooth_end(kx.real() / from) / (2 * pi);
    both.insert(both.end(), {{kx, window * weight}, {-kx, window * weight}});
  }
  return both;
}

std::array<Complex, 2> Echo::sent(Index site, Complex kx, double origin, Complex rate, double level) const {
  const auto& [at, normal, weight] = mesh_.sites[site];
  const Panel& panel = mesh_.panel_of(site);
  const Complex wave = weight * panel.side_of(background) *
                       std::exp(imaginary_unit * (rate * (at.y - level) - kx * (at.x - origin)));
  return {wave * imaginary_unit * (rate * normal.y - kx * normal.x) / slope_divisor(medium_, panel.layer),
          -wave};
}

template <class Visit>
void Echo::for_senders(const StackSpectrum& stack, LayerWave wave, double origin, const Visit& visit) const {
  const Complex rate = wave.way == 0 ? stack.ky(wave.layer) : -stack.ky(wave.layer);
  const double level = medium_.faces[wave.layer - 1 + wave.way];
  for (const Index site : outer_) {
    const bool alive = rate.imag() * (mesh_.sites[site].at.y - level) < extinction;
    if (alive && mesh_.panel_of(site).layer == wave.layer)
      visit(site, sent(site, stack.kx(), origin, rate, level));
  }
}

Wave Echo::response(const StackSpectrum& stack, LayerWave wave, int layer, double y, bool whole) const {
  const auto coupling = stack.coupling(layer, wave.layer);
  Wave sum =
      superposed({coupling[0][wave.way], coupling[1][wave.way]}, stack.waves(layer, y), stack.ky(layer));
  const int beyond = wave.layer - 1 + 2 * wave.way;
  if (whole || (layer != wave.layer && layer != beyond)) return sum;
  const Complex ky = stack.ky(wave.layer);
  const Complex strength = static_transmission(medium_, wave.layer, beyond) -
                           (layer == beyond ? 0 : slope_divisor(medium_, wave.layer));
  const Complex rate = (layer == beyond) == (wave.way == 1) ? imaginary_unit * ky : -imaginary_unit * ky;
  const Complex singular = imaginary_unit * strength / (2.0 * ky) *
                           std::exp(rate * (y - medium_.faces[wave.layer - 1 + wave.way]));
  return {sum.value - singular, sum.slope - rate * singular};
}

void Echo::add_rows(std::span<const Target> targets, Matrix& matrix,
                    const std::function<void()>& poll) const {
  const std::vector<ContourNode> nodes = contour(width());
  std::vector<int> rows;
  for (int row = 0; row < std::ssize(targets); ++row) {
    if (targets[row].region == background) rows.push_back(row);
  }
  const Index waves = std::ssize(waves_);
  for (Index first = 0; first < std::ssize(nodes); first += nodes_together) {
    poll();
    const Index count = std::min(nodes_together, std::ssize(nodes) - first);
    Matrix reading(std::ssize(rows), count * waves), sending(count * waves, matrix.columns());
    parallel_for(count, 1, [&](Index number, Index) {
      const auto [kx, weight] = nodes[first + number];
      const StackSpectrum stack(medium_, kx);
      for (int w = 0; w < waves; ++w) {
        const Index place = number * waves + w;
        for_senders(stack, waves_[w], x_.middle(), [&](Index site, const std::array<Complex, 2>& shares) {
          std::ranges::copy(shares, sending[place] + 2 * site);
        });
        for (int i = 0; i < std::ssize(rows); ++i) {
          const Target& target = targets[rows[i]];
          reading[i][place] = weight * std::exp(imaginary_unit * kx * (target.at.x - x_.middle())) *
                              response(stack, waves_[w], target.layer, target.at.y, false).value;
        }
      }
    });
    const Matrix product = reading * sending;
    for (int i = 0; i < std::ssize(rows); ++i)
      for (int column = 0; column < matrix.columns(); ++column) matrix[rows[i]][column] += product[i][column];
  }
}

Vector Echo::moments(std::span<const ContourNode> contour, const Vector& unknowns) const {
  Vector all(contour.size() * waves_.size());
  StackSpectrum stack(medium_, 0);
  auto next = all.begin();
  for (const ContourNode& node : contour) {
    stack.tune(node.kx);
    for (const LayerWave wave : waves_) {
      for_senders(stack, wave, x_.middle(), [&](Index site, const std::array<Complex, 2>& shares) {
        *next += node.weight * (shares[0] * unknowns[2 * site] + shares[1] * unknowns[2 * site + 1]);
      });
      ++next;
    }
  }
  return all;
}

void Echo::add_level(std::span<const ContourNode> contour, const Vector& moments, std::span<const double> x,
                     double y, std::span<Jet> out) const {
  if (contour.empty()) return;
  const double highest = spectrum_limit(medium_) + decay / (clearance_ + from_faces(y));
  StackSpectrum stack(medium_, 0);
  Vector rates;
  std::vector<Jet> terms;
  for (std::size_t m = 0; m < contour.size() && std::abs(contour[m].kx.real()) < highest; ++m) {
    stack.tune(rates.emplace_back(contour[m].kx));
    Jet& term = terms.emplace_back();
    for (std::size_t w = 0; w < waves_.size(); ++w) {
      const Wave wave = response(stack, waves_[w], medium_.layer_at(y), y, false);
      term[0] += moments[m * waves_.size() + w] * wave.value;
      term[2] += moments[m * waves_.size() + w] * wave.slope;
    }
    term[1] = imaginary_unit * stack.kx() * term[0];
  }
  Vector phases(rates.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    phasors(rates, x[i] - x_.middle(), phases);
    Jet sum = out[i];
    for (std::size_t m = 0; m < terms.size(); ++m)
      for (std::size_t c = 0; c < sum.size(); ++c) sum[c] += phases[m] * terms[m][c];
    out[i] = sum;
  }
}

std::vector<Wave> Echo::spectrum(const StackSpectrum& stack, const Vector& unknowns, double origin,
                                 Interval x, std::span<const double> heights) const {
  const auto total = [&](Index site, const std::array<Complex, 2>& shares) {
    return contains(x, mesh_.sites[site].at.x)
               ? shares[0] * unknowns[2 * site] + shares[1] * unknowns[2 * site + 1]
               : 0;
  };
  std::vector<Wave> found(heights.size());
  for (const LayerWave wave : waves_) {
    Complex moment = 0;
    for_senders(stack, wave, origin, [&](Index site, const auto& shares) { moment += total(site, shares); });
    for (std::size_t i = 0; i < heights.size(); ++i) {
      const Wave unit = response(stack, wave, medium_.layer_at(heights[i]), heights[i], true);
      found[i] = {found[i].value + moment * unit.value, found[i].slope + moment * unit.slope};
    }
  }
  for (std::size_t i = 0; i < heights.size(); ++i) {
    const int layer = medium_.layer_at(heights[i]);
    const Complex ky = stack.ky(layer), scale = imaginary_unit * slope_divisor(medium_, layer) / (2.0 * ky);
    for (const Index site : outer_) {
      const double rise = heights[i] - mesh_.sites[site].at.y;
      if (mesh_.panel_of(site).layer != layer || ky.imag() * std::abs(rise) > extinction) continue;
      const Complex rate = rise > 0 ? ky : -ky;
      const Complex direct = scale * total(site, sent(site, stack.kx(), origin, -rate, heights[i]));
      found[i] = {found[i].value + direct, found[i].slope + imaginary_unit * rate * direct};
    }
  }
  return found;
}

}  // namespace colonnade::boundary
