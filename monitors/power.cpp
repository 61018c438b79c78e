#include "monitors/power.hpp"

#include <algorithm>
#include <numeric>

#include "core/machine/parallel.hpp"
#include "core/special/quadrature.hpp"
#include "solver/background/sources/half_space.hpp"

namespace colonnade {
namespace {

/// The first panels hold this much of the fastest oscillation. Gauss's rule is still good to 1e-6 there.
constexpr double panel_radians = 32;
/// Panels grow by this factor with their distance from a peak.
constexpr double grading = 4;
/// Enough to find a resonance a million times narrower than its panel.
constexpr int deepest_halving = 20;

/// A part of the stretch between two branch points, in the variable t of kx = middle + half sin(t), which
/// takes the square roots away.
struct Panel {
  Interval stretch, t;
};

PowerDensities panel_sum(const Panel& panel, const WeightedSum& weighted_sum) {
  std::vector<Node> nodes = oscillating_rule({panel.t}, [](double, double) { return 0.0; });
  const double half = panel.stretch.length() / 2;
  for (Node& node : nodes)
    node = {panel.stretch.middle() + half * std::sin(node.at), node.weight * half * std::cos(node.at)};
  return weighted_sum(nodes);
}

PowerDensities plus(const PowerDensities& a, const PowerDensities& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

PowerDensities refined(const Panel& panel, const PowerDensities& whole, const WeightedSum& weighted_sum,
                       double tolerance, int depth) {
  const Panel left{panel.stretch, {panel.t.low, panel.t.middle()}};
  const Panel right{panel.stretch, {panel.t.middle(), panel.t.high}};
  const PowerDensities first = panel_sum(left, weighted_sum), second = panel_sum(right, weighted_sum);
  const PowerDensities sum = plus(first, second);
  double change = 0;
  for (std::size_t i = 0; i < sum.size(); ++i) change += std::abs(sum[i] - whole[i]);
  if (!(change > tolerance) || depth == deepest_halving) return sum;
  return plus(refined(left, first, weighted_sum, tolerance, depth + 1),
              refined(right, second, weighted_sum, tolerance, depth + 1));
}

void add_panels(const PeakedRange& range, Interval stretch, std::vector<Panel>& panels) {
  std::vector<double> cuts{stretch.low, stretch.high};
  const double longest = std::min(panel_radians / range.width, stretch.length() / grading);
  for (double at = stretch.low + longest; at < stretch.high - longest / 2; at += longest) cuts.push_back(at);
  for (const Peak& peak : range.peaks)
    for (double distance = peak.half_width; distance < grading * longest; distance *= grading)
      for (double at : {peak.at - distance, peak.at + distance})
        if (at > stretch.low && at < stretch.high) cuts.push_back(at);
  std::sort(cuts.begin(), cuts.end());
  const auto t = [&](double kx) {
    return std::asin(std::clamp(2 * (kx - stretch.middle()) / stretch.length(), -1.0, 1.0));
  };
  std::vector<Interval> gaps;
  for (const Peak& peak : range.peaks)
    if (peak.skipped) gaps.push_back({peak.at - peak.half_width, peak.at + peak.half_width});
  std::ranges::sort(gaps, {}, &Interval::low);
  auto gap = gaps.begin();
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    const double middle = (cuts[i] + cuts[i + 1]) / 2;
    while (gap != gaps.end() && gap->high <= middle) ++gap;
    if (gap == gaps.end() || gap->low >= middle) panels.push_back({stretch, {t(cuts[i]), t(cuts[i + 1])}});
  }
}

}  // namespace

PowerDensities peaked_integral(PeakedRange range, const WeightedSum& weighted_sum) {
  std::vector<double>& points = range.branch_points;
  std::sort(points.begin(), points.end());
  std::vector<Panel> panels;
  for (std::size_t i = 0; i + 1 < points.size(); ++i)
    if (points[i] < points[i + 1]) add_panels(range, {points[i], points[i + 1]}, panels);
  std::vector<PowerDensities> parts(panels.size());
  const double tolerance = range.tolerance / static_cast<double>(panels.size() + 1);
  parallel_for(std::ssize(panels), 1, [&](Index i, Index) {
    parts[i] = refined(panels[i], panel_sum(panels[i], weighted_sum), weighted_sum, tolerance, 0);
  });
  return std::accumulate(parts.begin(), parts.end(), PowerDensities{}, plus);
}

PowerBalance completed(PowerBalance power, const SourceSpec& source) {
  power.total = power.up + power.down + power.guided() + power.absorption;
  const auto lit_from = [&](Side side) {
    power.transmission = side == Side::Below ? power.up : power.down;
    power.reflection = side == Side::Below ? power.down : power.up;
  };
  std::visit(
      [&]<class Spec>(const Spec& spec) {
        if constexpr (std::is_same_v<Spec, GuidedMode>) {
          power.transmission = spec.from == End::Left ? power.guided_right : power.guided_left;
          power.reflection = spec.from == End::Left ? power.guided_left : power.guided_right;
        } else if constexpr (std::is_same_v<Spec, SpaceSource>) {
          if (const SpaceWave* wave = wave_of(spec)) lit_from(wave->from);
        } else if constexpr (requires { spec.from; }) {
          lit_from(spec.from);
        }
      },
      source);
  return power;
}

CrossSections cross_sections(const PowerBalance& power, std::array<double, 2> specular, double geometric) {
  return {geometric * (power.up - specular[1] / power.incident),
          geometric * (power.down - specular[0] / power.incident), geometric * power.guided(),
          power.absorption_is_rest ? std::nullopt : std::optional(geometric * power.absorption), geometric};
}

std::optional<PowerBalance> bare_stack_balance(const SolvedCase& solved) {
  const auto* wave = std::get_if<PlaneWave>(&solved.source_spec);
  if (wave == nullptr || !solved.scene.shapes.empty() || !solved.scene.rows.empty()) return {};
  const HalfSpace in(solved.medium, wave->from);
  const double kx = in.k.real() * std::sin(wave->angle);
  const StackSpectrum stack(solved.medium, kx);
  const auto leaving = [&](Side side) {
    const HalfSpace out(solved.medium, side);
    if ((out.k * out.k).real() <= kx * kx) return 0.0;
    return std::norm(side == wave->from ? stack.reflection(wave->from) : stack.transmission(wave->from)) *
           out.flux(kx) / in.flux(kx);
  };
  PowerBalance power;
  power.up = leaving(Side::Above);
  power.down = leaving(Side::Below);
  // The stack is solved exactly, so what does not leave is absorbed.
  power.absorption = is_lossy(solved.medium) ? 1 - power.up - power.down : 0;
  return completed(power, *wave);
}

}  // namespace colonnade
