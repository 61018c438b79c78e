// What an optimizer climbs in place of the objective, so that its top is the best design that keeps the
// constraints, and the cases of `worst` are level there. It is the method of multipliers:
//     steering = smooth combination - sum over limits of (max(0, m + k c)^2 - m^2) / 2k.
// c is by how much a figure passes its limit, m the limit's multiplier and k its stiffness. Every so many
// iterations, m moves to max(0, m + k c), and each weight of the smooth `worst` to the say that its case had.
#pragma once

#include "design/archive.hpp"
#include "design/engine.hpp"

namespace colonnade {

/// The `worst` of the cases' objectives f_i has a corner wherever two cases cross, on which optimizers stall,
/// so they may climb a smooth stand-in instead:
///     (sum w_i f_i^-p)^(-1/p)   where every f_i is positive,   or else   -s/p log sum w_i exp(-p f_i / s).
struct Smoothing {
  std::vector<double> weights;  ///< The w_i.
  double scale = 0;  ///< The s. While it is 0, the corners of objectives that are not positive stay.
};

struct Combination {
  double objective = 0;
  double steering = 0;        ///< The objective, or its smooth stand-in.
  std::vector<double> rates;  ///< The derivative of `steering` by each case's objective.
};

/// Joins the cases' objectives into one.
Combination combine(const Problem& problem, const std::vector<double>& objectives,
                    const Smoothing* smoothing = nullptr);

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
  bool adapts() const {
    return !limits_.empty() || (problem_->combine == Combine::Worst && problem_->cases.size() > 1);
  }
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
