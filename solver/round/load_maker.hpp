// An objective's measurements as loads, and what they read without the device.
#pragma once

#include "solver/round/incident.hpp"

namespace colonnade::round {

/// Where light leaves at an angle from +y, in radians.
struct Direction {
  Direction(const Stack& stack, double angle)
      : side(std::cos(angle) >= 0 ? Side::Above : Side::Below),
        index(stack.opening(side) / wavenumber),
        kappa(stack.clear_of_grazing(stack.opening(side) * std::abs(std::sin(angle))).real()),
        sine(is_open() ? std::copysign(kappa / stack.opening(side), std::sin(angle)) : 0),
        cosine(std::sqrt(1 - sine * sine)),
        phase(std::polar(1.0, -outward(side) * stack.opening(side) * cosine * stack.face(side))) {}

  bool is_open() const { return index > 0; }
  /// The factors that turn an order's density of U on the face into the measurements, in wavelengths.
  Polarized cone_factors(int order) const {
    const Complex common = wavenumber * index * std::sqrt(turn(order) * index * std::abs(sine)) * phase;
    return {common * cosine, common};
  }
  Complex in_plane_factor(int order) const {
    return wavenumber * index * std::sqrt(index) * phase *
           std::polar(1.0, (sine < 0 ? 1 : -1) * (order - 1) * pi / 2);
  }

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
  std::unique_ptr<Incident> incident(const SourceSpec& source) const {
    const auto* dipole = std::get_if<Dipole>(&source);
    return dipole != nullptr && holds(dipole->at.y / unit_) ? nullptr
                                                            : Incident::of(source, model_.stack, unit_);
  }
  Loads source(const SourceSpec& source, const Incident* incident, int order) const;
  Loads measurement(const Measurement& measurement, int order) const;
  /// What the bare background gives the measurement. 0 if that lies in the frame.
  Complex direct(const Measurement& measurement, const SourceSpec& source, const Incident& incident) const;

 private:
  bool holds(double y) const { return contains(model_.stack.span, y); }
  Loads probe(const Probe& probe, int order) const {
    if (holds(probe.y)) return {{}, {probe}};
    return wave_loads(model_, model_.harmonic(order), model_.stack.side_of(probe.y),
                      probe_rays(model_.stack, order, probe, model_.radius()));
  }
  Loads dipole(const Dipole& dipole, int order) const;
  /// The sum over one ray's polarizations of `factors` times the U that leaves.
  Loads leaving(const Direction& direction, const Polarized& factors, int order) const;
  Complex beam_overlap(const BeamOverlap& beam, const SourceSpec& source, const Incident& incident) const;

  Model& model_;
  const Setting& setting_;
  double level_, unit_;
};

}  // namespace colonnade::round
