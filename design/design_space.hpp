// The variables of all regions as one vector, and the values that they stand for. Free numbers may follow the
// regions' variables, each scaled to a length that matters as much as one of theirs.
#pragma once

#include "design/archive.hpp"
#include "design/problem.hpp"
#include "design/starts/progress.hpp"

namespace colonnade {

struct Design {
  DesignValues values;
  std::vector<double> numbers;  ///< For each of Problem::free.
  bool operator==(const Design&) const = default;
  void exchange(Archive& archive) { archive(values, numbers); }
};

/// A value. The problem must outlive it.
class DesignSpace {
 public:
  /// At the topology of the job's own start, with the free numbers fixed.
  explicit DesignSpace(const Problem& problem, const StartProgress& progress = StartProgress());
  /// At that of these variables for each region. The free numbers stay fixed, unless their `widths` are
  /// given: see Evaluator::free_widths.
  DesignSpace(const Problem& problem, const std::vector<std::vector<double>>& start,
              std::span<const double> widths = {});
  /// Without a start, for a caller that goes on to `set_sizes`.
  static DesignSpace blank(const Problem& problem, std::span<const double> widths) {
    return {problem, std::vector<std::vector<double>>(problem.regions.size()), widths};
  }

  const std::vector<double>& start() const { return start_; }
  /// Each of these throws InputError for a vector of the wrong length.
  DesignValues values(const std::vector<double>& variables) const;
  Design design(const std::vector<double>& variables) const;
  std::vector<double> pull_back(const std::vector<double>& variables, const DesignValues& value_gradient,
                                std::span<const double> free_gradient = {}) const;
  std::vector<double> project(const std::vector<double>& variables) const;
  std::vector<Interval> bounds(const std::vector<double>& variables) const;

  /// Lets each region change its topology. From then on the space takes the new variables.
  std::optional<Reshaped> reshape(const std::vector<double>& variables,
                                  const std::vector<Sensitivity>& sensitivities);
  /// The number of variables of each region, which is all the state that a space has.
  const std::vector<std::int64_t>& sizes() const { return sizes_; }
  void set_sizes(std::vector<std::int64_t> sizes);

 private:
  Interval free_bounds(std::size_t number) const {
    const FreeNumber& free = problem_->free[number];
    return {(free.range.low - free.value) / units_[number], (free.range.high - free.value) / units_[number]};
  }
  std::vector<std::vector<double>> split(const std::vector<double>& variables) const;

  const Problem* problem_;
  std::vector<double> start_;
  std::vector<std::int64_t> sizes_;
  std::vector<double> units_;  ///< By how much each free number changes for each unit of its variable.
};

/// The values as they are written: rounded as each region's kind has it.
DesignValues as_written(const Problem& problem, DesignValues values);

/// The start, as it is written. This is what a job without an optimizer simulates.
DesignValues start_values(const Problem& problem, const StartProgress& progress = StartProgress());

}  // namespace colonnade
