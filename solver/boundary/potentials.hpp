// Within a region, with n its inward normal and G its Green's function as in
// solver/background/green/green.hpp,
//     u(r) = incident wave + integral over its boundary of (u dG/dn' / p - G q).
// Here G is the part that is singular: the wave in the source's own layer, and its images in the two nearest
// faces, each as strong as in statics. echo.hpp has the rest, which a uniform region does without.
#pragma once

#include <functional>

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
Complex static_transmission(const Medium& medium, int own, int other);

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
double smooth_end(double share);

/// Takes a site, and what its u and its q add to the field.
using Influence = std::function<void(Index site, const Jet& by_value, const Jet& by_flux)>;

/// The target may lie as near to a panel as rounding allows.
void for_potentials(const Mesh& mesh, const Target& target, const std::optional<Repetition>& repetition,
                    bool with_slopes, const Influence& influence);

}  // namespace colonnade::boundary
