// The factors of one design's block-tridiagonal system. Within a segment each mode joins the two ends by
// itself, and a wall links the modes of the segments beside it. lanes/kernels.hpp has a step of the
// elimination.
//
// The chain is cut into pieces, for the threads of every process. The first is eliminated from its left end
// and the last from its right end, so two pieces cost no more than one. A piece between those must answer at
// both its ends, at about twice the cost, and is shorter by as much. The walls between the pieces, their
// joints, are a short dense chain, which every process solves for itself.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "solver/chain/chain_field.hpp"

namespace colonnade::walls {

/// Writes a segment's `own`, as the end `far` sees it, and `across`. If the chain is skewed, `skew` gets the
/// other end's `own` less that one. `scratch` has room for two vectors of each degree up to most_degree. It
/// is called from many threads.
template <class Real>
using Condense = std::function<void(Index segment, End far, Real* factor, Real* skew, Real* scratch)>;

struct Couplings {
  const SegmentChain& chain;
  const Links& links;
  std::array<Vector, 2> beyond;  ///< What each mode sees beyond the left and the right end.
  bool is_skewed;                ///< Whether the two ends of a segment differ in what they see of themselves.
  Precisions<Condense<float>, Condense<double>> condense;
};

/// How many pieces suit this team and its threads. All its members get the same answer.
int piece_count(Index segments, const Team& team);

class Elimination {
 public:
  /// Every member of the team makes its own. The chain, the links and the team must outlive it. There must be
  /// two segments or more. Fewer pieces are made if they would be too short.
  static std::unique_ptr<Elimination> of(Couplings couplings, bool single, int pieces, const Team& team);
  virtual ~Elimination() = default;

  /// Those of this process, on which its fields lie.
  virtual Range own_segments() const = 0;
  /// Takes loads in its own precision, and leaves the fields. All are solved in one pass over the factors. It
  /// returns each one's relative jump in flux across the walls, which is rounding error. Call it within
  /// `with_fallback`.
  virtual std::vector<double> solve(std::span<ChainField> fields) const = 0;
};

/// Calls solve(single). If an elimination in single precision meets a tiny pivot, it calls that again for
/// double. If one in double does, it throws a RunError that ends with `advice`.
void with_fallback(bool single, const std::function<void(bool)>& solve, std::string_view advice = "");

}  // namespace colonnade::walls
