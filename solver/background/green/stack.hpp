// The background for one wavenumber kx along the surface. With u = Ez and p = 1 in TE, or u = Hz and
// p = permittivity in TM, a field u(y) exp(i kx x) obeys
//   (u' / p)' + (ky^2 / p) u = 0,   ky^2 = k0^2 permittivity - kx^2,
// and u and u' / p are continuous. The Green's function g(y, y') has -delta(y - y') on the right, so that
// g = i p exp(i ky |y - y'|) / (2 ky) in a uniform medium. Every wave is measured from the face that it
// leaves, so no exponential grows, however thick or lossy a layer is.
//
// In a crystal, in TM, p is xx, and ky^2 = (xx / yy) (k0^2 yy - kx^2).
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/medium.hpp"
#include "core/polarization.hpp"

namespace colonnade {

/// u and du/dy. On a face the slope is that of the layer above.
struct Wave {
  Complex value, slope;
};

/// A component is along * du/dx + across * du/dy + plain * u.
struct ComponentRule {
  Complex plain, along, across;

  Complex of(Wave wave, Complex kx) const {
    return (plain + imaginary_unit * kx * along) * wave.value + across * wave.slope;
  }
};

/// TE: Hx = du/dy / (i k0), Hy = -du/dx / (i k0). TM: Ex = i du/dy / (k0 p), Ey = -i du/dx / (k0 p).
/// The components of the other polarization are zero.
ComponentRule component_rule(const Medium& medium, Component component, int layer);

/// The three components of u(y) exp(i kx x) at height y and x = 0.
Fields fields_of(const Medium& medium, double y, Wave wave, Complex kx);

/// The same background without the faces between equal layers. Off the real axis of kx, two such layers can
/// take opposite roots for ky, and then no reflection coefficient describes their face.
Medium without_idle_faces(const Medium& medium);

/// p: 1 in TE, and in TM the layer's permittivity, or a crystal's xx.
Complex slope_divisor(const Medium& medium, int layer);

/// k0 sqrt(permittivity), with no negative imaginary part in a passive layer.
Complex layer_wavenumber(const Medium& medium, int layer);

/// sqrt(k^2 - kx^2), outgoing or decaying for real kx, and continued from there with cuts that run straight
/// up from k and straight down from -k.
Complex outgoing_root(Complex k, Complex kx);

/// The rising wave exp(i ky (y - bottom)) and the falling wave exp(i ky (top - y)) of a layer. The one
/// that would come from infinity is zero.
std::array<Complex, 2> layer_waves(std::span<const double> faces, int layer, Complex ky, double y);

/// The sum of those two waves, with the given amplitudes.
Wave superposed(const std::array<Complex, 2>& amplitudes, const std::array<Complex, 2>& waves, Complex ky);

/// g and its derivatives in the target's height y and the source's height y'.
struct SpectralGreen {
  Complex value, by_target, by_source, by_both;
};

/// The medium must outlive this.
class StackSpectrum {
 public:
  /// The outer layers and those in `continued` take outgoing_root for ky. The others take the root that
  /// decays.
  StackSpectrum(const Medium& medium, Complex kx, std::span<const int> continued = {});

  /// Moves to another kx, without allocating.
  void tune(Complex kx);

  Complex kx() const { return kx_; }
  Complex ky(int layer) const { return layers_[layer].ky; }

  /// The total field when exp(i ky (y - origin)) comes from below, or exp(-i ky (y - origin)) from above.
  /// For an evanescent wave choose an origin near the wave's source.
  Wave plane_wave(Side from, double y, double origin = 0) const;

  /// Amplitudes of u on the outermost faces, for a wave of amplitude 1 on the face that it meets first.
  Complex reflection(Side from) const {
    return from == Side::Below ? layers_.front().up : layers_.back().down;
  }
  Complex transmission(Side from) const;

  /// At y = y' the odd derivatives are the mean of both sides, and by_both lacks its delta function.
  SpectralGreen green(double y, double source_y) const;
  /// The same, less the uniform medium's g if both heights lie in one layer.
  SpectralGreen scattered(double y, double source_y) const;

  std::array<Complex, 2> waves(int layer, double y) const {
    return layer_waves(medium_->faces, layer, ky(layer), y);
  }
  /// scattered = sum over a and b of waves(target)[a] * coupling[a][b] * waves(source)[b].
  using Coupling = std::array<std::array<Complex, 2>, 2>;
  Coupling coupling(int target_layer, int source_layer) const;

  /// The logarithm of a function whose zeros are the poles of g, and whose only other singularities are the
  /// cuts of the two outer layers. Its imaginary part is known only up to whole turns.
  Complex log_dispersion() const;

 private:
  struct Layer {
    bool continued = false;
    Complex k, stretch, divisor;
    Complex ky, admittance;          ///< The admittance is ky / p.
    Complex crossing;                ///< exp(i ky thickness), and 0 for the outer layers.
    Complex up, down;                ///< The reflection of all that lies above the top, and below the bottom.
    Complex into_above, into_below;  ///< The wave that enters the next layer, for 1 arriving at the face.
  };

  /// The rising and falling amplitudes in `target`, for a wave of 1 that reaches a face of `source`.
  std::array<Complex, 2> carried(int target, int source) const;

  const Medium* medium_;
  Complex kx_;
  std::vector<Layer> layers_;
};

}  // namespace colonnade
