// What sources send to targets, one band of modes at a time. Near ones are summed directly, and far ones by a
// tree. The amplitudes are those of waves/multipoles.hpp, but for the mantissas of the scales: what leaves
// comes divided by them, and what falls is still to be.
#pragma once

#include <functional>

#include "solver/posts/cluster/band.hpp"
#include "solver/posts/cluster/boxes.hpp"

namespace colonnade::posts {

class BandSums {
 public:
  /// There is at least one source and one target. Each may have its own highest order. The bands must outlive
  /// it.
  BandSums(const std::vector<Centre>& sources, std::vector<Target> targets, const std::vector<Band>& bands);
  BandSums(const BandSums&) = delete;
  ~BandSums();

  const std::vector<Target>& targets() const { return targets_; }

  /// Puts the orders that leave a source into one of the lists.
  using Fill = std::function<void(Index source, Packs& lists, Index list)>;
  /// Gets one list, of the orders that fall on a target.
  using Take = std::function<void(Index target, const Packs& falling)>;
  /// Both are called from many threads, once for each source or target.
  void apply(Index band, const Fill& fill, const Take& take) const;

 private:
  class OneBand;

  std::vector<Target> targets_;
  Boxes boxes_;
  std::vector<std::unique_ptr<const OneBand>> sums_;
};

}  // namespace colonnade::posts
