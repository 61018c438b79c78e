// Free pillars: the variables are the edges themselves.
#include "parametrizations/edges/parametrizations.hpp"
#include "parametrizations/edges/starts.hpp"
#include "parametrizations/edges/topology.hpp"

namespace colonnade {
namespace {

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
