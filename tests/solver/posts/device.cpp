#include <doctest/doctest.h>

#include <random>

#include "colonnade/errors.hpp"
#include "solver/posts/pairs.hpp"
#include "solver/posts/support.hpp"

namespace colonnade::posts {
namespace {

std::string refusal_of(const Setting& setting) {
  try {
    make_device(setting, setting.scene.posts, 1);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

bool says(const std::string& message, const std::string& part) {
  return message.find(part) != std::string::npos;
}

}  // namespace

TEST_CASE("the search for pairs finds what trying all of them does") {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> place(-4, 4);
  std::vector<Post> posts(300);
  for (Post& post : posts) post.at = {place(random), place(random)};
  const double reach = 0.7;
  const auto near = [&](Point a, Point b) { return std::hypot(a.x - b.x, a.y - b.y) <= reach; };
  for (const std::optional<CellVectors>& cell :
       {std::optional<CellVectors>(), std::optional(CellVectors{Point{3, 0}, Point{7, 2}})}) {
    int found = 0, twice = 0;
    for_each_pair(posts, cell, reach,
                  [&](Index i, Index, Point at) { found += near(posts[i].at, at) ? 1 : -1000; });
    const int images = cell ? 12 : 0;
    for (int u = -2 * images; u <= 2 * images; ++u) {
      for (int v = -images / 2; v <= images / 2; ++v) {
        for (const Post& first : posts) {
          const Point at{first.at.x + 3 * u + 7 * v, first.at.y + 2 * v};
          if (std::max(std::abs(at.x), std::abs(at.y)) > 4 + reach) continue;
          for (const Post& second : posts) twice += near(at, second.at) && !(at == second.at) ? 1 : 0;
        }
      }
    }
    CHECK(2 * found == twice);
  }
}

TEST_CASE("posts that overlap are refused by their numbers") {
  const std::string circles = refusal_of(
      setting_with({group_of({circle_at({0, 0}, 0.3), circle_at({1, 0}, 0.3), circle_at({1.2, 0.2}, 0.3)})}));
  CHECK((says(circles, "post 2 of shapes[0]") && says(circles, "post 3 of shapes[0]") &&
         says(circles, "overlap")));
  CHECK(says(refusal_of(setting_with({group_of({circle_at({0.1, 0}, 0.5)})},
                                     CellVectors{Point{2, 0.45}, Point{2, 0}})),
             "its own copy"));

  // Two fins side by side lie within each other's circles. Turning one of them closes the gap of 0.1.
  const auto fins = [](double rotation) {
    return setting_with({group_of({{{0, 0}, 0.6, 0.1, 0}, {{0, 0.2}, 0.6, 0.1, rotation}}, titania, {0, 1},
                                  PostShape::Rectangle)});
  };
  CHECK(refusal_of(fins(0.34)).empty());
  CHECK(says(refusal_of(fins(0.36)), "overlap"));
}

TEST_CASE("posts that stand on each other are one body, if they share their centre") {
  const auto capped = [](double shift) {
    return setting_with({group_of({circle_at({0, 0}, 0.2), circle_at({1, 0}, 0.2)}, titania, {0, 1}),
                         group_of({circle_at({shift, 0}, 0.3)}, glass, {1, 1.1})});
  };
  const Device device = Planned(capped(0)).device;
  REQUIRE(device.posts.size() == 2);
  CHECK(device.posts[0].length == doctest::Approx(0.3));
  const PostKind& kind = device.kinds[device.kind_of[0]];
  REQUIRE(kind.steps.size() == 2);
  CHECK(kind.steps[0].slabs == Vector{1, glass});
  CHECK(kind.steps[1].slabs == Vector{titania, glass});
  CHECK(kind.steps[1].inset == doctest::Approx(0.05));
  CHECK(says(refusal_of(capped(0.05)), "one over the other"));
}

TEST_CASE("too many heights are refused by the post that passes the limit") {
  std::vector<PostGroup> groups;
  for (int i = 0; i < 60; ++i) {
    groups.push_back(group_of({circle_at({1.0 * i, 0}, 0.2)}, titania, {0, 1 + 0.01 * i}));
    groups.back().name = "shapes[" + std::to_string(i) + "]";
  }
  CHECK(says(refusal_of(setting_with(groups)), "shapes[39].z"));
}

}  // namespace colonnade::posts
