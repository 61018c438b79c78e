// One design and one azimuthal order, factored by the plane wall solver's own sweep.
#pragma once

#include <memory>

#include "solver/round/annulus.hpp"

namespace colonnade::round {

/// A field on this process's segments, with the loads that made it.
struct Solved {
  const Loads& loads;
  const ChainField& field;
};

class Sweep {
 public:
  /// Every member of the team makes its own. The chain and the team must outlive it.
  static std::unique_ptr<Sweep> factor(const RoundChain& chain, int pieces, const Team& team, bool single);
  virtual ~Sweep() = default;

  /// `error` is raised to the relative jump in flux across the walls, which is rounding error.
  virtual ChainField solve(const Loads& loads, double& error) const = 0;
};

/// These are sums over the team.
Traces traces_of(const RoundChain& chain, Solved solved, const Team& team);
Complex probed(const RoundChain& chain, Solved solved, const std::vector<Probe>& probes, const Team& team);

void share(const Team& team, std::span<Complex> values);

}  // namespace colonnade::round
