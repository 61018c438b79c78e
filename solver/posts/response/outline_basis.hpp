// The functions on the outline of an ellipse or a rectangle, in which each mode's psi is sought.
//
// The outline is cut into elements, on each of which a parameter t runs from -1 to 1. "Value functions" are
// continuous, and stand for psi. "Slope functions" may jump, and stand for d psi / dn times the length per
// unit of t. The derivative of a value function along the outline is one of the slope functions. They are
// polynomials on a rectangle's sides and corners, and the harmonics of an ellipse's eccentric angle.
//
// The outline's two mirrors split the functions into four symmetries: those of cos(m phi) and of sin(m phi)
// for even m, and then the same for odd m. So a derivative along the outline flips a symmetry's last bit.
#pragma once

#include <array>
#include <span>

#include "solver/posts/response/blocks.hpp"
#include "solver/posts/response/wall_elements.hpp"

namespace colonnade::posts {

inline constexpr int symmetry_count = 4;

constexpr bool is_sine(int symmetry) {
  return symmetry % 2 == 1;
}
/// The orders of a symmetry run from this one in steps of 2.
constexpr int least_order(int symmetry) {
  return symmetry >= 2 ? 1 : 2 * symmetry;
}
constexpr int order_count(int symmetry, int highest) {
  return (highest + 2 - least_order(symmetry)) / 2;
}

class OutlineBasis {
 public:
  OutlineBasis(const PostOutline& outline, const WallNeeds& needs);

  const PostOutline outline;
  const WallNeeds needs;
  /// The first quarter, and then its three images.
  const std::vector<WallElement>& elements() const { return elements_; }
  std::span<const WallElement> quarter() const { return {elements_.data(), elements_.size() / 4}; }
  /// A row for each function, with its coefficients of all elements' shapes.
  const RealMatrix& values() const { return values_; }
  const RealMatrix& slopes() const { return slopes_; }
  int size() const { return values_.rows + slopes_.rows; }
  Range values_of(int symmetry) const { return value_ranges_[symmetry]; }
  Range slopes_of(int symmetry) const { return slope_ranges_[symmetry]; }
  /// So many of a symmetry's value functions have the first slope functions of the flipped symmetry as their
  /// derivatives. The only other is the constant, which is the last of symmetry 0.
  int varying(int symmetry) const { return value_ranges_[symmetry].count - (symmetry == 0 ? 1 : 0); }
  /// The slope function that is a value function's derivative, or -1 for the constant.
  int derivative_of(int value) const;

  WallNode node(int element, double t, double weight) const;
  /// Rules on the first quarter, whose weights count all four. One is for the functions times a regular wave
  /// of order up to M. The other is for them times a layer potential, which is not smooth where elements
  /// meet.
  std::vector<WallNode> smooth_rule() const;
  std::vector<WallNode> graded_rule() const;
  /// Each of some functions at each node, times the node's weight.
  RealMatrix weighted(const RealMatrix& functions, Range which, std::span<const WallNode> nodes) const;

 private:
  std::vector<WallElement> elements_;
  RealMatrix values_, slopes_;
  std::array<Range, symmetry_count> value_ranges_, slope_ranges_;
};

}  // namespace colonnade::posts
