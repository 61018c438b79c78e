// The field of one post, and how it is read at some columns.
#pragma once

#include "solver/posts/near/reader.hpp"
#include "solver/posts/plan.hpp"
#include "solver/posts/response/circle_field.hpp"

namespace colonnade::posts {

/// The field of a post that is known by its parts at each place. They are dear, so where many places share
/// their heights they are found on a grid.
class FieldByParts {
 public:
  /// `parts` are in the post's own frame, and serve to `reach` from its centre. Without a body there is no
  /// grid.
  FieldByParts(Reader::PartsAt parts, const Body* body, double reach)
      : parts_(std::move(parts)),
        body_(body != nullptr ? std::optional(*body) : std::nullopt),
        reach_(reach) {}

  /// As Reader::values. Safe to call from many threads, with one reader and rotation.
  std::vector<CircularFields> values(const Reader& reader, double rotation, int sheet,
                                     std::span<const Point> places) const;

 private:
  Reader::PartsAt parts_;
  std::optional<Body> body_;
  double reach_;
  mutable std::mutex mutex_;
  mutable std::map<int, std::vector<CircularFields>> on_grid_;  ///< By sheet. The post's images share them.
};

struct PostField {
  /// In the device's frame. If the post is known by `parts`, the first ring is where those serve.
  PostRings rings;
  std::unique_ptr<const FieldByParts> parts{};
};

/// The highest wavenumber of the modes that travel, and of the plane waves in its materials.
double fastest_wave(const CrossSection& section);

/// In radii of its circle: how far from its centre a fin's series in m is not yet right.
double series_start(const Plan& plan);

/// A post that is known by its parts, and from so many radii of its circle on by the modes that leave it.
PostField field_by_parts(Reader::PartsAt parts, const Body* body, Expansion leaving, double radii);

/// Where one post, or an image of it, stands.
struct Footing {
  PostOutline outline;
  Point at;
  double rotation = 0;

  /// In the post's own frame, for an offset from its centre. A point on the wall, but for rounding, is moved
  /// to just outside it.
  Point own_place(Point offset) const;
  bool holds(Point point) const;
};

/// The columns may lie within the outline or beyond it.
std::vector<Reading> read_post(const Reader& reader, const PostField& field, const Footing& footing,
                               std::span<const Index> columns);

}  // namespace colonnade::posts
