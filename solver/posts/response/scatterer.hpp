// One post's response T: the waves that leave it for those that fall on it, as in waves/multipoles.hpp.
//
// Inside the post, the scattered field is w + h. Here w is what an endless layer of the post's cross-section
// would add to the wave E that falls on it, and h is a sum of that cross-section's modes. For a mode of the
// bare stack, w = -E. On the wall, w + h equals the modes that leave. With the wall's integral {,} of
// waves/waves.hpp, the current of wave j tested by wave i is
//     T_ij = k^2 times the integral over the post of (permittivity - bare) E_i . (E_j + w_j), + {w_i, h_j}.
#pragma once

#include <memory>
#include <mutex>

#include "core/post_outline.hpp"
#include "solver/posts/waves/cross_section.hpp"
#include "solver/posts/waves/multipoles.hpp"

namespace colonnade::posts {

class OutlinePost;
class WallTables;

/// A wall between two cross-sections, whatever its outline, and the waves from outside.
struct Wall {
  /// `light` and both cross-sections must outlive it.
  Wall(const CrossSection& inner, const CrossSection& outer, const Waves& light);

  const CrossSection &inner, &outer;
  const Waves& light;
  Waves added;  ///< w within the wall, for each wave of `light`.
  /// In the outer cross-section's modes: the inner modes, and w inside and outside the wall.
  WallData modes, added_inside, added_outside;
  /// [i][j] is k^2 times the integral over z of (inner - bare) E_i (E_j + w_j), of the profiles of `light`.
  Matrix tangential_overlaps, axial_overlaps;

  /// What its ellipses and rectangles share. It is made when first asked for, by any thread.
  const WallTables& tables() const;

 private:
  mutable std::once_flag tabulated_;
  mutable std::shared_ptr<const WallTables> tables_;
};

/// What stands at one place, before it is rotated. The outline is that of its outermost wall.
struct Body : PostOutline {
  /// From the outside in. Only a circle has several, as the steps of a taper.
  struct Step {
    const Wall* wall;
    double inset = 0;  ///< From the outermost wall.
  };
  std::vector<Step> steps;
};

/// The field of one post at some place in its own frame, as potentials of waves.
struct LocalWaves {
  const Waves* waves;
  /// psi and its slopes along x and y, for each wave.
  std::vector<std::array<Complex, 3>> potentials;
};

class Scatterer {
 public:
  virtual ~Scatterer() = default;

  /// Each row of `falling` is a list of amplitudes, with the waves from outside or without them. A row of the
  /// result is what leaves for it, with or without. The post is not rotated. Safe to call from many threads.
  virtual Matrix scatter(const Matrix& falling, bool with_light) const = 0;
  /// The field of the post's current under one such row, at each point, as a sum of these parts.
  /// Within the outline it leaves out the part -E for the bare modes. So there, the total field is these
  /// parts and the light from outside alone. Outside the outline it is the modes that leave, however near.
  virtual std::vector<std::vector<LocalWaves>> fields(const Vector& falling,
                                                      std::span<const Point> points) const = 0;
  /// Null for a circle. Any other post can take loads on its wall, from close neighbours and from dipoles.
  virtual const OutlinePost* as_outline() const { return nullptr; }
};

/// `scales` belong to the bare modes, and give the orders. Its radius holds the body. The body's walls must
/// outlive the result. `richness` is as in plan.hpp.
std::unique_ptr<Scatterer> make_scatterer(const Body& body, const ModeScales& scales, double richness);

}  // namespace colonnade::posts
