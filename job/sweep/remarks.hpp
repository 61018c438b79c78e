// The warnings and errors of a sweep's points. Texts that differ only in their numbers are told once.
#pragma once

#include <map>

#include "job/sweep/axes.hpp"
#include "job/sweep/journal.hpp"

namespace colonnade {

class Remarks {
 public:
  /// `points` must outlive it.
  explicit Remarks(const SweepPoints& points) : points_(points) {}

  /// Returns a message for each remark of a new kind.
  std::vector<std::string> add(const PointOutcome& outcome);
  /// A message for each kind, with its first point and the number of others.
  std::vector<std::string> all() const;

 private:
  struct Kind {
    std::string text;
    std::size_t point = 0, count = 0;
  };
  std::string message(const Kind& kind) const;

  const SweepPoints& points_;
  std::map<std::string, Kind> kinds_;
};

}  // namespace colonnade
