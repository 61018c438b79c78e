// The starts of a region of posts that give its sizes: `file`, `sizes` and `uniform`.
#pragma once

#include "job/regions/posts/post_file.hpp"

namespace colonnade {

/// What the posts of such a start must keep. A limit that the job leaves out is 0.
struct LeastPostSizes {
  double width = 0, gap = 0;
};

/// The values for the sites, or nothing if the region's start is not given. Throws InputError, with the
/// post's number, for sizes that do not fit the sites or break the limits.
std::optional<std::vector<double>> read_given_start(const RegionKeys& keys, const PostGroup& group,
                                                    const PostSites& sites, LeastPostSizes least,
                                                    InputFiles& files);

}  // namespace colonnade
