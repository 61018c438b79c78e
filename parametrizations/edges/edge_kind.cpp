#include "parametrizations/edges/edge_kind.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/witness.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {
namespace {

class EdgeKind final : public RegionKind {
 public:
  EdgeKind(std::unique_ptr<Parametrization> inner, Witness witness, const Region& region,
           EdgeSettings settings)
      : inner_(std::move(inner)),
        witness_(std::move(witness)),
        ends_{region.period, region.axis},
        spacing_(region.x, witness_.call([&] {
          return LeastSizes{inner_->min_feature(), inner_->min_gap()};
        }),
                 ends_),
        mirror_(region.mirror),
        settings_(settings) {
    const auto [width, gap] = spacing_.least();
    witness_.expect(is_finite(width + gap) && width >= 0 && gap >= 0,
                    "has a min_feature that is negative or NaN");
  }

  Numbers start() const override {
    Numbers result = witness_.call([&] { return inner_->start(); });
    expect_allowed(result, result.size());
    return result;
  }
  /// The even part of allowed edges is allowed too, since the rule is convex.
  Numbers values(const Numbers& variables) const override {
    Numbers edges = edges_within(variables, Spacing(spacing_.x(), 0));
    if (mirror_) edges = even_part(edges);
    return edges;
  }
  Numbers pull_back(const Numbers& variables, const Numbers& gradient) const override {
    Numbers result =
        witness_.call([&] { return inner_->pull_back(variables, mirror_ ? even_part(gradient) : gradient); });
    witness_.expect_numbers(result, variables.size(), "derivatives");
    return result;
  }
  Numbers project(const Numbers& variables) const override {
    Numbers result = witness_.call([&] { return inner_->project(variables); });
    expect_allowed(result, variables.size());
    return result;
  }
  std::vector<Interval> bounds(const Numbers& variables) const override {
    std::vector<Interval> result = witness_.call([&] { return inner_->bounds(variables); });
    const auto ordered = [](Interval range) { return range.low <= range.high; };
    witness_.expect(result.size() == variables.size() && std::ranges::all_of(result, ordered),
                    "must return bounds with low <= high for each variable");
    return result;
  }
  bool may_reshape() const override { return !settings_.frozen; }
  std::optional<Reshaped> reshape(const Numbers& variables, const Sensitivity& sensitivity) const override {
    std::optional<Reshaped> result = witness_.call([&] { return inner_->reshape(variables, sensitivity); });
    if (!result) return result;
    expect_allowed(result->variables, result->origins.size());
    const auto known = [&](std::int64_t origin) { return origin >= -1 && origin < std::ssize(variables); };
    witness_.expect(std::ranges::all_of(result->origins, known),
                    "returned an origin that is no variable's index");
    return result;
  }

  Numbers biased(const Numbers& edges, double bias) const override {
    Numbers moved = edges;
    const bool disc = !edges.empty() && !ends_.has_wall_at(edges.front());
    for (std::size_t i = disc ? 1 : 0; i < moved.size(); ++i) moved[i] += i % 2 == 0 ? -bias : bias;
    join_closed(edges, bias, moved);
    // Rounding may leave a feature that has just closed a hair inside out.
    for (std::size_t i = 1; i < moved.size(); ++i) moved[i] = std::max(moved[i], moved[i - 1]);
    return moved;
  }
  void pull_back_bias(const Numbers& edges, double bias, Numbers& gradient) const override {
    join_closed(edges, bias, gradient);
  }
  Numbers rounded(const Numbers& edges) const override {
    return settings_.grid_snap > 0 ? spacing_.snap(edges, settings_.grid_snap, mirror_) : edges;
  }
  double min_feature() const override { return spacing_.least().width; }

  std::string features() const override { return "pillars"; }
  std::size_t feature_count(std::size_t values) const override { return values / 2; }

 private:
  /// Where a bias closes a gap or a pillar, both of its edges take the mean of their `numbers`.
  static void join_closed(const Numbers& edges, double bias, Numbers& numbers) {
    for (std::size_t i = bias > 0 ? 1 : 0; i + 1 < edges.size(); i += 2) {
      if (edges[i + 1] - edges[i] < 2 * std::abs(bias))
        numbers[i] = numbers[i + 1] = (numbers[i] + numbers[i + 1]) / 2;
    }
  }

  Numbers edges_within(const Numbers& variables, const Spacing& rule) const {
    Numbers edges = witness_.call([&] { return inner_->edges(variables); });
    witness_.expect_numbers(edges, edges.size() + edges.size() % 2, "edges");
    if (const std::size_t wrong = rule.first_violation(edges, rule.rounding()); wrong < edges.size()) {
      witness_.expect(false,
                      fmt::format("gave an infeasible edge, number {} at {}: edges must lie within [{}, {}] "
                                  "and rise by at least {}",
                                  wrong, edges[wrong], rule.x().low, rule.x().high, rule.min_feature()));
    }
    if (const auto gap = rule.narrow_end_gap(edges, rule.rounding())) {
      witness_.expect(
          false, fmt::format("left a gap of {} across the cell's end: it must be 0, or at least {}", *gap,
                             rule.min_feature()));
    }
    return edges;
  }
  void expect_allowed(const Numbers& variables, std::size_t count) const {
    witness_.expect_numbers(variables, count, "variables");
    edges_within(variables, spacing_);
  }

  std::unique_ptr<Parametrization> inner_;
  Witness witness_;
  Ends ends_;
  Spacing spacing_;
  bool mirror_;
  EdgeSettings settings_;
};

class RowPlacement final : public RegionPlacement {
 public:
  RowPlacement(double slant, const Profile& profile, Material coat)
      : slant_(slant), profile_(profile), coat_(std::move(coat)) {}

  void add_to(Scene& scene, const DesignRegion& region, double wavelength, double margin) const override {
    scene.rows.push_back(
        {region.x, region.y, region.material.at(wavelength), slant_, margin, profile_, coat_.at(wavelength)});
  }
  std::shared_ptr<const RegionPlacement> upright() const override {
    return row_placement(0, profile_, coat_);
  }

 private:
  double slant_;
  Profile profile_;
  Material coat_;
};

}  // namespace

std::shared_ptr<const RegionKind> edge_kind(std::unique_ptr<Parametrization> parametrization,
                                            const std::string& type, const Region& region,
                                            EdgeSettings settings) {
  Witness witness(fmt::format("the parametrization \"{}\"", type));
  witness.expect(parametrization != nullptr, "was not made: its factory returned null");
  return std::make_shared<EdgeKind>(std::move(parametrization), std::move(witness), region, settings);
}

std::shared_ptr<const RegionPlacement> row_placement(double slant, const Profile& profile,
                                                     const Material& coat) {
  return std::make_shared<RowPlacement>(slant, profile, coat);
}

}  // namespace colonnade
