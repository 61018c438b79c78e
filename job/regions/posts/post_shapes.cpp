// The shapes `post` and `posts`.
#include <fmt/format.h>

#include "job/keys/shape_types.hpp"
#include "job/regions/posts/post_file.hpp"
#include "job/regions/posts/post_format.hpp"

namespace colonnade {
namespace {

Drawing drawing_of(const JsonOptions& shape, PostGroup group, std::vector<Post> posts, const char* key) {
  group.posts = std::make_shared<const std::vector<Post>>(std::move(posts));
  require_room_for_corners(shape, group);
  return {{}, key, key, {}, std::move(group)};
}

}  // namespace

PostGroup read_post_group(const JsonOptions& keys) {
  PostGroup group;
  group.name = keys.place().path;
  group.z = keys.range("z");
  group.shape = read_outline(keys);
  group.corner_radius = keys.number_or("corner_radius", 0);
  keys.require(group.corner_radius == 0 || group.shape == PostShape::Rectangle, "corner_radius",
               R"(only the "shape" "rectangle" has corners)");
  group.taper = radians(keys.number_or("taper", 0));
  keys.require(group.taper == 0 || group.shape == PostShape::Circle, "taper",
               "only circles may taper. Ellipses and rectangles have upright walls");
  return group;
}

Post read_post_size(const JsonOptions& keys, PostShape shape) {
  if (shape == PostShape::Circle) {
    keys.require(
        !keys.has("size"), "size",
        R"(a circle has a "diameter". For a length and a width, add the "shape" "ellipse" or "rectangle")");
    return {{}, keys.number("diameter"), keys.number("diameter")};
  }
  keys.require(!keys.has("diameter"), "diameter",
               R"(only a circle has one. Use "size": [length, width] here)");
  const Point size = keys.point("size");
  return {{}, size.x, size.y, keys.number_or("rotation", 0) * radians(1)};
}

void require_room_for_corners(const JsonOptions& keys, const PostGroup& group) {
  if (group.corner_radius == 0) return;
  for (Index i = 0; i < std::ssize(*group.posts); ++i) {
    const double width = std::min((*group.posts)[i].length, (*group.posts)[i].width);
    if (2 * group.corner_radius <= width * (1 + 1e-9)) continue;
    keys.refuse("corner_radius",
                fmt::format("must be at most half the width of {}, which is {:g}", name_of(group, i), width));
  }
}

Drawing read_post_shape(const JsonOptions& shape, const ShapeInputs& /*inputs*/) {
  const PostGroup group = read_post_group(shape);
  Post post = read_post_size(shape, group.shape);
  post.at = shape.point("at");
  const bool is_far = std::hypot(post.at.x, post.at.y) > std::max(post.length, post.width);
  return drawing_of(shape, group, {post}, is_far ? "at" : shape.has("size") ? "size" : "diameter");
}

Drawing read_posts_shape(const JsonOptions& shape, const ShapeInputs& inputs) {
  const PostGroup group = read_post_group(shape);
  PostFile file = read_post_file(shape, inputs.files, {group, shape.text("material"), {}});
  Drawing drawing = drawing_of(shape, group, std::move(file.posts), "file");
  inputs.files.add_derived(shape_copy_name(inputs.number), format_posts(drawing.posts.value()));
  return drawing;
}

}  // namespace colonnade
