// One round of an NLopt algorithm. NLopt wants to call the objective itself and cannot save
// its state, so each question is answered by running it afresh on the evaluations recorded so far. It is
// deterministic, so it retraces its path, and the first point that has no record is the next to evaluate.
#pragma once

#include <nlopt.h>

#include <optional>
#include <span>
#include <vector>

#include "design/archive.hpp"

namespace colonnade {

/// One evaluation. Single precision is far finer than the solves, and halves the checkpoint.
struct Record {
  double value = 0;
  std::vector<float> gradient;
  void exchange(Archive& archive) { archive(value, gradient); }
};

/// Maximizes from the origin, which records[0] describes, within +-reach. Nothing if NLopt has ended.
std::optional<std::vector<double>> replay_round(nlopt_algorithm algorithm, double reach,
                                                std::span<const Record> records, unsigned longest_round);

}  // namespace colonnade
