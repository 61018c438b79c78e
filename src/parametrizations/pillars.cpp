// Free pillars: the variables are the edges themselves.
#include "parametrizations/parametrizations.hpp"
#include "parametrizations/starts.hpp"
#include "parametrizations/topology.hpp"

namespace colonnade {
namespace {

/// A `lens` start at its own pitch has all the pillars that it can use. More would only add slivers.
bool is_frozen(const Options& options) {
  if (options.has("topology")) return options.choice("topology", {"free", "frozen"}) == "frozen";
  const Options& start = options.object("start");
  return start_type(start) == "lens" && !start.has("pitch");
}

class Pillars : public Parametrization {
 public:
  Pillars(const Options& options, const Region& region)
      : region_(region),
        spacing_(read_spacing(options, region)),
        start_(start_pillars(options.object("start"), region, spacing_)),
        frozen_(is_frozen(options)) {}

  std::vector<double> start() const override { return start_; }
  std::vector<double> edges(const std::vector<double>& variables) const override { return variables; }
  std::vector<double> pull_back(const std::vector<double>& /*variables*/,
                                const std::vector<double>& edge_gradient) const override {
    return edge_gradient;
  }
  std::vector<double> project(const std::vector<double>& variables) const override {
    if (!region_.mirror) return spacing_.project(variables);
    return even_part(spacing_.project(even_part(variables)));
  }
  std::vector<Interval> bounds(const std::vector<double>& variables) const override {
    return spacing_.bounds(variables);
  }
  double min_feature() const override { return spacing_.min_feature(); }
  std::optional<Reshaped> reshape(const std::vector<double>& variables,
                                  const Sensitivity& sensitivity) const override {
    if (frozen_) return std::nullopt;
    return change_topology(variables, sensitivity, region_, spacing_);
  }

 private:
  Region region_;
  Spacing spacing_;
  std::vector<double> start_;
  bool frozen_;
};

}  // namespace

bool has_frozen_topology(const Options& options) {
  const std::string type = options.text("type");
  return type == "lattice" || (type == "pillars" && is_frozen(options));
}

std::unique_ptr<Parametrization> make_pillars(const Options& options, const Region& region) {
  return std::make_unique<Pillars>(options, region);
}

}  // namespace colonnade
