#include "solver/chain/chain_field.hpp"

#include <algorithm>

namespace colonnade::walls {
namespace {

/// Fields cross the network in pieces of this many segments.
constexpr Index segments_per_message = 2048;

}  // namespace

ChainField::ChainField(const Packings& packings, bool single, Range segments)
    : packings_(&packings),
      single_(single),
      segments_(segments),
      stride_(single ? packings.single.vector() : packings.twice.vector()),
      memory_(Buffer::uncleared(part_count * segments.size() * stride_ *
                                (single ? sizeof(float) : sizeof(double)))) {}

Vector ChainField::read(Index segment, Part which) const {
  return with_packing(
      [&]<class Real>(const Packing<Real>& packing) { return packing.unpacked(part<Real>(segment, which)); });
}

void ChainField::write(Index segment, Part which, const Vector& values) {
  with_packing([&]<class Real>(const Packing<Real>& packing) {
    std::fill_n(part<Real>(segment, which), stride_, Real{0});
    packing.add(part<Real>(segment, which), values.data());
  });
}

ChainField ChainField::gathered(Index count, const Team& team) const {
  return with_packing([&]<class Real>(const Packing<Real>&) {
    const Index each = part_count * stride_;
    ChainField all(*packings_, single_, {0, team.rank() == 0 ? count : 0});
    for (Index begin = 0; begin < count; begin += segments_per_message) {
      const Index end = std::min(count, begin + segments_per_message);
      const Range held{std::max(begin, segments_.begin), std::min(end, segments_.end)};
      std::vector<double> message((end - begin) * each);
      if (held.size() > 0)
        std::copy_n(part<Real>(held.begin, left_value), held.size() * each,
                    message.begin() + (held.begin - begin) * each);
      team.sum(message);
      if (team.rank() == 0) std::copy(message.begin(), message.end(), all.part<Real>(begin, left_value));
    }
    return all;
  });
}

}  // namespace colonnade::walls
