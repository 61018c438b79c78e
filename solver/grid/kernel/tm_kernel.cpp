// In TM, E = (i / k0) curl Hz / permittivity - P / permittivity, and the curl of P drives Hz. With D the
// difference of Hz between the two cells beside a slot, over the integral of the permittivity between them,
//   T = h^2 D (G + C) D^T - local term,
// where G is the background's Green's function for Hz at the cells' centres and C is the lattice correction.
// Only Hz is sampled, and never on a face, so one formula serves every stack. A polarization without curl
// radiates nothing.
#include <algorithm>
#include <cassert>
#include <cmath>

#include "solver/background/green/green.hpp"
#include "solver/grid/kernel/kernel.hpp"
#include "solver/grid/kernel/lattice_correction.hpp"

namespace colonnade {
namespace {

/// A difference reads a wave of wavenumber q short by a (q h)^2 / 24, where a = cos^4 + sin^4 of its
/// direction. Making that up at the background's wavenumber cancels the error for every q, so that waves
/// inside the shapes keep their speed too. Light runs mostly near an axis, so this lies between a's mean,
/// 0.75, and 1.
constexpr double mean_anisotropy = 0.85;

/// The cells that some slot touches.
std::vector<int> touched_cells(const Grid& grid, const YeeCells& cells) {
  std::vector<int> rows = cells.of_slot;
  for (int slot = 0; slot < grid.slot_count(); ++slot) {
    if (grid.slots[slot].component == Component::Ex) rows.push_back(cells.of_slot[slot] + 1);
  }
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return rows;
}

std::vector<Site> centres(const YeeCells& cells, const std::vector<int>& rows) {
  std::vector<Site> sites;
  for (const int row : rows) sites.push_back({Component::Hz, cells.cells[row].y});
  return sites;
}

/// G + C.
class HzKernel final : public ColumnKernel {
 public:
  HzKernel(const Medium& medium, const Grid& grid, const YeeCells& cells, const std::vector<int>& rows)
      : spacing_(grid.spacing),
        scale_(std::pow(medium.wavenumber(), -2)),
        green_(medium, centres(cells, rows), centres(cells, rows), kernel_reach(grid)),
        correction_(medium, grid.spacing, cells, rows) {}

  void response(Index distance, int source, std::span<Complex> field) const override {
    const Index columns = std::abs(distance);
    green_.field(static_cast<double>(columns) * spacing_, source, field);
    for (Complex& value : field) value *= scale_;
    correction_.add(columns, source, field);
  }

 private:
  double spacing_, scale_;
  Green green_;
  LatticeCorrection correction_;
};

class TmKernel final : public ColumnKernel {
 public:
  TmKernel(const Medium& medium, const Grid& grid, const YeeCells& cells, const std::vector<int>& rows)
      : scalar_(medium, grid, cells, rows) {
    const double h = grid.spacing, k = medium.wavenumber();
    const auto gain = [&](Complex permittivity) {
      return 1.0 + mean_anisotropy * permittivity * std::pow(k * h, 2) / 24.0;
    };
    form_.scalar = &scalar_;
    for (const int row : rows) form_.mass.push_back(k * k * h * cells.cells[row].height);
    for (int slot = 0; slot < grid.slot_count(); ++slot) {
      const int cell = cells.of_slot[slot];
      const auto row = static_cast<int>(std::lower_bound(rows.begin(), rows.end(), cell) - rows.begin());
      if (grid.slots[slot].component == Component::Ex) {
        assert(form_.first_ey == slot && grid.slots[slot].shift == 0);
        ++form_.first_ey;
        const Complex weight = h / cells.resistance(cell);
        const double dual = (cells.cells[cell].height + cells.cells[cell + 1].height) / 2;
        form_.slots.push_back({row, weight * gain(cells.resistance(cell) / dual), weight});
      } else {
        assert(grid.slots[slot].shift == -0.5);
        const Complex weight = 1.0 / cells.cells[cell].permittivity;
        form_.slots.push_back({row, weight * gain(1.0 / weight), weight * h / cells.cells[cell].height});
      }
    }
  }

  void response(Index distance, int source, std::span<Complex> field) const override {
    const CurlForm::Difference& from = form_.slots[source];
    std::vector<Complex> hz(2 * form_.mass.size()), part(form_.mass.size());
    // In the targets' own column, and then in the one to its left.
    const auto add_node = [&](Index away, int row, Complex weight) {
      for (int aside = 0; aside < 2; ++aside) {
        scalar_.response(away - aside, row, part);
        for (std::size_t i = 0; i < part.size(); ++i) hz[aside * part.size() + i] += weight * part[i];
      }
    };
    add_node(distance, from.row, -from.weight);
    if (source < form_.first_ey) {
      add_node(distance, from.row + 1, from.weight);
    } else {
      add_node(distance + 1, from.row, from.weight);
    }
    for (int target = 0; target < form_.slot_count(); ++target) {
      const CurlForm::Difference& to = form_.slots[target];
      field[target] = to.weight * (hz[to.row + (target < form_.first_ey ? 1 : form_.rows())] - hz[to.row]);
    }
    if (distance == 0) field[source] -= from.local;
  }

  const CurlForm* curl_form() const override { return &form_; }

 private:
  HzKernel scalar_;
  CurlForm form_;
};

}  // namespace

std::shared_ptr<const ColumnKernel> make_tm_kernel(const Medium& medium, const Grid& grid) {
  const YeeCells cells = yee_cells(medium, grid);
  return std::make_shared<TmKernel>(medium, grid, cells, touched_cells(grid, cells));
}

}  // namespace colonnade
