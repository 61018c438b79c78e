// The processes that share one device between them.
#pragma once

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
};

inline const Team lone_process;

}  // namespace colonnade
