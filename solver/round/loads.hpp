// The loads of sources and measurements, for one azimuthal order.
//
// A wave from outside is a current on the two outer faces, such that the outer chains and the current
// together give the bare background's exact field there. It is 2 i Y U where the wave comes in, and otherwise
// only makes up for the chains' reflection. So the same functional of a scattered field is exact too, at any
// angle: it is -2 i Y times the U that leaves with that kappa. Beyond the frame the current's integral is
// Lommel's, and a load on the last wall.
#pragma once

#include "solver/chain/chain_field.hpp"
#include "solver/round/model.hpp"

namespace colonnade::round {

/// r J_r and J_phi on the lower face, and the same on the upper one.
using walls::Channels;

/// The sum of the field's components at a point, each times its weight.
struct Probe {
  double radius = 0, y = 0;
  Cylindrical weights{};
  bool smeared = false;  ///< As in Basis::smeared_at.
};

using walls::BoxValues;
using Loads = walls::LoadsWith<Probe>;

/// Of waves that come in by one face.
Loads wave_loads(const Model& model, const Harmonic& harmonic, Side from, const std::vector<Ray>& rays);

/// The waves that a scattered field sends out. The model and the harmonic must outlive it.
class Spectrum {
 public:
  /// For kappa up to `limit`.
  Spectrum(const Model& model, const Harmonic& harmonic, const BoxValues& scattered, double limit);

  double limit() const { return limit_; }
  /// The density of U on a face. `waves` must be tuned to kappa. Safe to call from many threads.
  Polarized at(const StackWaves& waves, Side side, Complex kappa) const;

 private:
  const Model& model_;
  const Harmonic& harmonic_;
  double limit_;
  Axis axis_;
  RadiusBessels rim_;
  std::array<std::vector<Vector>, 2> sums_;  ///< With J_(m - 1) and with J_(m + 1), for each face.
  Vector end_;
};

}  // namespace colonnade::round
