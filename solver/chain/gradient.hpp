// A measurement changes with a wall's place by G(left) - G(right), where G is an energy of the field and the
// adjoint field there, in the cross-section on that side. For each unit of its width, a sliver of another
// cross-section gains G(other) - G(own).
#pragma once

#include "solver/chain/layout.hpp"

namespace colonnade::walls {

/// Finds Re G. Each thread needs its own.
class Energy {
 public:
  virtual ~Energy() = default;
  virtual void move_to_wall(Index segment, End end) = 0;
  /// Prepares for places inside this segment.
  virtual void open(Index segment) = 0;
  virtual void move_inside(double x) = 0;
  /// At the present place, which lies in `own`, for the cross-section `other`. That may be the same.
  virtual double in(const Section& own, const Section& other) = 0;
};

/// A field and its adjoint on this process's segments of a chain, which needs its crossings.
struct FieldPair {
  const SegmentChain& chain;
  Links& links;
  Range segments;
  Index segments_per_task;
  std::function<std::unique_ptr<Energy>()> energy;
};

/// Adds `factor` times the share of those segments. An edge that shares its wall gets the mean of its two
/// one-sided derivatives. `sum` is in the job's unit.
void add_derivatives(const FieldPair& fields, Layout& layout, double wavelength, double factor,
                     Derivatives& sum);
/// Every member calls it.
void sum_over_team(const Team& team, Derivatives& derivatives);

/// The index that sets how finely a field is sampled. Its bounds are for a weak pillar's surroundings, and
/// for a metal's skin.
inline double sampled_index(Complex permittivity) {
  return std::sqrt(std::clamp(std::abs(permittivity), 4.0, 16.0));
}

/// Zeros. If the task asks for sensitivities, `slivers` gives a row's range and the number of slivers in it.
Derivatives blank_derivatives(const Task& task,
                              const std::function<std::pair<Interval, double>(std::size_t)>& slivers);

}  // namespace colonnade::walls
