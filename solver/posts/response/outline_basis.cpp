#include "solver/posts/response/outline_basis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/special/legendre.hpp"
#include "solver/posts/waves/waves.hpp"

namespace colonnade::posts {
namespace {

/// The coefficients of one function's shapes on the first quarter.
using QuarterFunction = std::vector<double>;

/// P_0(t) and on.
void legendre_values(double t, std::span<double> values) {
  double lower = 0, value = 1;
  for (int n = 0; n < std::ssize(values); ++n) {
    values[n] = value;
    lower = std::exchange(value, ((2 * n + 1) * t * value - n * lower) / (n + 1));
  }
}

int shape_count(std::span<const WallElement> elements) {
  return elements.back().first_shape + elements.back().degree + 1;
}

/// The slope functions of each symmetry.
std::array<std::vector<QuarterFunction>, symmetry_count> slope_functions(
    std::span<const WallElement> quarter) {
  std::array<std::vector<QuarterFunction>, symmetry_count> found;
  for (const WallElement& element : quarter) {
    const std::vector<Node> rule = legendre_rule(element.degree + 1);
    // Each shape times the weights that give its coefficient, and the element's own polynomials.
    RealMatrix duals(element.degree + 1, element.degree + 1), own = duals;
    for (int i = 0; i <= element.degree; ++i) {
      const double t = rule[i].at;
      legendre_values(t, {duals[i], duals[i + 1]});
      for (int n = 0; n <= element.degree; ++n) duals[i][n] *= (n + 0.5) * rule[i].weight;
      legendre_values(element.mirror_before  ? (1 + t) / 2
                      : element.mirror_after ? (1 - t) / 2
                                             : t,
                      {own[i], own[i + 1]});
    }
    const auto add = [&](int symmetry, const auto& value_at) {
      QuarterFunction& function = found[symmetry].emplace_back(shape_count(quarter));
      for (int i = 0; i <= element.degree; ++i) {
        const double value = value_at(i);
        for (int n = 0; n < element.degree; ++n) function[element.first_shape + n] += value * duals[i][n];
      }
    };
    for (int symmetry = 0; symmetry < symmetry_count; ++symmetry) {
      if (element.mirror_before && element.mirror_after) {
        for (int m = least_order(symmetry); m <= element.functions; m += 2)
          add(symmetry,
              [&](int i) { return std::cos(m * (1 + rule[i].at) * pi / 4 - is_sine(symmetry) * pi / 2); });
        continue;
      }
      const bool is_odd = element.mirror_before ? is_sine(symmetry) : is_sine(symmetry) != (symmetry >= 2);
      for (int n = 0; n < element.functions; ++n) {
        if (!(element.mirror_before || element.mirror_after) || (n % 2 == 1) == is_odd)
          add(symmetry, [&](int i) { return own[i][n]; });
      }
    }
  }
  // Only one function of symmetry 0 is left with an integral, and it comes last.
  const auto total_of = [&](const QuarterFunction& function) {
    double total = 0;
    for (const WallElement& element : quarter) total += function[element.first_shape];
    return total;
  };
  std::rotate(found[0].begin(), found[0].begin() + 1, found[0].end());
  for (QuarterFunction& function : std::span(found[0]).first(found[0].size() - 1)) {
    const double share = total_of(function) / total_of(found[0].back());
    for (std::size_t i = 0; i < function.size(); ++i) function[i] -= share * found[0].back()[i];
  }
  return found;
}

/// The function with this derivative that is zero at the quarter's start, or else at its end.
QuarterFunction integral_of(const QuarterFunction& slope, std::span<const WallElement> quarter,
                            bool from_start) {
  QuarterFunction found(slope.size());
  double so_far = 0;
  for (const WallElement& element : quarter) {
    const int first = element.first_shape;
    for (int n = 0; n < element.degree; ++n) {
      found[first + n + 1] += slope[first + n] / (2 * n + 1);
      if (n > 0) found[first + n - 1] -= slope[first + n] / (2 * n + 1);
    }
    found[first] += so_far + slope[first];
    so_far += 2 * slope[first];
  }
  if (!from_start)
    for (const WallElement& element : quarter) found[element.first_shape] -= so_far;
  return found;
}

/// Image 1 of the first quarter has x reversed, image 2 has y reversed, and image 3 has both.
Point signs_of(int image) {
  return {image % 2 == 1 ? -1.0 : 1.0, image >= 2 ? -1.0 : 1.0};
}

/// The functions on the whole outline, one symmetry after another.
RealMatrix unfolded(const std::array<std::vector<QuarterFunction>, symmetry_count>& functions,
                    std::array<Range, symmetry_count>& ranges) {
  int count = 0;
  for (int symmetry = 0; symmetry < symmetry_count; ++symmetry) {
    ranges[symmetry] = {count, static_cast<int>(functions[symmetry].size())};
    count = ranges[symmetry].end();
  }
  const auto shapes = static_cast<int>(functions[0].front().size());
  RealMatrix whole(count, 4 * shapes);
  for (int symmetry = 0; symmetry < symmetry_count; ++symmetry) {
    for (int image = 0; image < 4; ++image) {
      const Point signs = signs_of(image);
      const double sign =
          (is_sine(symmetry) ? signs.y : 1) * (is_sine(symmetry) != (symmetry >= 2) ? signs.x : 1);
      for (int f = 0; f < ranges[symmetry].count; ++f) {
        for (int i = 0; i < shapes; ++i)
          whole[ranges[symmetry].first + f][image * shapes + i] = sign * functions[symmetry][f][i];
      }
    }
  }
  return whole;
}

}  // namespace

OutlineBasis::OutlineBasis(const PostOutline& outline, const WallNeeds& needs)
    : outline(outline), needs(needs) {
  const std::vector<WallElement> first = quarter_of(outline, needs);
  for (int image = 0; image < 4; ++image) {
    const Point signs = signs_of(image);
    for (WallElement element : first) {
      element.centre = {signs.x * element.centre.x, signs.y * element.centre.y};
      element.axes = {signs.x * element.axes.x, signs.y * element.axes.y};
      element.turning = signs.x * signs.y;
      element.first_shape += image * shape_count(first);
      elements_.push_back(element);
    }
  }
  const auto slopes = slope_functions(first);
  std::array<std::vector<QuarterFunction>, symmetry_count> values;
  for (int symmetry = 0; symmetry < symmetry_count; ++symmetry) {
    for (const QuarterFunction& slope : slopes[symmetry ^ 1])
      values[symmetry].push_back(integral_of(slope, first, is_sine(symmetry)));
  }
  values[1].pop_back();
  QuarterFunction& constant = values[0].emplace_back(shape_count(first));
  for (const WallElement& element : first) constant[element.first_shape] = 1;
  values_ = unfolded(values, value_ranges_);
  slopes_ = unfolded(slopes, slope_ranges_);
}

int OutlineBasis::derivative_of(int value) const {
  int symmetry = 0;
  while (value >= value_ranges_[symmetry].end()) ++symmetry;
  const int number = value - value_ranges_[symmetry].first;
  return number < varying(symmetry) ? slope_ranges_[symmetry ^ 1].first + number : -1;
}

WallNode OutlineBasis::node(int element, double t, double weight) const {
  WallNode found = elements_[element].node(t);
  found.element = element;
  found.weight = weight;
  return found;
}

std::vector<WallNode> OutlineBasis::smooth_rule() const {
  std::vector<WallNode> nodes;
  for (int e = 0; e < std::ssize(quarter()); ++e) {
    const WallElement& element = elements_[e];
    // A wave of order M is nearly a polynomial of that degree, of which a short element needs only a part.
    const double waves =
        needs.orders * std::sqrt(std::min(2 * element.most_speed() / outline.radius(), 1.0)) +
        wavenumber * needs.index * element.most_speed();
    const int count =
        std::max(element.degree + 1, static_cast<int>((element.degree + waves) / 2 + 2 * needs.richness));
    for (const Node each : legendre_rule(count)) nodes.push_back(node(e, each.at, 4 * each.weight));
  }
  return nodes;
}

std::vector<WallNode> OutlineBasis::graded_rule() const {
  std::vector<WallNode> nodes;
  // Near a thin post's end, the potential varies over its width.
  const double slenderness = std::sqrt(2 * outline.radius() / std::min(outline.length, outline.width));
  for (int e = 0; e < std::ssize(quarter()); ++e) {
    const WallElement& element = elements_[e];
    const double spare = needs.richness * slenderness;
    if (element.mirror_before && element.mirror_after) {
      for (const Node each : legendre_rule(element.degree - 2 + static_cast<int>(spare)))
        nodes.push_back(node(e, each.at, 4 * each.weight));
      continue;
    }
    // The sine crowds the nodes at the ends of the element and its mirror image together.
    for (const Node each : legendre_rule(2 * static_cast<int>(pi / 4 * element.degree + 2 + spare))) {
      const double place = std::sin(pi / 2 * each.at),
                   weight = 2 * pi * std::cos(pi / 2 * each.at) * each.weight;
      if (!element.mirror_before && !element.mirror_after)
        nodes.push_back(node(e, place, weight));
      else if (place > 0)
        nodes.push_back(node(e, element.mirror_before ? 2 * place - 1 : 1 - 2 * place, 2 * weight));
    }
  }
  return nodes;
}

RealMatrix OutlineBasis::weighted(const RealMatrix& functions, Range which,
                                  std::span<const WallNode> nodes) const {
  RealMatrix found(which.count, static_cast<int>(nodes.size()));
  std::vector<double> shapes;
  for (int i = 0; i < found.columns; ++i) {
    const WallElement& element = elements_[nodes[i].element];
    shapes.resize(element.degree + 1);
    legendre_values(nodes[i].t, shapes);
    for (int f = 0; f < which.count; ++f) {
      const double* own = functions[which.first + f] + element.first_shape;
      found[f][i] = nodes[i].weight * std::inner_product(shapes.begin(), shapes.end(), own, 0.0);
    }
  }
  return found;
}

}  // namespace colonnade::posts
