#include "solver/posts/assembly/pair_coupling.hpp"

#include <algorithm>

#include "core/special/legendre.hpp"

namespace colonnade::posts {
namespace {

/// A panel of the wall is at most so many times as long as its distance from a singularity of the sender's
/// field, and the gap changes along it by at most this ratio. Gauss's rule then gains a digit with each node.
constexpr double panel_reach = 1.5, gap_ratio = 4;
/// The modes that decay fastest make the fields at the edges, which are larger than the rest by some e-folds.
constexpr double spare_folds = 1;

Point turned_by(Point point, double angle) {
  const Complex turned = Complex(point.x, point.y) * std::polar(1.0, angle);
  return {turned.real(), turned.imag()};
}

/// A rule on the whole of the target's wall, moved into the sender's frame.
std::vector<WallNode> facing_rule(const OutlineBasis& basis, const Sender& sender) {
  const std::vector<Node> rule = legendre_rule(panel_nodes_for(basis.needs.richness));
  const auto seen = [&](Point point) {
    return turned_by({point.x - sender.place.at.x, point.y - sender.place.at.y}, -sender.place.rotation);
  };
  // A wall's field is singular where its elements meet. A circle's is at its centre, and the higher its order
  // the faster it turns.
  std::vector<Point> singular;
  double reach = panel_reach;
  if (sender.post == nullptr) {
    singular.emplace_back();
    reach /= 1 + static_cast<double>(sender.scales->orders()) / static_cast<double>(rule.size());
  } else {
    for (const WallElement& element : sender.post->basis().elements()) {
      if (element.is_arc || !element.mirror_after) singular.push_back(element.at(1));
      if (element.is_arc && element.mirror_before) singular.push_back(element.at(-1));
    }
  }

  std::vector<WallNode> nodes;
  for (int e = 0; e < std::ssize(basis.elements()); ++e) {
    const WallElement& element = basis.elements()[e];
    const auto pieces =
        static_cast<int>(std::ceil(2 / element.longest_panel(basis.needs.index, rule.size())));
    std::vector<Interval> open;
    for (int i = 0; i < pieces; ++i) open.push_back({2.0 * i / pieces - 1, 2.0 * (i + 1) / pieces - 1});
    while (!open.empty()) {
      const Interval panel = open.back();
      open.pop_back();
      const std::array<Point, 3> places{seen(element.at(panel.low)), seen(element.at(panel.middle())),
                                        seen(element.at(panel.high))};
      const auto [least, most] =
          std::minmax({sender.outline.distance(places[0]), sender.outline.distance(places[1]),
                       sender.outline.distance(places[2])});
      const auto apart = [](Point a, Point b) { return std::hypot(a.x - b.x, a.y - b.y); };
      const bool is_long = std::ranges::any_of(singular, [&](Point point) {
        return apart(places[0], places[2]) > reach * apart(places[1], point);
      });
      if (least > 0 && (is_long || most > gap_ratio * least)) {
        open.insert(open.end(), {{panel.low, panel.middle()}, {panel.middle(), panel.high}});
        continue;
      }
      for (const Node each : rule) {
        WallNode& node = nodes.emplace_back(basis.node(e, each.on(panel).at, each.on(panel).weight));
        node.at = seen(node.at);
        node.normal = turned_by(node.normal, -sender.place.rotation);
      }
    }
  }
  return nodes;
}

/// A row for each m = -M ... M.
Blocks circle_loads(const OutlinePost& target, const ModeScales& scales, const WavesAtNodes& waves,
                    const RealMatrix& weights, Range modes) {
  const int orders = scales.orders();
  Blocks found(2 * orders + 1, target.basis().size(), modes.count);
  for (int symmetry = 0; symmetry < symmetry_count; ++symmetry) {
    const Blocks loads = combined(waves.of(symmetry, modes), weights);
    for (int row = 0; row < loads.rows(); ++row) {
      const RealWave wave(symmetry, row);
      for (int f = 0; f < loads.columns(); ++f) {
        for (int j = 0; j < modes.count; ++j) {
          const Complex load =
              Complex(0, 0.25 / scales.mantissa(wave.order, modes.first + j)) * loads.at(row, f)[j];
          found.at(orders + wave.order, f)[j] += wave.plus * load;
          found.at(orders - wave.order, f)[j] += wave.minus * load;
        }
      }
    }
  }
  return found;
}

}  // namespace

PairCoupling::PairCoupling(const OutlinePost& target, const Sender& sender, double tolerance) {
  const OutlineBasis& basis = target.basis();
  const Waves& bare = target.tables().wall.outer.modes();
  const double gap = gap_between(basis.outline, {}, sender.outline, sender.place, HUGE_VAL);
  for (const int family : both_families) {
    Range& modes = modes_[family] = target.tables().modes[family];
    while (modes.count > 0 && bare.kappa[modes.first].imag() * gap > spare_folds - std::log(tolerance))
      modes = {modes.first + 1, modes.count - 1};
  }
  const std::vector<WallNode> nodes = facing_rule(basis, sender);
  const auto all_of = [](const OutlineBasis& own) {
    return WallFunctions{{0, own.values().rows}, {0, own.slopes().rows}};
  };
  if (sender.post == nullptr) {
    const WavesAtNodes waves({&bare, true, sender.scales->radius()}, nodes, sender.scales->orders());
    const RealMatrix weights = load_weights(basis, nodes, all_of(basis).values, all_of(basis).slopes);
    for (const int family : both_families)
      loads_[family] = circle_loads(target, *sender.scales, waves, weights, modes_[family]);
    return;
  }
  const double furthest =
      std::hypot(sender.place.at.x, sender.place.at.y) + basis.outline.radius() + sender.outline.radius();
  const std::shared_ptr<const KernelTable> table = sender.post->kernels(furthest);
  const LayerWeights weights(sender.post->basis(), basis, nodes, *table, {gap, furthest});
  for (const int family : both_families) {
    loads_[family] = weights.form(table->kernels(false).in_waves(modes_[family]),
                                  all_of(sender.post->basis()), all_of(basis));
    for (Complex& value : loads_[family].values()) value = -value;
  }
}

Blocks PairCoupling::carried(const Blocks& sent, bool backwards) const {
  Blocks found(1, backwards ? loads_[0].rows() : loads_[0].columns(), sent.waves());
  // A mirror class that no light reaches sends exact zeros.
  std::vector<Range> filled;
  for (int f = 0; f < sent.columns(); ++f) {
    if (std::all_of(sent.at(0, f), sent.at(0, f + 1), [](Complex value) { return value == 0.0; })) continue;
    if (filled.empty() || filled.back().end() < f) filled.push_back({f, 0});
    ++filled.back().count;
  }
  for (const int family : both_families) {
    const BlockView loads = backwards ? loads_[family].view().transposed() : loads_[family].view();
    Blocks own(1, loads.columns, loads.waves);
    for (const Range part : filled)
      own.add_product(sent.view().in_waves(modes_[family]).in_columns(part), loads.in_rows(part));
    for (int f = 0; f < own.columns(); ++f)
      std::copy_n(own.at(0, f), own.waves(), found.at(0, f) + modes_[family].first);
  }
  return found;
}

}  // namespace colonnade::posts
