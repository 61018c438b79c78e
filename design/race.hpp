// Shares a run's first iterations among several starts, by successive halving. The race has rounds of equal
// length. In each, the starts that are left take equal turns, one after another, and the better half goes on.
#pragma once

#include "design/archive.hpp"

namespace colonnade {

class Race {
 public:
  /// Of one start, which has won already.
  Race() = default;
  Race(int starts, int total);

  int starts() const { return static_cast<int>(scores_.size()); }
  /// The iterations that it takes.
  int length() const;
  /// Those of them that do not go to the winner.
  int lost() const;

  /// The start that has the run's next iteration, after so many.
  int turn(int done) const;
  /// Takes that iteration's score. A start is judged by its best.
  void record(int done, double score);

  void exchange(Archive& archive);

 private:
  struct Round {
    int runners, turn_length;
  };
  std::vector<Round> rounds() const;

  std::int32_t total_ = 1;
  std::vector<double> scores_{0.0};
  std::vector<std::int32_t> ranking_{0};  ///< After the last round that has ended.
};

}  // namespace colonnade
