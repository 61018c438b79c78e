// What an optimizer climbs in place of the objective, so that its top is the best design that keeps the
// constraints, and the cases of `worst` are level there. It is the method of multipliers:
//     steering = smooth combination - sum over limits of (max(0, m + k c)^2 - m^2) / 2k.
// c is by how much a figure passes its limit, m the limit's multiplier and k its stiffness. Every so many
// iterations, m moves to max(0, m + k c), and each weight of the smooth `worst` to the say that its case had.
#pragma once

#include <span>

#include "design/archive.hpp"
#include "design/combine.hpp"
#include "design/engine.hpp"

namespace colonnade {

/// A value. The problem must outlive it.
class Steering {
 public:
  explicit Steering(const Problem& problem);

  const Smoothing& smoothing() const { return smoothing_; }

  struct Penalty {
    double value = 0;
    double slope = 0;  ///< By the figure.
  };
  Penalty penalty(std::size_t which, std::size_t constraint, double figure) const;
  double value(std::span<const CaseResult> cases) const;

  /// Whether `update` can ever change it.
  bool adapts() const;
  /// Learns from a design near its top. False if nothing has changed.
  bool update(std::span<const CaseResult> cases);

  void exchange(Archive& archive);

 private:
  /// One end of a constraint's range.
  struct Limit {
    double multiplier = 0, stiffness = 0;
    double last_excess = 0;
    void exchange(Archive& archive) { archive(multiplier, stiffness, last_excess); }
  };

  bool level(std::span<const CaseResult> cases);

  const Problem* problem_;
  Smoothing smoothing_;
  std::vector<std::size_t> first_limit_;  ///< Of each case. A constraint has two: the low, then the high.
  std::vector<Limit> limits_;
};

/// 0 for a design that keeps every constraint, with some room for the solver's error.
double violation(const Problem& problem, std::span<const CaseResult> cases);

/// A sentence for each constraint that the figures do not meet.
std::vector<std::string> unmet_constraints(const Problem& problem, std::span<const CaseResult> cases);

}  // namespace colonnade
