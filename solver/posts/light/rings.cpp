#include "solver/posts/light/rings.hpp"

#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "core/special/legendre.hpp"

namespace colonnade::posts {
namespace {

/// Even rings start so far under 0, for the stencil of the first node.
constexpr Index rings_under_zero = Stencil::most_taps / 2 - 1;
/// Gauss's rule of so many nodes integrates so many radians of a wave to 1e-7.
constexpr Index arc_panel_nodes = 16;
constexpr double arc_panel_radians = 28;
/// Radians. Further from its stationary point, a phase that goes as a cosine is no parabola.
constexpr double widest_faded_arc = 1;
/// A field far along the layers is much weaker than the waves that it is a sum of, by about so many e-folds.
constexpr double cancelled_folds = 4;
/// The nodes then take a gigabyte, and the headings some minutes.
constexpr double most_radial_nodes = 2e6, most_headings = 4e9;

[[noreturn]] void refuse_as_too_far(double count, double limit) {
  throw InputError(
      fmt::format("the field that is asked for is a sum of {:.1e} waves, and the limit is {:.0e}. Bring the "
                  "monitor's points, "
                  "or the source, nearer to the posts, or ask for the far field",
                  count, limit));
}

}  // namespace

void Ring::lay_out(std::span<Point> headings, std::span<float> weights) const {
  const double step = 2 * half_width / static_cast<double>(count);
  if (is_cut) {
    static const std::vector<Node> rule = legendre_rule(arc_panel_nodes);
    for (Index i = 0; i < count; ++i) {
      const double start = middle - half_width + step * static_cast<double>(i - i % arc_panel_nodes);
      const Node node = rule[i % arc_panel_nodes].on({start, start + step * arc_panel_nodes});
      headings[i] = {std::cos(node.at), std::sin(node.at)};
      weights[i] = static_cast<float>(node.weight);
    }
    return;
  }
  const Complex turn = std::polar(1.0, step);
  Complex heading = std::polar(1.0, middle - half_width + step / 2);
  for (Index i = 0; i < count; ++i, heading *= turn) {
    headings[i] = {heading.real(), heading.imag()};
    const double offset = std::abs((static_cast<double>(i) + 0.5) * step - half_width);
    weights[i] = static_cast<float>(softness > 0 ? step * faded(offset, flat, softness) : step);
  }
  for (Index i = count; i < size(); ++i) {
    headings[i] = {-headings[i - count].x, -headings[i - count].y};
    weights[i] = weights[i - count];
  }
}

Ring whole_ring(double kappa, const Travel& travel, double folds) {
  // Past n = x, J_n(x) falls as exp(-(2 (n - x))^(3/2) / (3 sqrt(x))). The parts of two vectors add two
  // orders.
  const double phase = std::abs(kappa) * travel.furthest();
  return {kappa, static_cast<Index>(phase + std::cbrt(1.125 * folds * folds * phase)) + travel.orders + 4};
}

Ring leanest_ring(double kappa, const Travel& travel, double folds) {
  const Ring whole = whole_ring(kappa, travel, folds);
  const double distance = std::hypot(travel.offset.x, travel.offset.y), size = std::abs(kappa);
  if (!(travel.radius < distance) || size == 0) return whole;
  folds += cancelled_folds;
  const FresnelWindow window(1 / std::sqrt(size * distance), std::asin(travel.radius / distance), folds);
  if (window.half_width > widest_faded_arc) return whole;
  const double rate = size * (distance * std::sin(window.half_width) + travel.radius) + travel.orders +
                      2 * std::sqrt(folds) / window.softness;
  Ring arcs = arc_of(kappa, std::atan2(travel.offset.y, travel.offset.x), window.half_width, rate, false);
  arcs.has_opposite = true, arcs.flat = window.flat, arcs.softness = window.softness;
  return arcs.size() < whole.size() ? arcs : whole;
}

Ring arc_of(double kappa, double middle, double half_width, double rate, bool is_cut) {
  const double turned = 2 * half_width * rate;
  const Index count = is_cut ? arc_panel_nodes * (static_cast<Index>(turned / arc_panel_radians) + 1)
                             : static_cast<Index>(turned / (2 * pi)) + 2;
  return {kappa, count, middle, half_width, is_cut};
}

void RingRule::add_even_rings(double ring_step, const Travel& travel, double folds) {
  step = ring_step;
  stencil = Stencil::band_limited(step * travel.furthest());
  if (nodes.empty()) return;
  const double count = std::floor(nodes.back().kappa.real() / step) + Stencil::most_taps + 1;
  require_few_nodes(count);
  for (Index i = 0; i < static_cast<Index>(count); ++i)
    rings.push_back(leanest_ring(step * static_cast<double>(i - rings_under_zero), travel, folds));
}

RingRule::Shares RingRule::shares_of(Index node) const {
  Shares shares{node};
  if (!stencil) return shares;
  shares.first =
      stencil->weigh(nodes[node].kappa / step + static_cast<double>(rings_under_zero), shares.weights);
  shares.count = Stencil::most_taps;
  return shares;
}

double RingRule::size() const {
  double sum = 0;
  for (const Ring& ring : rings) sum += static_cast<double>(ring.size());
  if (sum > most_headings) refuse_as_too_far(sum, most_headings);
  return sum;
}

Box RingRule::band(Index count) const {
  Box box{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}};
  for (const Ring& ring : std::span(rings).first(count)) {
    // The range of kappa cos(azimuth - axis) on the arc.
    const auto range = [&](double axis) {
      const double off = std::abs(std::remainder(ring.middle - axis, 2 * pi));
      const double a = ring.kappa * std::cos(std::max(off - ring.half_width, 0.0)),
                   b = ring.kappa * std::cos(std::min(off + ring.half_width, pi));
      const Interval own{std::min(a, b), std::max(a, b)};
      return ring.has_opposite ? hull(own, {-own.high, -own.low}) : own;
    };
    box = {hull(box.x, range(0)), hull(box.y, range(pi / 2))};
  }
  return box;
}

WaveTerms RingRule::terms(Index count, Index width, decltype(WaveTerms::fill) fill) const {
  WaveTerms found{band(count), width, {}, std::move(fill)};
  for (const Ring& ring : std::span(rings).first(count)) found.lot_sizes.push_back(ring.size());
  return found;
}

double kappa_step(double distance, Growth growth, double folds) {
  constexpr double half = Stencil::most_taps / 2.0;
  constexpr int halvings = 16;
  // Half a step off the real axis, the error is an e-fold larger.
  const double spare = half * pi - folds - 1;
  Interval range{0, spare / (half * (distance + growth.thickness))};
  if (growth.thickness == 0) return range.high;
  for (int i = 0; i < halvings; ++i) {
    // The function grows most towards the end of a stencil that starts where the waves graze.
    const double reach = half * range.middle();
    const double lost = reach * distance + growth.thickness * std::sqrt(reach * (2 * growth.k + reach));
    (lost < spare ? range.low : range.high) = range.middle();
  }
  return range.middle();
}

void require_few_nodes(double count) {
  if (count > most_radial_nodes) refuse_as_too_far(count, most_radial_nodes);
}

}  // namespace colonnade::posts
