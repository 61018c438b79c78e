// Pillars in the middle of equal cells. The variables are their half-widths r: the edges are centre -+ r.
#include <algorithm>

#include "parametrizations/parametrizations.hpp"
#include "parametrizations/starts.hpp"

namespace colonnade {
namespace {

class Lattice : public Parametrization {
 public:
  Lattice(const Options& options, const Region& region)
      : spacing_(read_spacing(options, region)),
        cells_(read_cells(options, spacing_)),
        allowed_{spacing_.padded() / 2, (cells_.pitch - spacing_.padded()) / 2},
        mirror_(region.mirror),
        start_(start_fills(options.object("start"), region, spacing_, cells_)) {
    options.require(allowed_.length() > 0, "pitch",
                    "must be more than twice min_feature, or no width can vary");
    for (double& variable : start_) variable *= cells_.pitch / 2;
    start_ = Lattice::project(start_);
  }

  std::vector<double> start() const override { return start_; }
  std::vector<double> edges(const std::vector<double>& variables) const override {
    std::vector<double> edges;
    for (std::size_t cell = 0; cell < cells_.count; ++cell) {
      edges.insert(edges.end(),
                   {cells_.centre(cell) - variables[cell], cells_.centre(cell) + variables[cell]});
    }
    return edges;
  }
  std::vector<double> pull_back(const std::vector<double>& /*variables*/,
                                const std::vector<double>& edge_gradient) const override {
    std::vector<double> gradient(cells_.count);
    for (std::size_t cell = 0; cell < cells_.count; ++cell) {
      gradient[cell] = edge_gradient[2 * cell + 1] - edge_gradient[2 * cell];
    }
    return gradient;
  }
  std::vector<double> project(const std::vector<double>& variables) const override {
    std::vector<double> projected(cells_.count);
    for (std::size_t cell = 0; cell < cells_.count; ++cell) {
      const double image = variables[mirror_ ? cells_.count - 1 - cell : cell];
      projected[cell] = std::clamp((variables[cell] + image) / 2, allowed_.low, allowed_.high);
    }
    return projected;
  }
  std::vector<Interval> bounds(const std::vector<double>& variables) const override {
    return {variables.size(), allowed_};
  }
  double min_feature() const override { return spacing_.min_feature(); }

 private:
  Spacing spacing_;
  Cells cells_;
  Interval allowed_;
  bool mirror_;
  std::vector<double> start_;
};

}  // namespace

std::unique_ptr<Parametrization> make_lattice(const Options& options, const Region& region) {
  return std::make_unique<Lattice>(options, region);
}

}  // namespace colonnade
