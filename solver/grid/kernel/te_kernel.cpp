#include <cmath>
#include <map>

#include "solver/background/green/green.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/grid/kernel/duan_rokhlin.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade {
namespace {

std::vector<Site> sites_of(const Grid& grid) {
  std::vector<Site> sites;
  for (const Slot& slot : grid.slots) sites.push_back({slot.component, slot.y});
  return sites;
}

class TeKernel final : public ColumnKernel {
 public:
  TeKernel(const Medium& medium, const Grid& grid, int order)
      : grid_(grid), green_(medium, sites_of(grid), sites_of(grid), kernel_reach(grid)) {
    const double scale = std::pow(medium.wavenumber() * grid.spacing, 2);
    for (const Slot& slot : grid.slots) {
      if (near_.contains(slot.layer)) continue;
      const Complex kappa = layer_wavenumber(medium, slot.layer) * grid.spacing;
      NearWeights& weights = near_[slot.layer] = near_weights(kappa, order);
      weights[0][0] += singular_sample(kappa);
      for (auto& row : weights) {
        for (Complex& weight : row) weight *= scale;
      }
    }
  }

  void response(Index distance, int source, std::span<Complex> field) const override {
    const double h = grid_.spacing;
    const Index columns = std::abs(distance);
    green_.field(static_cast<double>(columns) * h, source, field);
    for (Complex& value : field) value *= h * h;

    const Slot& from = grid_.slots[source];
    const NearWeights& weights = near_.at(from.layer);
    if (columns >= std::ssize(weights)) return;
    for (int target = 0; target < grid_.slot_count(); ++target) {
      const Slot& to = grid_.slots[target];
      const Index rows = std::llround(std::abs(to.y - from.y) / h);
      if (to.layer == from.layer && rows < std::ssize(weights)) field[target] += weights[columns][rows];
    }
  }

 private:
  Grid grid_;
  Green green_;
  std::map<int, NearWeights> near_;  ///< For each layer that has slots.
};

}  // namespace

std::shared_ptr<const ColumnKernel> make_te_kernel(const Medium& medium, const Grid& grid, int order) {
  return std::make_shared<TeKernel>(medium, grid, order);
}

}  // namespace colonnade
