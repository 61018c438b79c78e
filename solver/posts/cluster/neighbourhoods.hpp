// The preconditioner for posts anywhere: restricted additive Schwarz (Cai and Sarkis, SIAM J. Sci. Comput.
// 21, 792). The posts are cut into small groups. Each group is solved together with a margin of posts round
// it, in the currents that answer most strongly, and keeps its own part of that solution.
#pragma once

#include "solver/posts/cluster/coarse_matrix.hpp"
#include "solver/posts/cluster/few_currents.hpp"

namespace colonnade::posts {

class Neighbourhoods {
 public:
  /// `poll` may be empty.
  Neighbourhoods(const FewCurrents& currents, const Vector& beta, const std::function<void()>& poll);

  /// About (1 - G t)^-1 times the loads.
  void apply(std::span<const FewCurrents::Value> loads, std::span<FewCurrents::Value> out) const;

  /// What it takes for so many strong currents in all.
  static double bytes_for(double unknowns);
  static double seconds_for(double unknowns);

 private:
  struct Group {
    std::vector<Index> places;  ///< Of its unknowns in a list. Its own come first.
    CoarseMatrix inverse;       ///< The rows for those.
  };
  std::vector<Group> groups_;
};

}  // namespace colonnade::posts
