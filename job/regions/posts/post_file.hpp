// Posts in files: the tables that people save, and the regions of a design.json.
#pragma once

#include "job/regions/format.hpp"
#include "parametrizations/posts/post_region.hpp"

namespace colonnade {

struct PostFile {
  std::string name;
  std::vector<Post> posts;         ///< At least one. Lengths are in the job's unit, and sizes are positive.
  std::vector<std::size_t> lines;  ///< Where each stands in a table. Empty for a design.json.

  /// Throws InputError with the file, the line, and the post's number and place. `why` goes on from there.
  [[noreturn]] void refuse(Index post, const std::string& why) const;
};

/// What the job says of the posts that a file is to give.
struct PostsWanted {
  const PostGroup& group;  ///< It has no posts yet.
  std::string material;
  std::optional<RegionPlace> place;  ///< Of the region that they start, if they start one.
};

/// The file that the key `file` names.
PostFile read_post_file(const JsonOptions& keys, InputFiles& files, const PostsWanted& wanted);

/// A table with a header, in the job's unit and in degrees.
std::string format_posts(const PostGroup& group);

/// The lists `diameters`, or `lengths`, `widths` and `rotations`, as a design.json and a start have them.
Json size_lists(PostShape shape, const std::vector<double>& values);
/// Their values, with the sizes times `scale`.
std::vector<double> read_size_lists(const JsonOptions& keys, PostShape shape, double scale);

/// A region of design.json. It has the places of its posts too, row by row, so that it needs no job.
Json stored_posts(const PostRegion& region, const std::vector<double>& values);

/// As a job's key `shape` has it.
const char* name_of(PostShape shape);
PostShape read_outline(const JsonOptions& keys);

}  // namespace colonnade
