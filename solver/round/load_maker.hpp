// An objective's measurements as loads, and what they read without the device.
#pragma once

#include "solver/round/incident.hpp"

namespace colonnade::round {

/// Where light leaves at an angle from +y, in radians.
struct Direction {
  Direction(const Stack& stack, double angle);

  bool is_open() const { return index > 0; }
  /// The factors that turn an order's density of U on the face into the measurements, in wavelengths.
  Polarized cone_factors(int order) const;
  Complex in_plane_factor(int order) const;

  Side side;
  double index, kappa, sine, cosine;  ///< `sine` has the sign of x, and `cosine` none.
  Complex phase;                      ///< It refers the wave to the origin.
};

/// The model and the setting must outlive it.
class LoadMaker {
 public:
  LoadMaker(Model& model, const Setting& setting, double level)
      : model_(model), setting_(setting), level_(level), unit_(model.frame.wavelength) {}

  /// Null for a dipole in the frame, whose field is all in the unknowns.
  std::unique_ptr<Incident> incident(const SourceSpec& source) const;
  Loads source(const SourceSpec& source, const Incident* incident, int order) const;
  Loads measurement(const Measurement& measurement, int order) const;
  /// What the bare background gives the measurement. 0 if that lies in the frame.
  Complex direct(const Measurement& measurement, const SourceSpec& source, const Incident& incident) const;

 private:
  bool holds(double y) const { return contains(model_.stack.span, y); }
  Loads probe(const Probe& probe, int order) const;
  Loads dipole(const Dipole& dipole, int order) const;
  /// The sum over one ray's polarizations of `factors` times the U that leaves.
  Loads leaving(const Direction& direction, const Polarized& factors, int order) const;
  Complex beam_overlap(const BeamOverlap& beam, const SourceSpec& source, const Incident& incident) const;

  Model& model_;
  const Setting& setting_;
  double level_, unit_;
};

}  // namespace colonnade::round
