// Quadratures over the plane of wavenumbers, kappa dkappa dazimuth / (2 pi)^2, for an integrand that is the
// product of two factors. One depends on the azimuth, and is smooth. It is summed round some rings, of real
// kappa. The other is the stack's answer, with its poles and branch points. It is summed over radial nodes,
// which may be many more and lie off the real axis. The rings' sums are interpolated to those.
#pragma once

#include <optional>
#include <span>

#include "core/fourier/plane_sum.hpp"

namespace colonnade::posts {

/// The headings of one kappa. A negative kappa sends each wave against its heading.
struct Ring {
  double kappa = 0;
  Index count = 0;                     ///< Of the nodes on each arc.
  double middle = 0, half_width = pi;  ///< Of the arc, in radians.
  bool is_cut = false;                 ///< Whether the integrand ends abruptly there, and needs Gauss's rule.
  bool has_opposite = false;           ///< Whether a second arc lies opposite.
  double flat = 0, softness = 0;       ///< An arc of some softness fades out, as `faded` has it.

  Index size() const { return has_opposite ? 2 * count : count; }
  /// Sets the unit headings and their weights.
  void lay_out(std::span<Point> headings, std::span<float> weights) const;
};

/// A window that falls smoothly from 1 to 0, and is one half at `flat`.
inline double faded(double offset, double flat, double softness) {
  return std::erfc((offset - flat) / softness) / 2;
}

/// A window round a point of stationary phase, where the phase goes as (offset / zone)^2 / 2. It leaves the
/// integral as it is, to `folds` e-folds, wherever within `doubt` that point lies.
struct FresnelWindow {
  FresnelWindow(double zone, double doubt, double folds)
      : flat(doubt + 2 * std::sqrt(folds) * zone),
        softness(std::numbers::sqrt2 * zone),
        half_width(flat + std::sqrt(folds) * softness) {}
  double flat, softness, half_width;
};

/// The distances along the layers that an integrand's waves travel: `offset`, and up to `radius` more.
struct Travel {
  Point offset;
  double radius = 0;
  int orders = 0;  ///< Of the azimuthal harmonics that it has even at kappa = 0.

  double furthest() const { return std::hypot(offset.x, offset.y) + radius; }
};

/// The whole ring.
Ring whole_ring(double kappa, const Travel& travel, double folds);
/// The same, or if they need fewer nodes, the two arcs whose waves travel along the offset and against it.
Ring leanest_ring(double kappa, const Travel& travel, double folds);
/// An arc on which the integrand turns by at most `rate` radians for each radian.
Ring arc_of(double kappa, double middle, double half_width, double rate, bool is_cut);

struct RadialNode {
  Complex kappa, weight;
};

struct RingRule {
  std::vector<Ring> rings;
  std::vector<RadialNode>
      nodes;  ///< By rising real part. Each has the ring of its number, but for `stencil`.
  /// Between rings that are `step` apart.
  std::optional<Stencil> stencil{};
  double step = 0;

  /// Adds a node for dkappa that has a ring of its own.
  void add(const Ring& ring, double weight) {
    rings.push_back(ring);
    add_node(ring.kappa, weight);
  }
  void add_node(Complex kappa, Complex weight) { nodes.push_back({kappa, weight * kappa / (4 * pi * pi)}); }
  /// Adds even rings for all of the nodes.
  void add_even_rings(double ring_step, const Travel& travel, double folds);

  /// The rings that a node takes, with their shares.
  struct Shares {
    Index first = 0;
    int count = 1;
    std::array<std::complex<float>, Stencil::most_taps> weights{1};
  };
  Shares shares_of(Index node) const;
  /// Of all the rings' headings. Throws InputError if they are too many.
  double size() const;
  /// It holds the wavenumbers of the first `count` rings.
  Box band(Index count) const;
  /// Those rings as the lots of a sum.
  WaveTerms terms(Index count, Index width, decltype(WaveTerms::fill) fill) const;
};

/// How an entire function of kappa grows that has crossed some layers: as exp(thickness |kz|).
struct Growth {
  double thickness = 0, k = 0;  ///< k is the largest of those layers'.
};

/// The step in kappa at which Stencil::band_limited interpolates the spectrum of sources within a distance.
double kappa_step(double distance, Growth growth, double folds);

/// Throws InputError if a sum needs more than so many radial nodes or rings.
void require_few_nodes(double count);

}  // namespace colonnade::posts
