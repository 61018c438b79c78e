// The TE and TM modes of one cross-section, such as the bare stack or a column through a post.
#pragma once

#include "solver/posts/waves/waves.hpp"
#include "solver/thickness/vector_modes.hpp"

namespace colonnade::posts {

/// The bases N and D.
struct Thickness {
  explicit Thickness(walls::BasisPlan plan) : basis(std::move(plan)), broken(basis) {}

  const walls::Basis basis;
  const walls::BrokenBasis broken;
};

/// Each of some waves at one height. With psi as in waves.hpp,
///     TE:  curl E = turning grad psi / kappa + kappa tangential psi z^,
///     TM:  curl E = turning (z^ x grad psi) / kappa.
struct WavesAtHeight {
  Vector tangential, axial, turning;
};
/// The height lies within the basis's span.
WavesAtHeight at_height(const Thickness& thickness, const Waves& waves, double z);

/// About the integral of each profile's |E|^2 over the elements between these heights.
std::vector<double> intensities_within(const Thickness& thickness, const Waves& waves, Interval heights);

/// k^2 times the integrals of (permittivity - bare) E against each function of N and of D, as rows.
struct ContrastLoads {
  Matrix tangential, axial;
};

class CrossSection {
 public:
  /// With a permittivity for each element. The thickness must outlive it.
  CrossSection(const Thickness& thickness, Vector permittivities);

  const Thickness& thickness;
  const Vector permittivities;
  /// TE first, and then one more of TM. Each family runs from the largest |beta| down. Im beta >= 0, but that
  /// a guided mode's may be a little less, by the error of the outer chains.
  const Waves& modes() const { return modes_; }
  bool is_bare() const {
    return std::ranges::equal(permittivities, thickness.basis.elements(), {}, {}, &walls::Element::bare);
  }
  int te_count() const { return thickness.basis.size(); }

  /// Of any waves, in this cross-section's modes.
  WallData wall_data(const Waves& waves) const;
  ContrastLoads contrast_loads(const Waves& waves) const;
  /// What an endless layer of this cross-section would add to waves of the bare stack. Each has its wave's
  /// kappa and psi, and solves curl curl w - k^2 permittivity w = k^2 (permittivity - bare) E.
  Waves added_to(const Waves& waves, const ContrastLoads& loads) const;

 private:
  Waves modes_;
  walls::TmModes tm_;
  Matrix te_duals_, contrast_mass_;
};

}  // namespace colonnade::posts
