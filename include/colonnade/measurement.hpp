// What an objective can measure. Each measurement is one complex amplitude, linear in the field.
// Lengths are in the job's unit, and angles in degrees. Powers are per unit length along z, in units
// where a plane wave of amplitude 1 in vacuum brings 1 for each unit of width. In an axisymmetric job
// they are whole powers, that wave brings 1 for each unit of area, and a FarField is per steradian.
#pragma once

#include <variant>

#include "colonnade/types.hpp"

namespace colonnade {

/// The half-spaces under and over the device and all layers of the background.
enum class Side { Below, Above };

/// The two ends of a waveguide.
enum class End { Left, Right };

/// One component of the total field at a point. Those that the polarization lacks are zero.
struct PointField {
  Point at;
  Component component = Component::Ez;
  bool operator==(const PointField&) const = default;
};

/// The amplitude c of a Gaussian beam that leaves the device. |c|^2 is the power in that beam.
struct BeamOverlap {
  Point center;
  double waist = 0;  ///< Along x through the centre, the field is exp(-x^2 / waist^2).
  double angle = 0;  ///< From the normal. A positive angle leans towards +x, on either side.
  Side towards = Side::Above;
  bool operator==(const BeamOverlap&) const = default;
};

/// The amplitude c of the light that leaves in one direction. |c|^2 is the power per radian.
/// It leaves out an incident plane wave and its reflection, which have no finite power.
struct FarField {
  double angle = 0;  ///< From +y towards +x: 0 is up, and 180 is down.
  bool operator==(const FarField&) const = default;
};

/// The amplitude c of a guided mode of the background that leaves the device. |c|^2 is its power.
struct ModeAmplitude {
  int order = 0;
  End towards = End::Right;
  bool operator==(const ModeAmplitude&) const = default;
};

/// The amplitude c of a diffraction order, in a job with a period. |c|^2 is its efficiency, and the phase of
/// c is that of its Ez or Hz at the origin. It is 0 for an order that does not travel.
struct OrderAmplitude {
  int order = 0;  ///< Its kx is the source's and so many times 2 pi / period.
  Side towards = Side::Above;
  bool operator==(const OrderAmplitude&) const = default;
};

/// In a case whose source is a dipole, Re c is all the power that it emits, with the device in place.
/// Im c means nothing. Ask for `DipolePower{}`: Colonnade fills in the dipole.
struct DipolePower {
  Point at;
  double angle = 0;
  bool operator==(const DipolePower&) const = default;
};

/// One component of the total field at [at.x, at.y, z], in an axisymmetric or a "3d" job.
struct SpaceField {
  Point at;
  double z = 0;
  Component component = Component::Ex;
  bool operator==(const SpaceField&) const = default;
};

/// In an axisymmetric job, the amplitude c of the light that leaves on a cone round the axis. The sum of
/// |c|^2 over both polarizations and all orders is the power per radian of `angle`.
struct ConeWave {
  double angle = 0;                              ///< From +y: 0 is up, and 180 is down.
  int order = 1;                                 ///< Azimuthal.
  Polarization polarization = Polarization::TE;  ///< In TE, E runs round the cone.
  bool operator==(const ConeWave&) const = default;
};

/// In a "3d" job with a period, the amplitude c of one polarization of a diffraction order. |c|^2 is its
/// efficiency, and the phase of c is that of its E at the origin. It is 0 for an order that does not travel.
struct CrossedOrder {
  int m = 0, n = 0;  ///< It adds so many of each reciprocal vector to the source's.
  Side towards = Side::Above;
  Complex x = 1, y = 0;  ///< The unit vector of that polarization, along the order's own x and y.
  bool operator==(const CrossedOrder&) const = default;
};

using Measurement = std::variant<PointField, BeamOverlap, FarField, ModeAmplitude, OrderAmplitude,
                                 DipolePower, SpaceField, ConeWave, CrossedOrder>;

}  // namespace colonnade
