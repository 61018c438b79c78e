// The box round a device, held to the limits on the grid's size as each part is added.
#pragma once

#include <optional>

#include "core/outline.hpp"
#include "design/problem.hpp"

namespace colonnade {

class JsonOptions;

inline constexpr const char* unit_hint = "Are all lengths in the job's unit?";

class Extent {
 public:
  /// The cases must have been read.
  explicit Extent(const Problem& problem);

  /// The job's "background", which must have been read.
  void add_layers(const JsonOptions& job, const Problem& problem);
  /// `owner` has these ranges, under the keys `x_key` and `y_key`.
  void add(const Box& box, const JsonOptions& owner, const std::string& x_key, const std::string& y_key);

 private:
  void require_low(Interval y, const JsonOptions& owner, const std::string& key) const;

  double wavelength_;  ///< The shortest.
  double resolution_;  ///< The highest that the job names, or the lowest that it could get.
  std::optional<Interval> x_, layers_;
};

/// Of each shape and each row of pillars.
std::vector<Box> boxes_of(const Scene& scene);
/// The least box that holds them all, or an empty one at the origin.
Box hull(const std::vector<Box>& boxes);

}  // namespace colonnade
