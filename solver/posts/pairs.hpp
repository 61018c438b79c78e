// Finds the posts that stand near each other, in a time that grows with their number and not with its square.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "core/posts.hpp"

namespace colonnade::posts {

/// The same lattice, by its two shortest vectors.
CellVectors reduced(CellVectors cell);

/// Calls visit(i, j, where j stands) for each pair whose centres are at most `reach` apart, once. In a cell,
/// j may be an image of any post, i's own too. There `reach` is cut to what the nearest images need.
void for_each_pair(std::span<const Post> posts, const std::optional<CellVectors>& cell, double reach,
                   const std::function<void(Index, Index, Point)>& visit);

}  // namespace colonnade::posts
