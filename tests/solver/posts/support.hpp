// Devices of posts for the tests, in wavelengths.
#pragma once

#include "solver/posts/model.hpp"
#include "solver/posts/plan.hpp"

namespace colonnade::posts {

inline constexpr double titania = 2.43 * 2.43, glass = 1.46 * 1.46, post_height = 600.0 / 532;

inline PostGroup group_of(std::vector<Post> posts, Complex permittivity = titania,
                          Interval z = {0, post_height}, PostShape shape = PostShape::Circle) {
  return {shape,      z, 0, 0, permittivity, std::make_shared<const std::vector<Post>>(std::move(posts)),
          "shapes[0]"};
}

inline Post circle_at(Point at, double diameter) {
  return {at, diameter, diameter};
}

inline CellVectors square_cell(double pitch) {
  return {Point{pitch, 0}, Point{0, pitch}};
}

/// Air over glass, unless another stack is given.
inline Setting setting_with(std::vector<PostGroup> groups, std::optional<CellVectors> cell = {},
                            std::vector<Complex> layers = {glass, 1}, std::vector<double> faces = {0}) {
  Setting setting;
  setting.medium = {1, Polarization::TM, std::move(layers), std::move(faces)};
  setting.scene.posts = std::move(groups);
  setting.ends.cell = cell;
  return setting;
}

/// A setting at one richness.
struct Planned {
  explicit Planned(Setting given, double richness = 1.5, Interval heights = {0, -1})
      : setting(std::move(given)),
        device(make_device(setting, setting.scene.posts, richness, heights)),
        plan(make_plan(device, richness * walls::lean_level)) {}

  Setting setting;
  Device device;
  Plan plan;
};

}  // namespace colonnade::posts
