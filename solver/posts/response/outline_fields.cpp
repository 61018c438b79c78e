// The fields of an ellipse or a rectangle, and its answer to a dipole. Both are the layer potentials at a
// point.
#include <algorithm>

#include "solver/posts/response/outline_post.hpp"

namespace colonnade::posts {
namespace {

/// Of a point's distance from the centre. It moves so much further to its own side of the wall, on which the
/// integrals are singular.
constexpr double wall_margin = 1e-8;
/// A dipole's field varies along the wall over its distance from it. The functions follow that, at the
/// richness 1, down to this share of the post's radius. Nearer dipoles get more of them, up to this many
/// times.
constexpr double plain_distance = 0.5, most_refinement = 4;

Point off_wall(Point point, bool inside) {
  const double factor = inside ? 1 - wall_margin : 1 + wall_margin;
  return {factor * point.x, factor * point.y};
}

class DrivenOutline final : public DrivenPost {
 public:
  DrivenOutline(const Body& body, const ModeScales& scales, double richness, const PointCurrent& current,
                double distance)
      : post_(body, scales, richness,
              std::clamp(plain_distance * body.radius() / std::abs(distance), 1.0, most_refinement)) {
    const Wall& wall = post_.tables().wall;
    const bool inside = distance < 0;
    const int modes = wall.outer.modes().count(), orders = scales.orders();
    loads_ = post_.loads_of(current);
    unlit_ = Matrix(1, Index{2 * orders + 1} * modes);
    leaving_ = post_.respond(unlit_, loads_, true, OutlinePost::Detail::None).leaving.values();
    if (!inside) return;
    const Matrix direct = tested_by_orders(current, {&wall.added, false, 0}, orders);
    for (int m = 0; m < direct.rows(); ++m) {
      for (int w = 0; w < direct.columns(); ++w)
        leaving_[m * (modes + direct.columns()) + modes + w] += direct[m][w];
    }
  }

  Vector leaving() const override { return leaving_; }
  std::vector<std::vector<LocalWaves>> fields(std::span<const Point> points) const override {
    return post_.fields(unlit_.values(), loads_, points);
  }

 private:
  OutlinePost post_;
  OutlinePost::OnWall loads_;
  Matrix unlit_;
  Vector leaving_;
};

}  // namespace

std::vector<std::vector<LocalWaves>> OutlinePost::fields(const Vector& falling,
                                                         std::span<const Point> points) const {
  return fields(falling, {}, points);
}

std::vector<std::vector<LocalWaves>> OutlinePost::fields(const Vector& falling, const OnWall& loads,
                                                         std::span<const Point> points) const {
  const Wall& wall = tables_.wall;
  Matrix row(1, std::ssize(falling));
  row.values() = falling;
  const OnWall on_wall = respond(row, loads, false, Detail::Both).wall;
  const int modes = on_wall.outer.waves(), orders = 2 * scales_.orders() + 1;
  const bool is_lit = std::ssize(falling) > Index{orders} * modes;
  Expansion added{{&wall.added, false, 0}, Matrix(is_lit ? orders : 0, wall.light.count())};
  for (int m = 0; m < added.amplitudes.rows(); ++m)
    std::copy_n(&falling[m * (modes + wall.light.count()) + modes], wall.light.count(), added.amplitudes[m]);
  double furthest = 0;
  for (const Point point : points) furthest = std::max(furthest, std::hypot(point.x, point.y));
  const std::shared_ptr<const KernelTable> table = kernels(furthest + body_.radius());

  std::vector<std::vector<LocalWaves>> found;
  for (const Point point : points) {
    const bool inside = body_.distance(point) < 0;
    const Blocks sums = layer_potentials(basis_, *table, inside, off_wall(point, inside)) *
                        (inside ? on_wall.inner : on_wall.outer).view().transposed();
    LocalWaves own{&(inside ? wall.inner : wall.outer).modes(), std::vector<std::array<Complex, 3>>(modes)};
    for (int j = 0; j < modes; ++j)
      for (int i = 0; i < 3; ++i) own.potentials[j][i] = inside ? -sums.at(i, 0)[j] : sums.at(i, 0)[j];
    found.emplace_back().push_back(std::move(own));
    if (inside && is_lit) found.back().push_back(added.at(point));
  }
  return found;
}

OutlinePost::OnWall OutlinePost::loads_of(const PointCurrent& current) const {
  const bool inside = body_.distance({current.at.x, current.at.y}) < 0;
  const Point at = off_wall({current.at.x, current.at.y}, inside);
  const auto tests = current.tested_by((inside ? tables_.wall.inner : tables_.wall.outer).modes());
  const int modes = static_cast<int>(tests.size());
  // By reciprocity, the load on a function is the current tested by that function's field.
  Blocks shares(1, 3, modes);
  for (int j = 0; j < modes; ++j)
    for (int i = 0; i < 3; ++i) shares.at(0, i)[j] = inside ? -tests[j][i] : tests[j][i];
  OnWall loads;
  (inside ? loads.inner : loads.outer) =
      shares * layer_potentials(basis_, *kernels(std::hypot(at.x, at.y) + body_.radius()), inside, at);
  return loads;
}

Blocks OutlinePost::wall_under(const PointCurrent& current) const {
  const Matrix unlit(1, Index{2 * scales_.orders() + 1} * tables_.wall.outer.modes().count());
  return respond(unlit, loads_of(current), false, Detail::Outer).wall.outer;
}

std::unique_ptr<DrivenPost> OutlinePost::driven_by(const PointCurrent& current) const {
  return std::make_unique<DrivenOutline>(body_, scales_, richness_, current,
                                         body_.distance({current.at.x, current.at.y}));
}

}  // namespace colonnade::posts
