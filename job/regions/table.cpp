#include "job/regions/edges/edge_format.hpp"
#include "job/regions/posts/post_format.hpp"

namespace colonnade {

const RegionFormat& region_format(const std::string& type) {
  // The last one takes every type, since plugins add to it.
  const std::array formats{&post_format(), &edge_format()};
  return **std::ranges::find_if(formats, [&](const RegionFormat* format) { return format->has_type(type); });
}

}  // namespace colonnade
