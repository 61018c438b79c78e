// The direct solver on a reduced tree. Factoring finds each box's response S to fields on its ports, from
// the leaves up. A solve sends the sources' charges up the tree and brings the fields down.
#pragma once

#include <functional>

#include "core/contrast.hpp"
#include "solver/hbs/partition.hpp"
#include "solver/hbs/plan.hpp"

namespace colonnade::hbs {

template <class Real>
class Factors {
 public:
  /// The plan and the contrast must outlive the factors.
  Factors(const Plan<Real>& plan, const Partition& partition, const Contrast& contrast,
          const std::function<void()>& poll);

  /// field = (I - Q Q^T T Q Q^T chi)^-1 incident: exact on the profiles Q, and the identity off them.
  void solve(const Field& incident, Field& field, Field& scratch) const;

 private:
  using Value = std::complex<Real>;
  struct Workspace;

  Index packs(int level) const;
  /// Real numbers in a pack that holds `count` complex ones for each box.
  Index reals(Index count) const { return 2 * plan_.kernels->lanes * count; }
  Buffer level_array(Index boxes, Index count) const;
  void factor_subtree(int level, Index pack, Real* response, Workspace& work);
  Buffer share(const Buffer& own, Index count) const;
  Buffer take_own(const Buffer& all, Index count) const;
  /// The top left corner of the root's numbers, which lie in rows `stride` long.
  Matrix root_block(const Buffer& array, Index rows, Index columns, Index stride) const;
  void take_out_local(const Field& from, Index begin, Index end, Field& to) const;

  const Plan<Real>& plan_;
  Partition partition_;
  const Contrast& contrast_;
  std::vector<int> link_slots_;
  std::vector<Buffer> factors_;
  Matrix closure_;  ///< From the root's own charges to the field that comes back from the mirror.
};

}  // namespace colonnade::hbs
