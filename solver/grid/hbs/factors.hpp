// The direct solver on a reduced tree. Factoring finds each box's response S to fields on its ports, from
// the leaves up. A solve sends the sources' charges up the tree and brings the fields down.
#pragma once

#include <functional>

#include "solver/grid/contrast.hpp"
#include "solver/grid/hbs/plan.hpp"

namespace colonnade::hbs {

template <class Real>
class Factors {
 public:
  /// The plan and the contrast must outlive the factors.
  Factors(const Plan<Real>& plan, const Partition& partition, const Contrast& contrast,
          const std::function<void()>& poll);

  /// With X the material and G the kernel, both on the profiles, finds the u of u = G (sources + X u).
  void solve(const Load<Real>& load, const Store<Real>& store) const;

 private:
  using Value = std::complex<Real>;
  struct Workspace;

  Index packs(int level) const { return ceil_div(partition_.boxes(level), lanes_); }
  /// Real numbers in a pack that holds `count` complex ones for each box.
  Index reals(Index count) const { return 2 * lanes_ * count; }
  auto* at(auto& array, Index pack, Index count) const {
    return array.template as<Real>() + pack * reals(count);
  }
  simd::Scratch<Real> scratch_of(Buffer& buffer) const {
    return {buffer.as<Real>(), static_cast<Index>(buffer.bytes() / sizeof(Real)) / reals(1)};
  }
  Buffer level_array(Index boxes, Index count) const;
  void factor_subtree(int level, Index pack, Real* response, Workspace& work);
  /// From this process's boxes at the split to everybody's, and back.
  Buffer share(const Buffer& own, Index count) const;
  Buffer take_own(const Buffer& all, Index count) const;
  /// The top left corner of the root's numbers, which lie in rows `stride` long.
  Matrix root_block(const Buffer& array, Index rows, Index columns, Index stride) const;

  const Plan<Real>& plan_;
  Partition partition_;
  const Contrast& contrast_;
  Index lanes_;
  std::vector<int> link_slots_;
  std::vector<Buffer> factors_;
  Matrix closure_;  ///< From the root's own charges to the field that comes back from the mirror.
};

}  // namespace colonnade::hbs
