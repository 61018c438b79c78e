// The columns that are solved for, which are the whole grid or its right half, and this process's share.
#pragma once

#include "solver/grid/equation/equation.hpp"
#include "solver/grid/smoothing/smoother.hpp"

namespace colonnade {

class Domain {
 public:
  /// Compresses the kernel. `options.mirror` chooses the right half.
  Domain(const Medium& medium, const Scene& scene, const Grid& grid, const ColumnKernel& kernel,
         const SolverOptions& options);

  /// The grid or its right half.
  static Grid solved_part(const Grid& grid, bool mirror);

  bool mirror() const { return mirror_; }
  /// This process's columns. Every field of the domain covers just these.
  const Grid& own() const { return own_; }
  VolumeEquation& solver() { return solver_; }
  Field zero_field() const { return {own_.columns, own_.slot_count(), solver_.precision()}; }
  Contrast contrast(const Edges& edges) const;
  /// chi E.
  Field polarization(const Contrast& contrast, const Field& field) const;

  /// The field as the two gradients below take it: with the next process's first column, if links reach that.
  Field for_gradient(Field field) const;
  /// These are for the whole device, and the same in every process. See Smoother.
  Edges edge_gradient(const Edges& edges, const Field& forward, const Field& adjoint) const;
  std::vector<double> fill_gradient(int row, const Edges& edges, const Field& forward,
                                    const Field& adjoint) const;

  /// Whether `own` is already the whole grid.
  bool whole() const { return own_.columns == grid_.columns && team_.size() == 1; }
  /// The field on the whole grid, in the first process. The others get an empty one.
  Field assemble(const Field& field) const;

 private:
  Index first_column(const Grid& window) const;

  const Team& team_;
  bool mirror_;
  Grid grid_, own_;
  Smoother smoother_;
  VolumeEquation solver_;
};

}  // namespace colonnade
