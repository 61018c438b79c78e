// A cross-section's modes, packed for the kernels. They are found once and serve every design.
#pragma once

#include <deque>
#include <map>

#include "solver/chain/packing.hpp"
#include "solver/thickness/vector_modes.hpp"

namespace colonnade::walls {

/// Calls fill(packing, memory) on so many zeroed vectors in each precision.
template <class Fill>
Precisions<Buffer> packed(const Packings& packings, Index vectors, const Fill& fill) {
  Precisions<Buffer> both{packings.single.vectors(vectors), packings.twice.vectors(vectors)};
  fill(packings.single, both.single.as<float>());
  fill(packings.twice, both.twice.as<double>());
  return both;
}

class Section {
 public:
  /// No segment may be longer than `longest`.
  Section(int number, const Basis& basis, const Packings& packings, Vector permittivities, double longest);

  const int number;
  const Vector permittivities;  ///< Of each element.
  const Modes modes;
  Vector endless;  ///< -i beta: what each mode sees of a segment without end.

  /// The longest segment that stays clear of the poles of its two ends' coupling.
  double longest() const { return longest_; }
  /// Of the polynomials along a segment, for the rounding of this precision.
  template <class Real>
  int degree(double length) const {
    const auto part = static_cast<std::size_t>(length / longest_ * length_classes);
    return degrees_.in<Real>()[std::min(part, length_classes - 1)];
  }
  template <class Real>
  const Real* squares() const {
    return packed_.in<Real>().template as<Real>();
  }
  /// The rows of V at the channels of lanes/kernels.hpp.
  template <class Real>
  const Real* channels() const {
    return channels_.in<Real>().template as<Real>();
  }

 private:
  static constexpr std::size_t length_classes = 8;

  double longest_;
  Precisions<std::array<int, length_classes>> degrees_{};
  Precisions<Buffer> packed_, channels_;
};

/// The Legendre terms of a load. They follow it over Frame::longest to 4e-4 in single precision, and 4e-6 in
/// double.
template <class Real>
inline constexpr int load_terms = std::is_same_v<Real, float> ? 6 : lanes::most_terms;
/// The highest degree that any segment gets.
inline constexpr int most_degree = 96;

/// The cross-sections that have been met so far. They never move.
class Sections {
 public:
  Sections(const Basis& basis, double longest);

  const Basis& basis() const { return basis_; }
  const Packings& packings() const { return packings_; }
  const Section& bare() const { return sections_.front(); }
  const Section& with(const Vector& permittivities);

 private:
  const Basis& basis_;
  double longest_;
  Packings packings_;
  std::deque<Section> sections_;
  std::map<std::vector<double>, int> numbers_;
};

}  // namespace colonnade::walls
