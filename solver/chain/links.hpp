// A link O gives a wall's unknowns in one cross-section's modes, as O times those in the next one's.
#pragma once

#include <functional>

#include "solver/chain/layout.hpp"

namespace colonnade::walls {

class Links {
 public:
  using Maker = std::function<Matrix(const Section& from, const Section& next)>;
  /// The packings must outlive it.
  Links(const Packings& packings, Maker make) : packings(packings), make_(std::move(make)) {}

  const Packings& packings;

  /// Makes the links of two sections with each other and with themselves, unless they are there.
  void join(const Section& first, const Section& second);
  /// The same for each wall.
  void join(const SegmentChain& chain);

  template <class Real>
  const Real* get(const Section& from, const Section& next, bool transposed) const {
    return links_[from.number][next.number][transposed ? 1 : 0].template in<Real>().template as<Real>();
  }

 private:
  Maker make_;
  std::vector<std::vector<std::array<Precisions<Buffer>, 2>>> links_;  ///< By the sections' numbers.
};

}  // namespace colonnade::walls
