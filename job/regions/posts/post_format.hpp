// The region `posts`, and the keys that it shares with the shapes `post` and `posts`.
#pragma once

#include "job/regions/format.hpp"
#include "parametrizations/posts/post_sites.hpp"

namespace colonnade {

inline constexpr const char* only_simulated = "posts are only simulated, and not yet optimized";

const RegionFormat& post_format();

/// The keys `z`, `shape`, `corner_radius` and `taper`. The group has no posts yet.
PostGroup read_post_group(const JsonOptions& keys);
/// The key `diameter`, or `size` and `rotation`. The post stands at the origin.
Post read_post_size(const JsonOptions& keys, PostShape shape);
/// Refuses a `corner_radius` that some post of the group is too narrow for.
void require_room_for_corners(const JsonOptions& keys, const PostGroup& group);

/// A region's key `aperture`.
Aperture read_aperture(const JsonOptions& region);

}  // namespace colonnade
