#include "solver/background/green/poles.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {
namespace {

/// Two zeros close to a step turn the phase a whole circle, unseen, but they change the modulus on one half
/// of the step by ln 9 or more. So both are held well under that.
constexpr double largest_change = 0.7;
constexpr int deepest_halving = 50;
constexpr double rounding = 1e-14;

Complex wrapped(Complex change) {
  return {change.real(), std::remainder(change.imag(), 2 * pi)};
}

}  // namespace

bool has_plasmons(const Medium& medium) {
  return medium.polarization == Polarization::TM &&
         std::ranges::any_of(medium.permittivity, [](Complex eps) { return eps.real() < 0; });
}

double spectrum_limit(const Medium& medium) {
  constexpr double margin = 1.25;
  // A lossless face with opposite permittivities has its plasmon at infinity. No solver resolves more.
  constexpr double largest_index = 500;
  const double k0 = medium.wavenumber();
  double limit = k0;
  for (int layer = 0; layer < medium.layers(); ++layer)
    limit = std::max(limit, layer_wavenumber(medium, layer).real());
  if (!has_plasmons(medium)) return margin * limit;

  // A face has a plasmon of its own. A film or gap has one where exp(2 kx thickness) is the product of its
  // faces' static reflections, or near the geometric mean of that kx and the light line.
  double film = 0, previous = 0;
  for (std::size_t face = 0; face < medium.faces.size(); ++face) {
    const Complex below = medium.permittivity[face], above = medium.permittivity[face + 1];
    const double sum = std::abs(below + above) + rounding;
    const double gain = std::max(0.0, std::log((std::abs(below - above) + rounding) / sum));
    if (gain > 0) limit = std::max(limit, k0 * std::sqrt(std::abs(below * above) / sum));
    if (face > 0)
      film = std::max(film, (gain + previous) / (2 * (medium.faces[face] - medium.faces[face - 1])));
    previous = gain;
  }
  return std::min(margin * (limit + 2 * film + 2 * std::sqrt(limit * film)), largest_index * k0);
}

PoleFinder::Sample PoleFinder::sample(Complex kx) {
  spectrum_.tune(kx);
  const auto& faces = medium_->faces;
  double phase = 0;
  for (int layer = 1; layer < std::ssize(faces); ++layer) {
    phase += std::abs(spectrum_.ky(layer).real()) * (faces[layer] - faces[layer - 1]);
  }
  return {kx, spectrum_.log_dispersion(), phase};
}

double PoleFinder::turning(const Sample& from, const Sample& to, int depth) {
  const Sample middle = sample((from.kx + to.kx) / 2.0);
  const Complex first = wrapped(middle.logarithm - from.logarithm),
                second = wrapped(to.logarithm - middle.logarithm);
  const double swing = std::abs(middle.thickness_phase - from.thickness_phase) +
                       std::abs(to.thickness_phase - middle.thickness_phase);
  const double change = std::abs(first) + std::abs(second);
  if (!std::isfinite(change)) return 0;
  const bool coarse = depth == 0 || std::max({std::abs(first), std::abs(second), swing / 2}) > largest_change;
  if (!coarse || depth == deepest_halving || std::abs(to.kx - from.kx) < rounding / 10 * std::abs(to.kx)) {
    return first.imag() + second.imag();
  }
  return turning(from, middle, depth + 1) + turning(middle, to, depth + 1);
}

int PoleFinder::count(std::span<const Complex> corners) {
  double angle = 0;
  Sample from = sample(corners.back());
  for (const Complex corner : corners) {
    const Sample to = sample(corner);
    angle += turning(from, to, 0);
    from = to;
  }
  return static_cast<int>(std::lround(angle / (2 * pi)));
}

std::optional<Complex> PoleFinder::polish(Complex start, double radius) {
  constexpr int most_steps = 60;
  Sample before = sample(start + radius / 1000), now = sample(start);
  for (int step = 0; step < most_steps; ++step) {
    if (!std::isfinite(now.logarithm.real())) return now.kx;
    const Complex move = (before.kx - now.kx) / (1.0 - std::exp(before.logarithm - now.logarithm));
    if (!(std::abs(now.kx + move - start) <= radius)) return std::nullopt;
    if (std::abs(move) < rounding * std::abs(start)) return now.kx + move;
    before = now;
    now = sample(now.kx + move);
  }
  return std::nullopt;
}

std::vector<Complex> PoleFinder::locate(Complex lower_left, Complex upper_right) {
  const Complex lower_right{upper_right.real(), lower_left.imag()},
      upper_left{lower_left.real(), upper_right.imag()};
  const int inside = count(std::array{lower_left, lower_right, upper_right, upper_left});
  if (inside <= 0) return {};
  const Complex size = upper_right - lower_left, centre = lower_left + size / 2.0;
  if (std::abs(size) < 10 * rounding * std::abs(centre)) return std::vector<Complex>(inside, centre);

  // In a wide box the secant method can stall where the function is huge. A true zero shows itself by a
  // function that is far larger just beside it.
  constexpr double small = 1e-4, beside = 1e-8, least_growth = 100;
  if (inside == 1) {
    const auto pole = polish(centre, std::abs(size));
    const auto is_zero = [&] {
      return (sample(*pole * (1 + beside)).logarithm - sample(*pole).logarithm).real() >
             std::log(least_growth);
    };
    if (pole && std::abs((*pole - centre).real()) <= size.real() / 2 &&
        std::abs((*pole - centre).imag()) <= size.imag() / 2 &&
        (std::abs(size) < small * std::abs(centre) || is_zero())) {
      return {*pole};
    }
  }
  // An uneven cut never falls on the real axis, where the poles of a lossless stack lie.
  constexpr double share = 0.4812;
  const Complex side = size.real() > size.imag() ? size.real() : Complex(0, size.imag());
  std::vector<Complex> poles = locate(lower_left, upper_right - (1 - share) * side);
  if (std::ssize(poles) < inside) {
    for (const Complex pole : locate(lower_left + share * side, upper_right)) poles.push_back(pole);
  }
  return poles;
}

}  // namespace colonnade
