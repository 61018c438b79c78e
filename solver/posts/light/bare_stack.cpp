#include "solver/posts/light/bare_stack.hpp"

#include <algorithm>

#include "core/outline.hpp"
#include "core/special/quadrature.hpp"

namespace colonnade::posts {
namespace {

/// A field passes through about so many interpolations and quadratures, which share the tolerance.
constexpr double sums_of_a_field = 4;
/// Single precision allows no less than the first. The rules' estimates do not hold above the second.
constexpr Interval sum_tolerances{3e-7, 2e-3};
/// A half-space with a smaller loss tangent passes its light on, as catalogue glass does.
constexpr double open_loss_tangent = 1e-4;
/// `oscillating_rule` aims at the rounding of doubles. With this share of its nodes it is good to 1e-7.
constexpr double node_share = 0.6;

Medium family_medium(const Medium& medium, Polarization polarization) {
  Medium plain = without_idle_faces(medium);
  plain.polarization = polarization;
  return plain;
}

}  // namespace

BareStack::BareStack(const Medium& medium, double tolerance)
    : media{family_medium(medium, Polarization::TE), family_medium(medium, Polarization::TM)},
      tolerance(std::clamp(tolerance / sums_of_a_field, sum_tolerances.low, sum_tolerances.high)),
      folds(-std::log(this->tolerance)) {
  for (int layer = 0; layer < media[te_family].layers(); ++layer)
    wavenumbers_.push_back(layer_wavenumber(media[te_family], layer));
}

Complex BareStack::kz(int layer, Complex kappa) const {
  const Complex root = outgoing_root(k(layer), kappa);
  return root.imag() < 0 ? -root : root;
}

double BareStack::opening(Side side) const {
  const Complex outer = permittivity(outer_layer(side));
  return std::abs(outer.imag()) < open_loss_tangent * outer.real() ? k(outer_layer(side)).real() : 0;
}

Interval BareStack::heights_of(int layer) const {
  return {layer > 0 ? faces()[layer - 1] : -HUGE_VAL,
          layer < std::ssize(faces()) ? faces()[layer] : HUGE_VAL};
}

Interval BareStack::with_faces(Interval heights) const {
  return faces().empty() ? heights : hull(heights, {faces().front(), faces().back()});
}

WaveParts BareStack::parts_of(int family, int layer, Complex kappa, Wave wave) const {
  const Complex scale = family == te_family ? 1 / wavenumber : -1.0 / (wavenumber * permittivity(layer));
  return {wave.value, scale * imaginary_unit * wave.slope, scale * kappa * wave.value};
}

double BareStack::decay(Complex kappa, double from, double to) const {
  const Interval way{std::min(from, to), std::max(from, to)};
  double sum = 0;
  for (int layer = layer_at(way.low); layer <= layer_at(way.high); ++layer)
    sum += intersection(way, heights_of(layer)).length() * (kz(layer, kappa) - k(layer)).imag();
  return sum;
}

double BareStack::kappa_of_decay(double wanted, double from, double to, double limit) const {
  constexpr int halvings = 12;
  Interval range{0, limit};
  for (int i = 0; i < halvings; ++i)
    (decay(range.middle(), from, to) < wanted ? range.low : range.high) = range.middle();
  return range.high;
}

BareStack::Turning BareStack::turning(Interval from, Interval to) const {
  std::vector<double> lengths;
  for (int layer = 0; layer < std::ssize(wavenumbers_); ++layer) {
    const auto within = [&](Interval heights) {
      return std::max(intersection(with_faces(heights), heights_of(layer)).length(), 0.0);
    };
    lengths.push_back(faces().empty() ? hull(from, to).length() : within(from) + within(to));
  }
  return [this, lengths](double a, double b) {
    double sum = 0;
    for (int layer = 0; layer < std::ssize(lengths); ++layer) {
      const Complex first = lengths[layer] * kz(layer, a), second = lengths[layer] * kz(layer, b);
      // What has died away needs no nodes.
      sum += std::abs((first - second).real()) +
             std::abs(std::min(first.imag(), 2 * folds) - std::min(second.imag(), 2 * folds));
    }
    return sum;
  };
}

std::vector<Node> BareStack::real_rule(std::vector<double> cuts, const Turning& turning) const {
  const auto [low, high] = std::ranges::minmax(cuts);
  for (const Side side : both_sides) cuts.push_back(std::clamp(k(outer_layer(side)).real(), low, high));
  std::ranges::sort(cuts);
  TunedStack tuned(*this);
  std::vector<Node> nodes;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    const Interval part{cuts[i - 1], cuts[i]};
    if (!(part.length() > 0)) continue;
    // In this variable, a square root at either end is smooth.
    const auto kappa = [&](double t) { return part.middle() - part.length() / 2 * std::cos(t); };
    // Every mode shows on some face.
    const auto resonances = [&](double t) {
      Complex sum = 0;
      tuned.tune(kappa(t));
      for (const double face : faces()) {
        sum += tuned.families[te_family].green(face, face).value +
               tuned.families[tm_family].green(face, face).value / std::abs(permittivity(layer_at(face)));
      }
      return sum * std::sin(t);
    };
    const auto turned_between = [&](double a, double b) { return node_share * turning(kappa(a), kappa(b)); };
    for (const Node node : oscillating_rule(smooth_panels({0, pi}, resonances, tolerance), turned_between))
      nodes.push_back({kappa(node.at), node.weight * part.length() / 2 * std::sin(node.at)});
  }
  return nodes;
}

}  // namespace colonnade::posts
