// The pieces that a chain is cut into, for the threads of every process. The first is eliminated from its
// left end and the last from its right end, so two pieces cost no more than one. A piece between those must
// answer at both its ends, at about twice the cost, and is shorter by as much.
#pragma once

#include <vector>

#include "core/machine/team.hpp"
#include "core/numbers.hpp"

namespace colonnade::walls {

struct Range {
  Index begin = 0, end = 0;
  Index size() const { return end - begin; }
  bool holds(Index item) const { return begin <= item && item < end; }
};

/// How many pieces suit this team and its threads. All its members get the same answer.
int piece_count(Index segments, const Team& team);

class Partition {
 public:
  /// There must be two segments or more. Fewer pieces are made if they would be too short.
  Partition(Index segments, int pieces, const Team& team);

  int pieces() const { return static_cast<int>(bounds_.size()) - 1; }
  Range segments(int piece) const { return {bounds_[piece], bounds_[piece + 1]}; }
  /// This process's pieces, and their segments. There may be none.
  Range own_pieces() const { return own_; }
  Range own_segments() const { return {bounds_[own_.begin], bounds_[own_.end]}; }

 private:
  std::vector<Index> bounds_;
  Range own_;
};

}  // namespace colonnade::walls
