// The rules of legendre.hpp and quadrature.hpp.
#include "core/special/quadrature.hpp"

#include <cmath>
#include <utility>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

constexpr int panel_nodes = 16;
constexpr double panel_radians = 16;  // The rule integrates that much of a wave to 1e-14.
constexpr int deepest_cut = 30;       // A square root's kink needs about 22.
constexpr std::size_t most_nodes = 1 << 25;

/// Halves `range` until `accept` holds on every part, and hands the parts to `use`, from the left.
void bisect(Interval range, const std::function<bool(Interval)>& accept,
            const std::function<void(Interval)>& use, int depth = 0) {
  if (depth == deepest_cut || accept(range)) return use(range);
  bisect({range.low, range.middle()}, accept, use, depth + 1);
  bisect({range.middle(), range.high}, accept, use, depth + 1);
}

}  // namespace

std::vector<Node> legendre_rule(int count) {
  constexpr int newton_steps = 5;  // The first guess has two digits, and each step doubles them.
  std::vector<Node> rule(count);
  for (int i = 0; 2 * i < count; ++i) {
    double x = std::cos(pi * (i + 0.75) / (count + 0.5)), slope = 1;
    for (int step = 0; step < newton_steps; ++step) {
      double lower = 1, value = x;  // P_(n - 1) and P_n.
      for (int n = 1; n < count; ++n)
        lower = std::exchange(value, ((2 * n + 1) * x * value - n * lower) / (n + 1));
      slope = count * (x * value - lower) / (x * x - 1);
      x -= value / slope;
    }
    const double weight = 2 / ((1 - x * x) * slope * slope);
    rule[i] = {-x, weight};
    rule[count - 1 - i] = {x, weight};
  }
  return rule;
}

std::vector<Interval> smooth_panels(Interval range, const std::function<Complex(double)>& integrand,
                                    double tolerance) {
  static const auto full = legendre_rule(panel_nodes), half = legendre_rule(panel_nodes / 2);
  const auto accept = [&](Interval panel) {
    // The tilt keeps the errors of an odd integrand from cancelling.
    const auto tilted = [&](Node node) {
      return node.weight * integrand(node.at) * (0.5 + (node.at - panel.low) / panel.length());
    };
    Complex difference = 0;
    for (const Node node : full) difference += tilted(node.on(panel));
    for (const Node node : half) difference -= tilted(node.on(panel));
    return !(std::abs(difference) > tolerance * range.length());
  };
  std::vector<Interval> panels;
  bisect(range, accept, [&](Interval panel) { panels.push_back(panel); });
  return panels;
}

std::vector<Node> oscillating_rule(const std::vector<Interval>& panels,
                                   const std::function<double(double, double)>& turning) {
  static const auto rule = legendre_rule(panel_nodes);
  const auto accept = [&](Interval panel) {
    return 2 * std::max(turning(panel.low, panel.middle()), turning(panel.middle(), panel.high)) <=
           panel_radians;
  };
  std::vector<Node> nodes;
  const auto use = [&](Interval panel) {
    if (nodes.size() > most_nodes) {
      throw RunError("a beam is too narrow for the distance at which its field is wanted: widen its waist");
    }
    for (const Node node : rule) nodes.push_back(node.on(panel));
  };
  for (const Interval panel : panels) bisect(panel, accept, use);
  return nodes;
}

}  // namespace colonnade
