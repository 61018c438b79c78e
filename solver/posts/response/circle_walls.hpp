// The response T of a circular post, for one order m >= 0. It is symmetric, since here a TM wave's psi goes
// as cos(m phi), a TE wave's as sin(m phi), and each is its own test. At m = 0 both go as 1.
//
// The walls are crossed from the inside out. Within a wall, the modes' values and slopes are linear in the
// amplitudes of that ring's regular modes and of the light. Beyond it they split into regular modes and modes
// that leave, and one solve makes the former the new unknowns. Beyond the last wall they are what falls.
//
// By the symmetry, T x is all waves' currents tested by the one combination x. So a few products with T cost
// little more than the solve, however many waves of light there are.
#pragma once

#include "solver/posts/response/scatterer.hpp"

namespace colonnade::posts {

class CircleWalls {
 public:
  /// `scales` must outlive it.
  CircleWalls(const Body& body, const ModeScales& scales);

  /// T, of the modes alone or with the light.
  Matrix response(int order, bool with_light) const;
  /// A row T x for each row x of `falling`, which may have the light or not.
  Matrix times(int order, const Matrix& falling, bool with_light) const;

 private:
  /// A function of the radius and its slope, for each of some waves.
  struct Radials {
    Vector values, slopes;
  };
  /// J_m and H_m of some waves at one radius, for all orders. They lack the factors exp(+-Im kappa r).
  struct Cylinders {
    Cylinders(const Vector& kappa, double radius, int orders);
    double size(int wave, int order) const { return std::sqrt(std::norm(h[wave][order])); }
    /// The regular modes and those that leave, with the scales of this circle as in multipoles.hpp.
    std::array<Radials, 2> scaled(int order) const;

    const Vector& kappa;
    Matrix j, h;
  };
  struct Step {
    const Wall& wall;
    double radius;
    Cylinders inside, outside, light;  ///< The light's J has its factor.
  };

  /// For each mode beyond a wall: the scale of the next circle, over that of the wall.
  std::vector<double> scale_ratios(std::size_t step, int order) const;
  /// The tests are the rows of `light`, and with them the rows of `modes`, or else each mode by itself first.
  Matrix crossed(int order, const Matrix* modes, const Matrix& light, bool with_light) const;
  /// Adds the currents that the light itself drives at a wall and within it, and what w lacks on the wall.
  void add_light(std::size_t step, int order, const Matrix& tests, WallData& field, Matrix& tested) const;

  const ModeScales& scales_;
  std::vector<Step> steps_;  ///< From the inside out.
};

}  // namespace colonnade::posts
