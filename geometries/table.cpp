#include "geometries/table.hpp"

namespace colonnade {

const GeometryKind& geometry_kind(const Json& job) {
  // The last one takes every job.
  static constexpr std::array kinds{&space_kind, &round_kind, &periodic_kind, &cylindrical_kind};
  return **std::ranges::find_if(kinds, [&](const GeometryKind* kind) { return kind->is_chosen(job); });
}

}  // namespace colonnade
