// Within a region, with n its inward normal and G its Green's function as in
// solver/background/green/green.hpp,
//     u(r) = incident wave + integral over its boundary of (u dG/dn' / p - G q).
// Here G is the part that is singular: the wave in the source's own layer, and its images in the two nearest
// faces, each as strong as in statics. echo.hpp has the rest, which a uniform region does without.
// The unknowns are u and q of the first site, those of the second, and so on.
#pragma once

#include <functional>

#include "core/algebra/dense.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/boundary/mesh.hpp"

namespace colonnade::boundary {

/// A point of a region. Only the background has more than one layer.
struct Target {
  Point at;
  int region = background, layer = 0;
};

/// A value and its derivatives along x and y.
using Jet = std::array<Complex, 3>;

/// In statics, G in the layer `other` is this times that of a source with p = 1 in the layer `own` next to
/// it, and the image in their face has this less the source's p.
inline Complex static_transmission(const Medium& medium, int own, int other) {
  return 2.0 / (1.0 / slope_divisor(medium, own) + 1.0 / slope_divisor(medium, other));
}

/// strength (i/4) H0(k r), seen from a target or from its image.
struct Term {
  Point at;
  double flip = 1;  ///< Of y.
  Complex k, strength, divisor;
};

/// Those of a source in this layer.
std::vector<Term> terms_of(const Medium& medium, const Target& target, int source);

/// With a period, the background's terms have k = i screening, and each copy the phase of kx.
struct Repetition {
  double period = 0, kx = 0, screening = 0;
};

/// A wave of the rest of G is dropped once it has decayed by exp(-this).
inline constexpr double decay = 14;
/// Where nothing damps it, that rest falls as (k / kx)^2 of the singular terms. At a richness of 1 it is
/// followed to this many times the densest layer's k, or until it has died out across the thinnest layer.
inline constexpr double followed = 16;
double followed_wavenumber(const Medium& medium);
/// The weight of a wave at this share of the last kx. An abrupt end would leave ripples.
inline double smooth_end(double share) {
  constexpr int sharpness = 12;
  return std::exp(-decay * std::pow(share, sharpness));
}

/// Takes a site, and what its u and its q add to the field.
using Influence = std::function<void(Index site, const Jet& by_value, const Jet& by_flux)>;

/// The target may lie as near to a panel as rounding allows.
void for_potentials(const Mesh& mesh, const Target& target, const std::optional<Repetition>& repetition,
                    bool with_slopes, const Influence& influence);

/// A point on an outline belongs to the side above it, or to its right.
Target target_at(const Mesh& mesh, Point point);

/// The boundary integral. `rest` is what the background's G has beyond its singular terms.
Fields scattered_at(const Mesh& mesh, const Vector& unknowns, const Target& target, Jet rest,
                    const std::optional<Repetition>& repetition = {});

/// The power that flows into the shapes that absorb, but for those of the region `skipped`.
double absorbed_in_shapes(const Mesh& mesh, const Vector& unknowns, int skipped = background);

/// In wavelengths, from a device to the levels at which its plane waves are taken. The sites' spacing has
/// faded from the field by then.
inline constexpr double room = 0.3;
/// Without `inside`.
Footprint footprint_of(const Medium& medium, const Scene& scene);

}  // namespace colonnade::boundary
