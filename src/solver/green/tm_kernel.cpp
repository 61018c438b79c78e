// In TM, E = (i / k0) curl Hz / permittivity - P / permittivity, and the curl of P drives Hz. With D the
// difference of Hz between the two cells beside a slot, over the integral of the permittivity between them,
//   T = h^2 D (G + C) D^T - local term,
// where G is the background's Green's function for Hz at the cells' centres and C is the lattice correction.
// Only Hz is sampled, and never on a face, so one formula serves every stack. A polarization without curl
// radiates nothing.
#include <algorithm>
#include <cmath>

#include "solver/green/green.hpp"
#include "solver/green/kernels.hpp"
#include "solver/green/lattice_correction.hpp"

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

class TmKernel final : public ColumnKernel {
 public:
  TmKernel(const Medium& medium, const Grid& grid, const YeeCells& cells, const std::vector<int>& rows)
      : spacing_(grid.spacing),
        scale_(std::pow(medium.wavenumber(), -2)),
        rows_(rows.size()),
        green_(medium, centres(cells, rows), centres(cells, rows), kernel_reach(grid)),
        correction_(medium, grid.spacing, cells, rows) {
    const auto gain = [&](Complex permittivity) {
      return 1.0 + mean_anisotropy * permittivity * std::pow(medium.wavenumber() * spacing_, 2) / 24.0;
    };
    double ex_shift = 0;
    for (const Slot& slot : grid.slots) {
      if (slot.component == Component::Ex) ex_shift = slot.shift;
    }
    for (int slot = 0; slot < grid.slot_count(); ++slot) {
      const int cell = cells.of_slot[slot];
      const auto row = static_cast<int>(std::lower_bound(rows.begin(), rows.end(), cell) - rows.begin());
      if (grid.slots[slot].component == Component::Ex) {
        const Complex weight = spacing_ / cells.resistance(cell);
        const double dual = (cells.cells[cell].height + cells.cells[cell + 1].height) / 2;
        differences_.push_back(
            {{row + 1, 0}, {row, 0}, weight * gain(cells.resistance(cell) / dual), weight});
      } else {
        const Complex weight = 1.0 / cells.cells[cell].permittivity;
        side_ = grid.slots[slot].shift > ex_shift ? 1 : -1;
        differences_.push_back({{row, side_ < 0},
                                {row, side_ > 0},
                                weight * gain(1.0 / weight),
                                weight * spacing_ / cells.cells[cell].height});
      }
    }
  }

  void response(Index distance, int source, std::span<Complex> field) const override {
    const Difference& from = differences_[source];
    // Hz in the targets' own column, and in the one to its side.
    std::array<const Complex*, 2> plus{}, minus{};
    for (const int aside : {0, 1}) {
      plus[aside] = scalar(distance + side_ * (aside - from.plus.aside), from.plus.row);
      minus[aside] = scalar(distance + side_ * (aside - from.minus.aside), from.minus.row);
    }
    const auto hz = [&](Tap tap) { return plus[tap.aside][tap.row] - minus[tap.aside][tap.row]; };
    for (std::size_t target = 0; target < differences_.size(); ++target) {
      const Difference& to = differences_[target];
      field[target] = to.weight * from.weight * (hz(to.plus) - hz(to.minus));
    }
    if (distance == 0) field[source] -= from.local;
  }

 private:
  /// A cell of the slot's column, or of the neighbouring one that Ey leans towards.
  struct Tap {
    int row, aside;
  };
  /// h D = weight (Hz at plus - Hz at minus).
  struct Difference {
    Tap plus, minus;
    Complex weight, local;
  };

  /// G + C in every row. Neighbouring slots share cells, so each thread keeps the last few distances.
  const Complex* scalar(Index distance, int source) const {
    constexpr Index kept = 3;  // As many as one response needs.
    struct Memory {
      std::shared_ptr<const int> owner;
      std::vector<Index> distances;
      std::vector<Complex> values;
    };
    thread_local Memory memory;
    if (memory.owner != identity_) {
      memory = {identity_, std::vector<Index>(kept * rows_, -1), std::vector<Complex>(kept * rows_ * rows_)};
    }
    const Index columns = std::abs(distance);
    const std::size_t entry = columns % kept * rows_ + source;
    const std::span values(&memory.values[entry * rows_], rows_);
    if (memory.distances[entry] != columns) {
      memory.distances[entry] = -1;
      green_.field(static_cast<double>(columns) * spacing_, source, values);
      for (Complex& value : values) value *= scale_;
      correction_.add(columns, source, values);
      memory.distances[entry] = columns;
    }
    return values.data();
  }

  double spacing_, scale_;
  std::size_t rows_;
  Green green_;
  LatticeCorrection correction_;
  std::vector<Difference> differences_;
  int side_ = -1;
  /// Unlike the kernel's address, this is never reused while a thread remembers it.
  std::shared_ptr<const int> identity_ = std::make_shared<int>();
};

}  // namespace

std::shared_ptr<const ColumnKernel> make_tm_kernel(const Medium& medium, const Grid& grid) {
  const YeeCells cells = yee_cells(medium, grid);
  return std::make_shared<TmKernel>(medium, grid, cells, touched_cells(grid, cells));
}

}  // namespace colonnade
