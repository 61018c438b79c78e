// The field of one post, and how it is read at some columns.
#pragma once

#include "solver/posts/near/reader.hpp"
#include "solver/posts/plan.hpp"
#include "solver/posts/response/circle_field.hpp"

namespace colonnade::posts {

struct PostField {
  /// In the device's frame. If the post is known by `parts`, the first ring is where those serve.
  Rings rings;
  Reader::PartsAt parts{};  ///< In the post's own frame.
};

/// In radii of its circle: how far from its centre a fin's series in m is not yet right.
double series_start(const Plan& plan);

/// A post that is known by its parts, and further out by the modes that leave it.
PostField field_by_parts(Reader::PartsAt parts, Expansion leaving, const Plan& plan);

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
