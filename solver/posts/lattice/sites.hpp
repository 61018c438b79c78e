// Finds the lattice that some posts stand on.
#pragma once

#include <span>

#include "core/posts.hpp"
#include "solver/posts/light/emission.hpp"

namespace colonnade::posts {

/// A rectangular or staggered lattice with rows along x, if no post is farther than `slack` from a site of
/// its own along x or y. There is none if the posts fill so few of its sites that transforms would be wasted.
std::optional<Sites> sites_of(std::span<const Post> posts, double slack);

}  // namespace colonnade::posts
