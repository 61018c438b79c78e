#include "solver/posts/response/layer_potentials.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/special/legendre.hpp"

namespace colonnade::posts {
namespace {

/// Towards the nearest place, each panel of a quadrature ends so many times nearer than it starts. The last
/// one is at most so many times as long as the distance. Gauss's rule then gains a digit with each node.
constexpr double panel_ratio = 4, last_panel = 1.5;

/// What multiplies a kernel under an integral over the outline. With d from the outline to the point, and a
/// direction a at the point, they are 1, d . n / d^2, a . n and a . d / d^2. The last two follow again, with
/// a turned anticlockwise by a right angle.
enum Factor { Plain, Dipole, Normal, Radial, TurnedNormal, TurnedRadial };

/// Whether a factor goes with the value functions.
constexpr bool takes_values(int factor) {
  return factor == Dipole || factor == Normal || factor == TurnedNormal;
}

/// Integrates over one outline, as seen from one point after another.
class WallIntegrals {
 public:
  WallIntegrals(const OutlineBasis& basis, const KernelTable& table, Range nodes, int factors)
      : basis_(basis),
        table_(table),
        nodes_(nodes),
        factors_(factors),
        moments_(factors, basis.values().columns * nodes.count) {
    const double richness = basis.needs.richness;
    int degree = 0;
    for (const WallElement& element : basis.quarter()) degree = std::max(degree, element.degree);
    // The light's w may be large and cancel, so these need a digit more. A polynomial's zeros crowd at the
    // ends.
    rule_ = legendre_rule(std::max(panel_nodes_for(richness) + 1, static_cast<int>(2 * std::sqrt(degree))));
    // The tip of an ellipse has the radius of curvature b^2 / a.
    const double least = std::min(basis.outline.length, basis.outline.width) / 2;
    finest_ = std::min(table.finest(), least * least / basis.outline.radius() / panel_ratio) / richness;
  }

  /// The direction is the node's normal. `is_on` says that it is a node of this outline.
  void look_from(const WallNode& from, bool is_on) {
    std::ranges::fill(moments_.values, 0);
    for (int e = 0; e < std::ssize(basis_.elements()); ++e) {
      const WallElement& element = basis_.elements()[e];
      samples_.clear();
      sample(element, from, is_on && e == from.element);
      chosen_kernels<BlockKernels>().add_moments(
          samples_.data(), std::ssize(samples_), factors_, element.degree,
          moments_[0] + Index{element.first_shape} * nodes_.count, moments_.columns, nodes_.count);
    }
  }

  const RealMatrix& functions_of(int factor) const {
    return takes_values(factor) ? basis_.values() : basis_.slopes();
  }
  /// Writes the weights of the table's nodes, for each of a factor's functions in turn.
  void write(int factor, double* weights) const {
    const RealMatrix& functions = functions_of(factor);
    chosen_kernels<BlockKernels>().combine(functions[0], moments_[factor], nodes_.count,
                                           {functions.rows, functions.columns, 0, nodes_.count}, weights);
  }

 private:
  void sample(const WallElement& element, const WallNode& from, bool is_on) {
    const double nearest = is_on ? from.t : element.nearest(from.at);
    const Point foot = element.at(nearest);
    const auto distance = [&](Point point) {
      return std::sqrt((point.x - foot.x) * (point.x - foot.x) + (point.y - foot.y) * (point.y - foot.y));
    };
    const double last = is_on ? finest_ : last_panel * distance(from.at);
    const double longest =
        element.longest_panel(basis_.needs.index, rule_.size()) / (2 * basis_.needs.richness);
    for (const double side : {-1.0, 1.0}) {
      double high = 1 - side * nearest;
      if (high <= 0) continue;
      const double least = is_on ? high / panel_ratio : high;
      while (high > std::min(longest, least) || distance(element.at(nearest + side * high)) > last) {
        const Interval panel{std::max(high / panel_ratio, high - longest), high};
        for (const Node each : rule_) {
          const Node own = each.on(panel);
          add(element.node(nearest + side * own.at), own.weight, from);
        }
        high = panel.low;
      }
      // On the outline G is a logarithm, and a cube flattens it.
      for (const Node each : rule_) {
        const Node own = each.on({0, 1});
        const double crowding = is_on ? own.at * own.at : 1;
        add(element.node(nearest + side * high * own.at * crowding),
            high * own.weight * (is_on ? 3 * crowding : 1), from);
      }
    }
  }

  void add(const WallNode& node, double weight, const WallNode& from) {
    const Point d{from.at.x - node.at.x, from.at.y - node.at.y}, a = from.normal, n = node.normal;
    const double square = d.x * d.x + d.y * d.y, over = weight / square;
    samples_.push_back(
        {node.t,
         0,
         {},
         {weight, over * (d.x * n.x + d.y * n.y), weight * (a.x * n.x + a.y * n.y),
          over * (a.x * d.x + a.y * d.y), weight * (a.x * n.y - a.y * n.x), over * (a.x * d.y - a.y * d.x)}});
    table_.interpolate(std::log(square) / 2, nodes_, samples_.back());
  }

  const OutlineBasis& basis_;
  const KernelTable& table_;
  Range nodes_;
  int factors_;
  RealMatrix moments_;  ///< A row for each factor, with the nodes' weights for each shape in turn.
  std::vector<Node> rule_;
  double finest_;
  std::vector<BlockKernels::Sample> samples_;
};

std::vector<int> numbers_in(Range range) {
  std::vector<int> numbers(range.count);
  std::iota(numbers.begin(), numbers.end(), range.first);
  return numbers;
}

std::vector<int> derivatives_in(const OutlineBasis& basis, Range values) {
  std::vector<int> numbers = numbers_in(values);
  for (int& number : numbers) number = basis.derivative_of(number);
  return numbers;
}

}  // namespace

LayerWeights::LayerWeights(const OutlineBasis& basis, const KernelTable& table)
    : source_(basis),
      tested_(basis),
      is_own_(true),
      nodes_(table.nodes_for({0, 2 * basis.outline.radius()})) {
  integrate(basis.graded_rule(), table);
  impose_symmetries();
}

LayerWeights::LayerWeights(const OutlineBasis& source, const OutlineBasis& tested,
                           std::span<const WallNode> nodes, const KernelTable& table, Interval distances)
    : source_(source), tested_(tested), is_own_(false), nodes_(table.nodes_for(distances)) {
  integrate(nodes, table);
}

void LayerWeights::integrate(std::span<const WallNode> nodes, const KernelTable& table) {
  const int factors = is_own_ ? Radial : Radial + 1, count = static_cast<int>(nodes.size());
  WallIntegrals integrals(source_, table, nodes_, factors);
  std::array<RealMatrix, 4> seen;
  for (int f = 0; f < factors; ++f)
    seen[f] = RealMatrix(count, integrals.functions_of(f).rows * nodes_.count);
  for (int i = 0; i < count; ++i) {
    integrals.look_from(nodes[i], is_own_);
    for (int f = 0; f < factors; ++f) integrals.write(f, seen[f][i]);
  }
  for (int f = 0; f < factors; ++f) {
    const RealMatrix& functions = f < Normal ? tested_.slopes() : tested_.values();
    const RealMatrix tests = tested_.weighted(functions, {0, functions.rows}, nodes);
    terms_[f] = RealMatrix(tests.rows, seen[f].columns);
    chosen_kernels<BlockKernels>().combine(tests[0], seen[f][0], seen[f].columns,
                                           {tests.rows, count, 0, seen[f].columns}, terms_[f][0]);
  }
}

void LayerWeights::impose_symmetries() {
  const auto entry = [&](int factor, int y, int x) { return terms_[factor][y] + Index{x} * nodes_.count; };
  for (int symmetry = 0; symmetry < symmetry_count; ++symmetry) {
    for (const int factor : {Plain, Normal}) {
      const Range range = factor == Plain ? source_.slopes_of(symmetry) : source_.values_of(symmetry);
      for (int y = range.first; y < range.end(); ++y) {
        for (int x = range.first; x < y; ++x) {
          double *own = entry(factor, y, x), *other = entry(factor, x, y);
          for (int k = 0; k < nodes_.count; ++k) own[k] = other[k] = (own[k] + other[k]) / 2;
        }
      }
    }
  }
  // At beta = 0 the kernel is the same at all nodes, and at the first node it is the same for all modes.
  const auto sum_of = [&](const double* weights) {
    return std::accumulate(weights, weights + nodes_.count, 0.0);
  };
  for (const int cosine : {0, 2}) {
    for (const int u : numbers_in(source_.values_of(cosine))) {
      for (const int p : numbers_in(source_.values_of(cosine + 1))) {
        double* own = entry(Dipole, source_.derivative_of(p), u);
        if (source_.derivative_of(u) < 0) {
          own[0] -= sum_of(own);
          continue;
        }
        double* other = entry(Dipole, source_.derivative_of(u), p);
        const double excess = (sum_of(own) - sum_of(other)) / 2;
        own[0] -= excess;
        other[0] += excess;
      }
    }
  }
}

Blocks LayerWeights::form(BlockView kernels, WallFunctions source, WallFunctions tested) const {
  const auto term = [&](int factor, int kernel, const std::vector<int>& xs, const std::vector<int>& ys) {
    RealMatrix weights(static_cast<int>(xs.size() * ys.size()), nodes_.count);
    Index row = 0;
    for (const int x : xs) {
      for (const int y : ys) {
        if (x >= 0 && y >= 0)
          std::copy_n(terms_[factor][y] + Index{x} * nodes_.count, nodes_.count, weights[row]);
        ++row;
      }
    }
    Blocks found = combined(kernels.in_rows({kernel, 1}).in_columns(nodes_), weights);
    found.reshape(static_cast<int>(xs.size()), static_cast<int>(ys.size()));
    return found;
  };
  const std::vector<int> u = numbers_in(source.values), v = numbers_in(source.slopes),
                         p = numbers_in(tested.values), q = numbers_in(tested.slopes);
  Blocks found(source.count(), tested.count(), kernels.waves);
  found.add(term(Plain, KernelTable::Green, derivatives_in(source_, source.values),
                 derivatives_in(tested_, tested.values)));
  found.add(term(Normal, KernelTable::Squared, u, p), -1);
  found.add(term(Plain, KernelTable::Green, v, q), -1, {source.values.count, tested.values.count});
  const Blocks dipoles = term(Dipole, KernelTable::Flux, u, q);
  found.add(dipoles, 1, {0, tested.values.count});
  if (is_own_)
    found.add(dipoles.view().transposed(), 1, {source.values.count, 0});
  else
    found.add(term(Radial, KernelTable::Flux, v, p), -1, {source.values.count, 0});
  return found;
}

Blocks layer_potentials(const OutlineBasis& basis, const KernelTable& table, bool inner, Point point) {
  double least = HUGE_VAL;
  for (const WallElement& element : basis.quarter()) {
    const Point folded{std::abs(point.x), std::abs(point.y)}, foot = element.at(element.nearest(folded));
    least = std::min(least, std::hypot(foot.x - folded.x, foot.y - folded.y));
  }
  // The nearest place on an arc is found only to within this share of the distance.
  constexpr double sure_share = 0.8;
  const Range nodes =
      table.nodes_for({sure_share * least, std::hypot(point.x, point.y) + basis.outline.radius()});
  WallIntegrals integrals(basis, table, nodes, TurnedRadial + 1);
  integrals.look_from({0, 0, 0, point, {1, 0}}, false);
  const BlockView kernels = table.kernels(inner).in_columns(nodes);
  const int values = basis.values().rows;
  Blocks found(3, basis.size(), kernels.waves);
  const auto add = [&](int row, int factor, int kernel, double sign) {
    RealMatrix weights(integrals.functions_of(factor).rows, nodes.count);
    integrals.write(factor, weights[0]);
    found.add(combined(kernels.in_rows({kernel, 1}), weights), sign,
              {row, takes_values(factor) ? 0 : values});
  };
  add(0, Plain, KernelTable::Green, -1);
  add(0, Dipole, KernelTable::Flux, 1);
  add(1, Normal, KernelTable::Squared, 1);
  add(2, TurnedNormal, KernelTable::Squared, 1);
  add(1, Radial, KernelTable::Flux, 1);
  add(2, TurnedRadial, KernelTable::Flux, 1);
  // The rest of the gradient of D u is that of S u', turned clockwise by a right angle.
  for (int u = 0; u < values; ++u) {
    if (basis.derivative_of(u) < 0) continue;
    const BlockView single = found.view().in_columns({values + basis.derivative_of(u), 1});
    found.add(single.in_rows({2, 1}), -1, {1, u});
    found.add(single.in_rows({1, 1}), 1, {2, u});
  }
  return found;
}

}  // namespace colonnade::posts
