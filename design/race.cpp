#include "design/race.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <numeric>

namespace colonnade {
namespace {

/// Of the run. The winner keeps most of the iterations, and the race is over before the fidelity rises.
constexpr double race_share = 0.45;

}  // namespace

Race::Race(int starts, int total)
    : total_(total), scores_(starts, std::numeric_limits<double>::lowest()), ranking_(starts) {
  std::iota(ranking_.begin(), ranking_.end(), 0);
}

std::vector<Race::Round> Race::rounds() const {
  const auto count = static_cast<int>(std::bit_width(scores_.size() - 1));
  std::vector<Round> all;
  for (int runners = starts(); runners > 1; runners = (runners + 1) / 2) {
    const auto turn_length = static_cast<int>(race_share * total_ / (count * runners));
    // Each start is evaluated, however short the run.
    all.push_back({runners, std::max(turn_length, all.empty() ? 1 : 0)});
  }
  return all;
}

int Race::length() const {
  int sum = 0;
  for (const Round round : rounds()) sum += round.runners * round.turn_length;
  return sum;
}

int Race::lost() const {
  int sum = 0;
  for (const Round round : rounds()) sum += (round.runners - 1) * round.turn_length;
  return sum;
}

int Race::turn(int done) const {
  for (const Round round : rounds()) {
    if (done < round.runners * round.turn_length) return ranking_[done / round.turn_length];
    done -= round.runners * round.turn_length;
  }
  return ranking_.front();
}

void Race::record(int done, double score) {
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

void Race::exchange(Archive& archive) {
  archive(total_, scores_, ranking_);
  const auto known = [&](int start) { return start >= 0 && start < starts(); };
  Archive::expect(total_ >= 1 && !scores_.empty() && ranking_.size() == scores_.size() &&
                  std::ranges::all_of(ranking_, known));
}

}  // namespace colonnade
