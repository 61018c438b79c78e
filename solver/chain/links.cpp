#include "solver/chain/links.hpp"

namespace colonnade::walls {

void Links::join(const Section& first, const Section& second) {
  const auto pack = [&](const Matrix& matrix) {
    return packed(packings, packings.twice.shape.modes,
                  [&](const auto& packing, auto* out) { packing.add(out, matrix); });
  };
  const auto make = [&](const Section& from, const Section& next) {
    if (std::ssize(links_) <= from.number) links_.resize(from.number + 1);
    auto& row = links_[from.number];
    if (std::ssize(row) <= next.number) row.resize(next.number + 1);
    if (row[next.number][0].twice.bytes() > 0) return false;
    const Matrix link = make_(from, next);
    row[next.number] = {pack(link), pack(link.transposed())};
    return true;
  };
  if (!make(first, second)) return;
  make(second, first);
  make(first, first);
  make(second, second);
}

void Links::join(const SegmentChain& chain) {
  for (Index i = 1; i < chain.size(); ++i) join(*chain.segments[i - 1].section, *chain.segments[i].section);
}

}  // namespace colonnade::walls
