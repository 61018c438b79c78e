// G for posts with a few currents: from their strengths, to the loads that they put on each other. Each band
// of modes is expanded, summed and tested in turn, so the modes of all posts are never held together.
#pragma once

#include "solver/posts/cluster/band_sums.hpp"
#include "solver/posts/cluster/few_currents.hpp"

namespace colonnade::posts {

class CurrentSums {
 public:
  /// The currents must outlive it.
  CurrentSums(const FewCurrents& currents, const Vector& beta, double tolerance);

  /// It overwrites `loads`.
  void apply(std::span<const FewCurrents::Value> strengths, std::span<FewCurrents::Value> loads) const;

 private:
  const FewCurrents& currents_;
  std::vector<Band> bands_;
  /// For each class: a list for each band, with a pack for each pattern.
  std::vector<Packs> sent_, received_;
  std::unique_ptr<BandSums> sums_;
};

}  // namespace colonnade::posts
