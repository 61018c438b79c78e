#include "design/guard.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "parametrizations/edges/spacing.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

bool finite(double value) {
  return std::isfinite(value);
}
bool finite(Complex value) {
  return finite(value.real()) && finite(value.imag());
}
bool finite(Point point) {
  return finite(point.x) && finite(point.y);
}

bool sensible(const PointField& field) {
  return finite(field.at);
}
bool sensible(const BeamOverlap& beam) {
  return finite(beam.center) && finite(beam.waist) && beam.waist > 0 && finite(beam.angle);
}
bool sensible(const FarField& field) {
  return finite(field.angle);
}
bool sensible(const ModeAmplitude& mode) {
  return mode.order >= 0;
}
bool sensible(const SpaceField& field) {
  return finite(field.at) && finite(field.z);
}
bool sensible(const ConeWave& wave) {
  return finite(wave.angle) && wave.order >= 0;
}
/// The kinds of which any value makes sense.
bool sensible(const auto& /*measurement*/) {
  return true;
}

class Witness {
 public:
  explicit Witness(std::string who) : who_(std::move(who)) {}

  template <class Action>
  auto call(const Action& action) const {
    return blame<RunError>(who_, action);
  }
  void expect(bool holds, const std::string& fault) const {
    if (!holds) throw InputError(who_ + " " + fault);
  }
  template <class Value>
  void expect_numbers(const std::vector<Value>& values, std::size_t count, const char* what) const {
    expect(values.size() == count,
           fmt::format("returned {} {} where {} are needed", values.size(), what, count));
    expect(std::all_of(values.begin(), values.end(), [](Value value) { return finite(value); }),
           fmt::format("returned NaN or infinity among its {}", what));
  }

 private:
  std::string who_;
};

class GuardedObjective : public Objective {
 public:
  GuardedObjective(std::unique_ptr<Objective> inner, std::string who)
      : inner_(std::move(inner)), witness_(std::move(who)) {}

  std::vector<Measurement> measurements(const Context& context) const override {
    std::vector<Measurement> result = witness_.call([&] { return inner_->measurements(context); });
    witness_.expect(!result.empty(), "names no measurement");
    for (const Measurement& each : result) {
      witness_.expect(
          std::visit([](const auto& kind) { return sensible(kind); }, each),
          "names a measurement with NaN, infinity, a waist that is not positive or a negative order");
    }
    return result;
  }
  Score score(const Context& context, const std::vector<Complex>& amplitudes) const override {
    Score result = witness_.call([&] { return inner_->score(context, amplitudes); });
    witness_.expect(finite(result.value), "returned NaN or infinity as its value");
    witness_.expect_numbers(result.derivatives, amplitudes.size(), "derivatives");
    return result;
  }
  std::optional<Point> focus() const override {
    const std::optional<Point> result = witness_.call([&] { return inner_->focus(); });
    witness_.expect(!result || finite(*result), "returned NaN or infinity as its focus");
    return result;
  }

 private:
  std::unique_ptr<Objective> inner_;
  Witness witness_;
};

class GuardedParametrization : public Parametrization {
 public:
  GuardedParametrization(std::unique_ptr<Parametrization> inner, std::string who, const Region& region)
      : inner_(std::move(inner)),
        witness_(std::move(who)),
        spacing_(region.x, witness_.call([&] {
          return LeastSizes{inner_->min_feature(), inner_->min_gap()};
        }),
                 {region.period, region.axis}) {
    witness_.expect(finite(min_feature() + min_gap()) && min_feature() >= 0 && min_gap() >= 0,
                    "has a min_feature that is negative or NaN");
  }

  Values start() const override {
    Values result = witness_.call([&] { return inner_->start(); });
    expect_allowed(result, result.size());
    return result;
  }
  Values edges(const Values& variables) const override {
    return edges_within(variables, Spacing(spacing_.x(), 0));
  }
  Values pull_back(const Values& variables, const Values& edge_gradient) const override {
    Values result = witness_.call([&] { return inner_->pull_back(variables, edge_gradient); });
    witness_.expect_numbers(result, variables.size(), "derivatives");
    return result;
  }
  Values project(const Values& variables) const override {
    Values result = witness_.call([&] { return inner_->project(variables); });
    expect_allowed(result, variables.size());
    return result;
  }
  std::vector<Interval> bounds(const Values& variables) const override {
    std::vector<Interval> result = witness_.call([&] { return inner_->bounds(variables); });
    const auto ordered = [](Interval range) { return range.low <= range.high; };
    witness_.expect(result.size() == variables.size() && std::all_of(result.begin(), result.end(), ordered),
                    "must return bounds with low <= high for each variable");
    return result;
  }
  double min_feature() const override { return spacing_.least().width; }
  double min_gap() const override { return spacing_.least().gap; }
  std::optional<Reshaped> reshape(const Values& variables, const Sensitivity& sensitivity) const override {
    std::optional<Reshaped> result = witness_.call([&] { return inner_->reshape(variables, sensitivity); });
    if (!result) return result;
    expect_allowed(result->variables, result->origins.size());
    const auto known = [&](std::int64_t origin) { return origin >= -1 && origin < std::ssize(variables); };
    witness_.expect(std::all_of(result->origins.begin(), result->origins.end(), known),
                    "returned an origin that is no variable's index");
    return result;
  }

 private:
  Values edges_within(const Values& variables, const Spacing& rule) const {
    Values edges = witness_.call([&] { return inner_->edges(variables); });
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
  void expect_allowed(const Values& variables, std::size_t count) const {
    witness_.expect_numbers(variables, count, "variables");
    edges_within(variables, spacing_);
  }

  std::unique_ptr<Parametrization> inner_;
  Witness witness_;
  Spacing spacing_;
};

}  // namespace

std::shared_ptr<const Objective> guard(std::unique_ptr<Objective> objective, std::string who) {
  Witness(who).expect(objective != nullptr, "was not made: its factory returned null");
  return std::make_shared<GuardedObjective>(std::move(objective), std::move(who));
}

std::shared_ptr<const Parametrization> guard(std::unique_ptr<Parametrization> parametrization,
                                             std::string who, const Region& region) {
  Witness(who).expect(parametrization != nullptr, "was not made: its factory returned null");
  return std::make_shared<GuardedParametrization>(std::move(parametrization), std::move(who), region);
}

}  // namespace colonnade
