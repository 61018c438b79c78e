// Pillars in the middle of equal cells. The variables are their half-widths r: the edges are centre -+ r.
#include "parametrizations/edges/parametrizations.hpp"
#include "parametrizations/edges/row_rules.hpp"

namespace colonnade {
namespace {

class Lattice : public Parametrization {
 public:
  Lattice(const Options& options, const Region& region)
      : rules_(read_lattice_rules(options, region)),
        start_(rules_.variables_near(read_plain_start(options, region, rules_).edges(0))) {}

  std::vector<double> start() const override { return start_; }
  std::vector<double> edges(const std::vector<double>& variables) const override {
    return rules_.edges_of(variables);
  }
  std::vector<double> pull_back(const std::vector<double>& /*variables*/,
                                const std::vector<double>& edge_gradient) const override {
    std::vector<double> gradient(edge_gradient.size() / 2);
    for (std::size_t cell = 0; cell < gradient.size(); ++cell) {
      gradient[cell] = edge_gradient[2 * cell + 1] - edge_gradient[2 * cell];
    }
    return gradient;
  }
  std::vector<double> project(const std::vector<double>& variables) const override {
    return rules_.project_half_widths(variables);
  }
  std::vector<Interval> bounds(const std::vector<double>& variables) const override {
    return {variables.size(), rules_.half_widths()};
  }
  double min_feature() const override { return rules_.spacing.least().width; }
  double min_gap() const override { return rules_.spacing.least().gap; }

 private:
  RowRules rules_;
  std::vector<double> start_;
};

}  // namespace

std::unique_ptr<Parametrization> make_lattice(const Options& options, const Region& region) {
  return std::make_unique<Lattice>(options, region);
}

}  // namespace colonnade
