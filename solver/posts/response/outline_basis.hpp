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

#include "core/post_outline.hpp"
#include "solver/posts/response/blocks.hpp"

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

/// A point of a quadrature on the outline.
struct WallNode {
  int element = 0;
  double t = 0, weight = 0;
  Point at;
  Point normal;  ///< Outward, and as long as the outline is per unit of t.
};

/// A straight piece, at centre + t axes, or an arc, at centre + axes (cos, sin)((1 + t) pi / 4).
struct WallElement {
  bool is_arc = false;
  Point centre, axes;
  double turning = 1;  ///< 1 if t runs anticlockwise round the post, or else -1.
  int degree = 0;  ///< Of the Legendre polynomials P_n(t) that the functions are written in, its "shapes".
  int first_shape = 0;
  int functions = 0;  ///< The degree of the value functions, counted over the element and its mirror image.
  bool mirror_before = false, mirror_after = false;  ///< Whether it starts or ends on a mirror.

  Point at(double t) const;
  /// Its `element` and `weight` are left unset.
  WallNode node(double t) const;
  /// At most half of its length.
  double most_speed() const;
  /// Of the place nearest to a point, to within a small part of their distance.
  double nearest(Point point) const;
};

/// The highest refractive index of a dielectric, and at least 1. Light does not enter a metal.
double densest_index(const Vector& permittivities);

/// What sets the number of functions.
struct WallNeeds {
  double index = 1;  ///< The highest refractive index on either side of the wall.
  int orders = 0;    ///< M.
  double richness = 1;
};

/// The elements of the quarter with x and y positive.
std::vector<WallElement> quarter_of(const PostOutline& outline, const WallNeeds& needs);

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
