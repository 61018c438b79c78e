#include "core/posts.hpp"

#include <fmt/format.h>

#include "core/outline.hpp"
#include "core/post_outline.hpp"

namespace colonnade {

std::string name_of(const PostGroup& group, Index post) {
  return group.posts->size() == 1 ? group.name : fmt::format("post {} of {}", post + 1, group.name);
}

Interval heights_of(const std::vector<PostGroup>& groups) {
  Interval heights = groups.empty() ? Interval{} : groups.front().z;
  for (const PostGroup& group : groups) heights = hull(heights, group.z);
  return heights;
}

std::vector<PostGroup> drawn_posts(std::vector<PostGroup> groups,
                                   const std::vector<std::vector<double>>& values) {
  auto region = values.begin();
  for (PostGroup& group : groups) {
    if (!group.designed) continue;
    auto posts = std::make_shared<std::vector<Post>>(*group.posts);
    give_sizes(*posts, group.shape, *region++);
    group.posts = std::move(posts);
    group.designed = false;
  }
  return groups;
}

}  // namespace colonnade
