// Shares a run's first iterations among several starts, by successive halving. The race has rounds of equal
// length. In each, the starts that are left take equal turns, one after another, and the better half goes on.
#pragma once

#include <algorithm>
#include <bit>
#include <limits>
#include <numeric>

#include "design/archive.hpp"

namespace colonnade {

class Race {
 public:
  /// Of one start, which has won already.
  Race() = default;
  Race(int starts, int total)
      : total_(total), scores_(starts, std::numeric_limits<double>::lowest()), ranking_(starts) {
    std::iota(ranking_.begin(), ranking_.end(), 0);
  }

  int starts() const { return static_cast<int>(scores_.size()); }

  /// The iterations that it takes.
  int length() const {
    int sum = 0;
    for (const Round round : rounds()) sum += round.runners * round.turn_length;
    return sum;
  }

  /// Those of them that do not go to the winner.
  int lost() const {
    int sum = 0;
    for (const Round round : rounds()) sum += (round.runners - 1) * round.turn_length;
    return sum;
  }

  /// The start that has the run's next iteration, after so many.
  int turn(int done) const {
    for (const Round round : rounds()) {
      if (done < round.runners * round.turn_length) return ranking_[done / round.turn_length];
      done -= round.runners * round.turn_length;
    }
    return ranking_.front();
  }

  /// Takes that iteration's score. A start is judged by its best.
  void record(int done, double score) {
    double& best = scores_[turn(done)];
    best = std::max(best, score);
    int end = 0;
    for (const Round round : rounds()) {
      end += round.runners * round.turn_length;
      if (end != done + 1) continue;
      std::stable_sort(ranking_.begin(), ranking_.begin() + round.runners,
                       [&](int a, int b) { return scores_[a] > scores_[b]; });
    }
  }

  void exchange(Archive& archive) {
    archive(total_, scores_, ranking_);
    const auto known = [&](int start) { return start >= 0 && start < starts(); };
    Archive::expect(total_ >= 1 && !scores_.empty() && ranking_.size() == scores_.size() &&
                    std::ranges::all_of(ranking_, known));
  }

 private:
  /// Of the run. The winner keeps most of the iterations, and the race is over before the fidelity rises.
  static constexpr double race_share = 0.45;

  struct Round {
    int runners, turn_length;
  };

  std::vector<Round> rounds() const {
    const auto count = static_cast<int>(std::bit_width(scores_.size() - 1));
    std::vector<Round> all;
    for (int runners = starts(); runners > 1; runners = (runners + 1) / 2) {
      const auto turn_length = static_cast<int>(race_share * total_ / (count * runners));
      // Each start is evaluated, however short the run.
      all.push_back({runners, std::max(turn_length, all.empty() ? 1 : 0)});
    }
    return all;
  }

  std::int32_t total_ = 1;
  std::vector<double> scores_{0.0};
  std::vector<std::int32_t> ranking_{0};  ///< After the last round that has ended.
};

}  // namespace colonnade
