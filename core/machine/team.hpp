// The processes that share one device between them.
#pragma once

#include <complex>
#include <span>

namespace colonnade {

/// A lone process, unless overridden. Every member calls `sum` at the same points, from its main thread.
class Team {
 public:
  virtual ~Team() = default;
  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }
  /// Replaces each value by its sum over the team. All members get the same bits.
  virtual void sum(std::span<double> /*values*/) const {}
  /// The members that share this one's memory, itself included.
  virtual int size_on_this_machine() const { return 1; }
  /// All that this member has passed to `sum`.
  virtual double bytes_summed() const { return 0; }

  /// The first member's value, for a decision that all must take alike.
  double agree(double value) const {
    double shared = rank() == 0 ? value : 0;
    sum({&shared, 1});
    return shared;
  }
  void wait_for_all() const { agree(0); }
};

inline const Team lone_process;

inline void sum_over(const Team& team, std::span<std::complex<double>> values) {
  team.sum({reinterpret_cast<double*>(values.data()), 2 * values.size()});
}

}  // namespace colonnade
