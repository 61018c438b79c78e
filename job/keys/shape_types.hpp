// The types of shape that a job may name. Each reads its keys into outlines that the solvers know.
#pragma once

#include "job/keys/keys.hpp"

namespace colonnade {

/// The type NAME is read by the function read_NAME_shape.
#define COLONNADE_SHAPES(TYPE) \
  TYPE(rectangle)              \
  TYPE(polygon)                \
  TYPE(ellipse)                \
  TYPE(gaussian)               \
  TYPE(pixels)                 \
  TYPE(pillars)

/// The same for a "3d" job.
#define COLONNADE_SPACE_SHAPES(TYPE) TYPE(post) TYPE(posts)

/// What a reader may need beside the shape's own keys.
struct ShapeInputs {
  const JsonOptions& job;
  Ends ends;
  Materials& materials;
  InputFiles& files;
  std::size_t number;  ///< The shape's, in the job's list.
  std::size_t room;    ///< For so many more outlines.
};

struct Drawing {
  std::vector<Outline> outlines;                ///< Of the shape's material.
  const char *x_key = "type", *y_key = "type";  ///< The keys to blame for its size.
  std::vector<FixedShape> beneath{};            ///< Parts of other materials.
  std::optional<PostGroup> posts{};             ///< In place of outlines, in three dimensions.
};

using ShapeReader = Drawing (*)(const JsonOptions&, const ShapeInputs&);

#define COLONNADE_DECLARE(name) \
  Drawing read_##name##_shape(const JsonOptions& shape, const ShapeInputs& inputs);
COLONNADE_SHAPES(COLONNADE_DECLARE)
COLONNADE_SPACE_SHAPES(COLONNADE_DECLARE)
#undef COLONNADE_DECLARE

}  // namespace colonnade
