// The columns that are solved for, which are the whole grid or its right half, and this process's share.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"
#include "solver/grid/contrast.hpp"
#include "solver/grid/equation/equation.hpp"
#include "solver/grid/smoothing/smoother.hpp"
#include "solver/interface/symmetry.hpp"

namespace colonnade {

class Domain {
 public:
  /// Compresses the kernel. `options.mirror` chooses the right half.
  Domain(const Medium& medium, const Scene& scene, const Grid& grid, const ColumnKernel& kernel,
         const SolverOptions& options)
      : team_(*options.team),
        mirror_(options.mirror),
        grid_(grid),
        own_(own_part(solved_part(grid, mirror_), team_)),
        smoother_(medium, scene, own_),
        solver_(medium, solved_part(grid, mirror_), kernel, sample_contrast(medium, scene, grid), options) {}

  /// The grid or its right half.
  static Grid solved_part(const Grid& grid, bool mirror) {
    if (!mirror) return grid;
    // As far to the right as the image of the first column's staggered slots.
    const Index middle = grid.middle_column();
    return grid.window(middle, std::max(grid.columns - middle, middle + 1));
  }

  bool mirror() const { return mirror_; }
  /// This process's columns. Every field of the domain covers just these.
  const Grid& own() const { return own_; }
  VolumeEquation& solver() { return solver_; }
  Field zero_field() const { return {own_.columns, own_.slot_count(), solver_.precision()}; }
  Contrast contrast(const Edges& edges) const { return smoother_.contrast(edges, solver_.precision()); }

  /// chi E.
  Field polarization(const Contrast& contrast, const Field& field) const {
    Field out = contrast.polarization(field);
    polarize_seams(team_, contrast, field, out);
    return out;
  }

  /// The field as the two gradients below take it: with the next process's first column, if links reach that.
  Field for_gradient(Field field) const {
    if (team_.size() > 1 && smoother_.has_links()) return with_next_column(team_, field);
    return field;
  }

  /// This and the next are for the whole device, and the same in every process. See Smoother.
  Edges edge_gradient(const Edges& edges, const Field& forward, const Field& adjoint) const {
    Edges gradient = smoother_.edge_gradient(edges, forward, adjoint);
    for (std::vector<double>& row : gradient) team_.sum(row);
    if (mirror_) add_mirror_image(gradient);
    return gradient;
  }

  std::vector<double> fill_gradient(int row, const Edges& edges, const Field& forward,
                                    const Field& adjoint) const {
    const std::vector<double> part = smoother_.fill_gradient(row, edges, forward, adjoint);
    const Index first = first_column(own_), middle = grid_.middle_column();
    std::vector<double> values(std::max(grid_.columns, first + own_.columns));
    std::copy(part.begin(), part.end(), values.begin() + first);
    values.resize(grid_.columns);
    team_.sum(values);
    for (Index i = 0; mirror_ && i < std::min(middle, grid_.columns - middle); ++i) {
      values[middle - 1 - i] = values[middle + i];
    }
    return values;
  }

  /// Whether `own` is already the whole grid.
  bool whole() const { return own_.columns == grid_.columns && team_.size() == 1; }

  /// The field on the whole grid, in the first process. The others get an empty one.
  Field assemble(const Field& field) const {
    const Grid solved = solved_part(grid_, mirror_);
    const Index slots = grid_.slot_count(), first = first_column(own_);
    const Index start = first_column(solved), stop = start + solved.columns;
    Field all(team_.rank() == 0 ? stop : 0, grid_.slot_count(), field.precision());
    for (Index begin = start; begin < stop; begin += columns_per_message) {
      const Index end = std::min(stop, begin + columns_per_message);
      const Index from = std::max(begin, first), to = std::min(end, first + own_.columns);
      std::vector<Complex> piece((end - begin) * slots);
      if (from < to)
        field.read(from - first, std::span(piece).subspan((from - begin) * slots, (to - from) * slots));
      sum_over(team_, piece);
      if (team_.rank() == 0) all.write(begin, piece);
    }
    if (team_.rank() != 0) return {};
    if (mirror_) fill_left_half(grid_, all);
    all.keep_columns(grid_.columns);
    return all;
  }

 private:
  /// In wavelengths: of the half-filled pillars that guide the reduced basis.
  static constexpr double sample_pitch = 0.3;
  static constexpr Index sample_windows = 8, sample_columns = 256;
  /// Fields cross the network in pieces of this many columns.
  static constexpr Index columns_per_message = 4096;

  /// The material in a few windows along the device. No design enters it, so that a resumed run has the same
  /// compression, and no process's share does, so that all have the same.
  static Contrast sample_contrast(const Medium& medium, const Scene& scene, const Grid& grid) {
    Edges edges;
    for (const PillarRow& row : scene.rows) {
      const double count = 2 * std::ceil(row.x.length() / (sample_pitch * medium.wavelength));
      std::vector<double>& sample = edges.emplace_back(static_cast<std::size_t>(count));
      for (std::size_t i = 0; i < sample.size(); ++i) {
        sample[i] = row.x.low + row.x.length() * (static_cast<double>(i) + 0.5) / count;
      }
    }
    if (grid.columns <= sample_windows * sample_columns) {
      return Smoother(medium, scene, grid).contrast(edges, Precision::Double);
    }
    Field sample(sample_windows * sample_columns, grid.slot_count(), Precision::Double);
    for (Index i = 0; i < sample_windows; ++i) {
      const Grid window =
          grid.window((grid.columns - sample_columns) * (2 * i + 1) / (2 * sample_windows), sample_columns);
      const Field part = Smoother(medium, scene, window).contrast(edges, Precision::Double).diagonal;
      sample.write(i * sample_columns, {part.data<double>(), static_cast<std::size_t>(part.size())});
    }
    return {std::move(sample), {}, {}};
  }

  /// Fills the columns at x < 0 of an even field from those at x > 0.
  static void fill_left_half(const Grid& grid, Field& field) {
    constexpr Index columns_per_task = 1024;
    const Index middle = grid.middle_column();
    parallel_for(middle, columns_per_task, [&](Index begin, Index end) {
      std::vector<Complex> values(grid.slots.size());
      for (Index column = begin; column < end; ++column) {
        for (int slot = 0; slot < grid.slot_count(); ++slot) {
          const bool odd = grid.slots[slot].component == Component::Ey;  // And half a cell to the left.
          values[slot] = (odd ? -1.0 : 1.0) * field.at(2 * middle - column - (odd ? 0 : 1), slot);
        }
        field.write(column, values);
      }
    });
  }

  Index first_column(const Grid& window) const {
    return std::lround((window.first_x - grid_.first_x) / grid_.spacing);
  }

  const Team& team_;
  bool mirror_;
  Grid grid_, own_;
  Smoother smoother_;
  VolumeEquation solver_;
};

}  // namespace colonnade
