// A post whose outline is an ellipse or a rectangle, by integral equations on that outline.
//
// outline_basis.hpp has the functions on the outline, layer_potentials.hpp each mode's operators, and
// mirror_class.hpp the equations. A class is factored when a field first has a part in it.
#pragma once

#include <mutex>
#include <optional>

#include "solver/posts/response/mirror_class.hpp"

namespace colonnade::posts {

class OutlinePost final : public Scatterer {
 public:
  /// As make_scatterer. The wall's functions are those of `refinement` times the richness.
  OutlinePost(const Body& body, const ModeScales& scales, double richness, double refinement = 1);

  Matrix scatter(const Matrix& falling, bool with_light) const override;
  std::vector<std::vector<LocalWaves>> fields(const Vector& falling,
                                              std::span<const Point> points) const override;
  const OutlinePost* as_outline() const override { return this; }

  /// Something for each mode on the two sides of the wall. Each has a row for each field, or none, and a
  /// column for each of the basis's value functions and then for each of its slope functions.
  struct OnWall {
    Blocks outer, inner;
  };
  struct Response {
    Matrix leaving;
    /// The values and slopes: outside those of all the field but the light, and inside those of h.
    OnWall wall;
  };
  enum class Detail { None, Outer, Both };
  /// As `scatter`, with more loads on the wall. An outer load is <v, p> - <u, q>, for the value u and slope v
  /// of a mode that falls, and for each function p or q. `detail` says which of the wall's sides are wanted.
  Response respond(const Matrix& falling, const OnWall& loads, bool with_light, Detail detail) const;
  /// As Scatterer::fields, with more loads on the wall.
  std::vector<std::vector<LocalWaves>> fields(const Vector& falling, const OnWall& loads,
                                              std::span<const Point> points) const;

  /// The post alone under a dipole, with more functions on its wall if that is near.
  std::unique_ptr<DrivenPost> driven_by(const PointCurrent& current) const;
  /// The loads of a dipole's direct field, and the outer side of the wall under them, in this post's
  /// functions.
  OnWall loads_of(const PointCurrent& current) const;
  Blocks wall_under(const PointCurrent& current) const;

  const OutlineBasis& basis() const { return basis_; }
  const WallTables& tables() const { return tables_; }
  const ModeScales& scales() const { return scales_; }
  std::shared_ptr<const KernelTable> kernels(double reach) const { return tables_.kernels(richness_, reach); }

 private:
  const MirrorClass& class_of(int symmetry) const;

  Body body_;
  ModeScales scales_;
  double richness_;
  const WallTables& tables_;
  OutlineBasis basis_;
  std::shared_ptr<const KernelTable> kernels_;
  LayerWeights weights_;
  RegularTraces traces_;
  mutable std::array<std::once_flag, symmetry_count> factored_;
  mutable std::array<std::optional<MirrorClass>, symmetry_count> classes_;
};

}  // namespace colonnade::posts
