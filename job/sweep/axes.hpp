// The numbers that a sweep varies, and the points that their combinations make.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

struct SweepAxis {
  std::string path;  ///< Such as design.0.y.1.
  std::vector<double> values;
  bool operator==(const SweepAxis&) const = default;
};

/// Reads PATH=FROM:TO:COUNT or PATH=A,B,C. Throws InputError.
SweepAxis parse_axis(std::string_view text);

/// Every combination of the axes' values, numbered so that the first axis changes most slowly.
class SweepPoints {
 public:
  /// Throws InputError for an empty or a repeated axis, a value that is not finite, or too many points.
  explicit SweepPoints(std::vector<SweepAxis> axes);

  const std::vector<SweepAxis>& axes() const { return axes_; }
  std::size_t size() const { return size_; }
  /// A value for each axis.
  std::vector<double> at(std::size_t point) const;
  /// Such as "wavelength=1.55, source.angle=8".
  std::string describe(std::size_t point) const;
  /// Throws InputError where so many cases at each point make too long a table.
  void limit_rows(std::size_t cases) const;

 private:
  std::vector<SweepAxis> axes_;
  std::size_t size_ = 1;
};

/// Throws InputError. `why` ends the sentence "cannot vary PATH: ".
[[noreturn]] void refuse_axis(std::string_view path, const std::string& why);

}  // namespace colonnade
