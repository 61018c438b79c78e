// One design and one azimuthal order, solved by the elimination of solver/chain.
#pragma once

#include "solver/chain/elimination.hpp"
#include "solver/round/annulus.hpp"

namespace colonnade::round {

/// Every member of the team makes its own. The chain and the team must outlive it.
class OrderFactors {
 public:
  OrderFactors(const RoundChain& chain, bool single, int pieces, const Team& team);

  /// `error` is raised to the relative jump in flux across the walls, which is rounding error.
  ChainField solve(const Loads& loads, double& error) const;

 private:
  const RoundChain& chain_;
  bool single_;
  std::unique_ptr<walls::Elimination> factors_;
};

/// These are sums over the team.
BoxValues traces_of(const RoundChain& chain, Solved solved, const Team& team);
Complex probed(const RoundChain& chain, Solved solved, const std::vector<Probe>& probes, const Team& team);

}  // namespace colonnade::round
