// Free pillars: the variables are the edges themselves.
//
// Pillars and gaps are created and destroyed. To first order, flipping the material over [a, b] gains
//     +-integral of the sensitivity from a to b,
// so a least feature opens where that is large, and a least feature closes where it is positive.
#include <algorithm>
#include <cmath>
#include <set>

#include "parametrizations/edges/parametrizations.hpp"
#include "parametrizations/edges/row_rules.hpp"

namespace colonnade {
namespace {

/// A new feature must earn this much of the sensitivity's root mean square, or it would only add clutter.
constexpr double opening_threshold = 0.5;
/// The same for closing one, so that a feature does not come and go by turns.
constexpr double closing_threshold = 0.3;
/// In wavelengths. Gains are those of one change alone, so nearer changes would overshoot together.
constexpr double least_distance = 0.5;
/// A feature up to this many times its least size counts as a least one.
constexpr double least_feature_ratio = 1.05;

/// Flips the material over `span`: inside the feature that ends at edge `next`, or all of that feature.
struct Change {
  Interval span;
  std::size_t next = 0;
  bool closes = false;
  double gain = 0;  ///< For each unit of width.
};

/// Means of the sensitivity, whose samples each stand for one cell.
class Means {
 public:
  explicit Means(const Sensitivity& sensitivity) : sensitivity_(sensitivity), sums_{0} {
    for (const double value : sensitivity.values) sums_.push_back(sums_.back() + value);
  }
  double over(Interval span) const {
    return (sum_to(span.high) - sum_to(span.low)) * sensitivity_.spacing / span.length();
  }
  double root_mean_square(Interval x) const {
    const auto first = static_cast<std::size_t>(cell(x.low)), last = static_cast<std::size_t>(cell(x.high));
    double sum = 0;
    for (std::size_t i = first; i < last; ++i) sum += sensitivity_.values[i] * sensitivity_.values[i];
    return std::sqrt(sum / static_cast<double>(std::max<std::size_t>(1, last - first)));
  }

 private:
  double cell(double x) const {
    return std::clamp((x - sensitivity_.first) / sensitivity_.spacing + 0.5, 0.0,
                      static_cast<double>(sensitivity_.values.size()));
  }
  double sum_to(double x) const {
    const double position = cell(x);
    const std::size_t whole = std::min(static_cast<std::size_t>(position), sensitivity_.values.size() - 1);
    return sums_[whole] + (position - static_cast<double>(whole)) * sensitivity_.values[whole];
  }

  const Sensitivity& sensitivity_;
  std::vector<double> sums_;
};

std::vector<Change> paying_changes(const std::vector<double>& edges, const Sensitivity& sensitivity,
                                   const Region& region, const Spacing& spacing) {
  const Means means(sensitivity);
  const double typical = means.root_mean_square(region.x);
  std::vector<Change> changes;
  for (std::size_t next = 0; next <= edges.size(); ++next) {
    const auto gain = [&](Interval span) {
      const double image = region.mirror ? means.over({-span.high, -span.low}) : means.over(span);
      return (next % 2 == 0 ? 1 : -1) * (means.over(span) + image) / 2;
    };
    // The least sizes of this feature, and of one that opens inside it.
    const double least = spacing.padded().after(next + 1), inner = spacing.padded().after(next);
    const bool first = next == 0, last = next == edges.size();
    Interval feature{first ? region.x.low - least / (spacing.touches_axis() ? 2 : 1) : edges[next - 1],
                     last ? region.x.high + least : edges[next]};
    if (region.period && !edges.empty()) {
      feature = {std::max(feature.low, edges.back() - *region.period),
                 std::min(feature.high, edges.front() + *region.period)};
    }
    if (!first && !last && feature.length() <= least_feature_ratio * least) {
      if (gain(feature) > closing_threshold * typical)
        changes.push_back({feature, next, true, gain(feature)});
      continue;
    }
    // Only a peak counts: on a slope, the edge nearby can earn the same by moving.
    const double room = feature.length() - 2 * least - inner;
    const auto places = static_cast<std::int64_t>(std::ceil(room / sensitivity.spacing));
    const auto place = [&](std::int64_t i) {
      const double low = feature.low + least + room * static_cast<double>(i) / static_cast<double>(places);
      return Interval{low, low + inner};
    };
    for (std::int64_t i = 1; i < places; ++i) {
      const double here = gain(place(i));
      if (here > opening_threshold * typical && here >= gain(place(i - 1)) && here > gain(place(i + 1))) {
        changes.push_back({place(i), next, false, here});
      }
    }
  }
  return changes;
}

/// The best changes that keep their distance, from left to right.
std::vector<Change> spread_out(std::vector<Change> changes, const Region& region, double distance) {
  std::ranges::stable_sort(changes, std::greater(), &Change::gain);
  std::set<double> taken;
  std::vector<Change> chosen;
  for (const Change& change : changes) {
    const double x = change.span.middle();
    if (region.mirror && x < distance / 2) continue;
    const auto neighbour = taken.lower_bound(x - distance);
    if (neighbour != taken.end() && *neighbour < x + distance) continue;
    taken.insert(x);
    chosen.push_back(change);
  }
  std::ranges::sort(chosen, {}, [](const Change& change) { return change.span.low; });
  return chosen;
}

/// Allowed edges, or nothing if no change pays. They stay even if the region asks for that.
std::optional<Reshaped> change_topology(const std::vector<double>& edges, const Sensitivity& sensitivity,
                                        const Region& region, const Spacing& spacing) {
  if (sensitivity.values.empty()) return std::nullopt;
  const double distance =
      sensitivity.caution * std::max(least_distance * region.wavelength, 1.5 * spacing.padded().pitch());
  std::vector<Change> changes =
      spread_out(paying_changes(edges, sensitivity, region, spacing), region, distance);
  if (changes.empty()) return std::nullopt;
  if (region.mirror) {
    std::vector<Change> images(changes.rbegin(), changes.rend());
    for (Change& image : images) {
      image.span = {-image.span.high, -image.span.low};
      image.next = edges.size() - image.next;
    }
    changes.insert(changes.begin(), images.begin(), images.end());
  }

  Reshaped result;
  std::size_t copied = 0;
  const auto copy_until = [&](std::size_t end) {
    for (; copied < end; ++copied) {
      result.variables.push_back(edges[copied]);
      result.origins.push_back(static_cast<std::int64_t>(copied));
    }
  };
  for (const Change& change : changes) {
    if (change.closes) {
      copy_until(change.next - 1);
      copied += 2;
    } else {
      copy_until(change.next);
      result.variables.insert(result.variables.end(), {change.span.low, change.span.high});
      result.origins.insert(result.origins.end(), {-1, -1});
    }
  }
  copy_until(edges.size());
  // Two pillars may have opened on either side of the cell's end.
  if (spacing.narrow_end_gap(result.variables)) {
    if (!spacing.holds(result.variables.size())) return std::nullopt;
    result.variables = spacing.project(std::move(result.variables));
  }
  return result;
}

/// A `lens` start at its own pitch has all the pillars that it can use. More would only add slivers.
bool is_frozen(const Options& options, const Region& region) {
  if (options.has("topology")) return options.choice("topology", {"free", "frozen"}) == "frozen";
  if (!options.has("start")) return region.lens_phase && !region.period;
  const Options& start = options.object("start");
  return start.text("type") == "lens" && !start.has("pitch");
}

class Pillars : public Parametrization {
 public:
  Pillars(const Options& options, const Region& region)
      : region_(region),
        rules_(read_pillar_rules(options, region)),
        start_(rules_.variables_near(read_plain_start(options, region, rules_).edges(0))),
        frozen_(is_frozen(options, region)) {}

  std::vector<double> start() const override { return start_; }
  std::vector<double> edges(const std::vector<double>& variables) const override { return variables; }
  std::vector<double> pull_back(const std::vector<double>& /*variables*/,
                                const std::vector<double>& edge_gradient) const override {
    return edge_gradient;
  }
  std::vector<double> project(const std::vector<double>& variables) const override {
    if (!region_.mirror) return rules_.spacing.project(variables);
    return even_part(rules_.spacing.project(even_part(variables)));
  }
  std::vector<Interval> bounds(const std::vector<double>& variables) const override {
    return rules_.spacing.bounds(variables);
  }
  double min_feature() const override { return rules_.spacing.least().width; }
  double min_gap() const override { return rules_.spacing.least().gap; }
  std::optional<Reshaped> reshape(const std::vector<double>& variables,
                                  const Sensitivity& sensitivity) const override {
    if (frozen_) return std::nullopt;
    return change_topology(variables, sensitivity, region_, rules_.spacing);
  }

 private:
  Region region_;
  RowRules rules_;
  std::vector<double> start_;
  bool frozen_;
};

}  // namespace

bool has_frozen_topology(const Options& options, const Region& region) {
  const std::string type = options.text("type");
  return type == "lattice" || (type == "pillars" && is_frozen(options, region));
}

std::unique_ptr<Parametrization> make_pillars(const Options& options, const Region& region) {
  return std::make_unique<Pillars>(options, region);
}

}  // namespace colonnade
