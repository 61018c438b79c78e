// A dipole's current J in or near one post. In the cross-section that is at its place r0, it sends out each
// mode j as the "direct field"
//     psi_j = (i / 4) (s0 + s1 d / dx0 + s2 d / dy0) H_0(beta_j |r - r0|),
// where J . E = s0 psi + s1 d psi / dx + s2 d psi / dy for that mode.
#pragma once

#include "solver/posts/waves/cross_section.hpp"

namespace colonnade::posts {

struct LocalWaves;

struct PointCurrent {
  const Thickness* thickness = nullptr;
  SpacePoint at;  ///< In the post's own frame, like the moment.
  std::array<Complex, 3> moment;

  /// s0, s1 and s2 for each wave. Across the thickness the current is spread by Basis::smeared_at.
  std::vector<std::array<Complex, 3>> tested_by(const Waves& waves) const;
};

/// One post alone under a point current.
class DrivenPost {
 public:
  virtual ~DrivenPost() = default;

  /// The amplitudes t of the post's current, with the waves from outside. For a source within the outline,
  /// the modes are those of the whole field outside it.
  virtual Vector leaving() const = 0;
  /// As Scatterer::fields. The total field is these parts, and the direct field in the source's own
  /// cross-section.
  virtual std::vector<std::vector<LocalWaves>> fields(std::span<const Point> points) const = 0;
};

}  // namespace colonnade::posts
