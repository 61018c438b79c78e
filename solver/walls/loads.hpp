// The loads of a cylindrical device's sources and measurements.
//
// A wave phi from outside is known exactly in the bare background. The unknown Z is the scattered field W
// outside the frame's box and W + phi within it, so phi enters only where the outside meets the box:
//     load(v) = B_outside(v, phi on the box's boundary) + integral round the box of v a dphi/dn,
// with B the bilinear form of basis.hpp. Along x that is a function on four nodes, the channels. On the end
// walls it is a vector. The same functional of W is the integral of a (W dphi/dn - phi dW/dn) round the box,
// which by Green's identity is what phi's own source would measure. So nothing is propagated through the
// outer chains: far, grazing and guided light is as exact as the field on the box.
#pragma once

#include "solver/chain/chain_field.hpp"

namespace colonnade::walls {

/// Takes w0 u + a (w1 du/dy + w2 du/dx) at a point of the frame, from the right of its wall.
struct PointLoad {
  Point at;
  std::array<Complex, 3> weights{};
};
using Loads = LoadsWith<PointLoad>;

/// The same functional for even fields, on the right half alone.
Loads folded(const Loads& loads);

/// A face's two channels, from the wave's value, its a dphi/dn, and its second derivative along x.
std::array<Complex, 2> face_loads(const Basis& basis, Side side, Complex value, Complex flux,
                                  Complex curvature);

/// A point's load is `value` . amplitudes + `slope` . their slopes.
struct PointWeights {
  Vector value, slope;
};
PointWeights weights_of(const PointLoad& point, const Basis& basis, const Section& section);

/// Makes loads. The arguments must outlive it.
class LoadMaker {
 public:
  LoadMaker(const Medium& medium, const Frame& frame, const Sections& sections)
      : medium_(medium), frame_(frame), sections_(sections) {}

  /// Whether it lies in the box. Its field is then all in the unknown, and it has no bare part.
  bool holds(const SourceSpec& source) const {
    const auto* dipole = std::get_if<Dipole>(&source);
    return dipole != nullptr && frame_.holds(dipole->at);
  }

  Loads source(const Light& light) const {
    const auto* emitter = std::get_if<Dipole>(&light.spec);
    return emitter != nullptr ? dipole(emitter->at, emitter->angle, 1) : wave(*light.source, 1);
  }
  Loads measurement(const Measurement& measurement) const;
  /// What the bare background gives the measurement. 0 if either lies in the box.
  Complex direct(const Measurement& measurement, const Light& light) const;

 private:
  /// A wave's fields on a line in the job's unit, for each of some heights.
  using Sampler = std::function<std::vector<Fields>(Line, std::span<const double>)>;

  Loads wave(const Sampler& sampler, Complex factor) const;
  Loads wave(const Source& source, Complex factor) const {
    return wave([&](Line line, std::span<const double> heights) { return source.rows(line, heights); },
                factor);
  }
  /// The functional that adds up the members of Fields, each times its strength.
  Loads point(Point at, const std::array<Complex, 3>& strengths) const;
  Loads dipole(Point at, double angle, Complex factor) const {
    if (medium_.polarization == Polarization::TE) return point(at, {factor, 0, 0});
    return point(at, {0, -factor * std::sin(angle), -factor * std::cos(angle)});
  }
  double decay(const Measurement& measurement) const;

  const Medium& medium_;
  const Frame& frame_;
  const Sections& sections_;
};

/// A dipole emits this times the imaginary part of what its own load takes from the field.
inline double dipole_power_factor(const Medium& medium) {
  return duality_sign(medium.polarization) / medium.wavenumber();
}

}  // namespace colonnade::walls
