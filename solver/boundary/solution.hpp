// A case that the boundary solver has solved. Round the device the field is the boundary integral itself, and
// further away it comes from that integral's plane waves.
#pragma once

#include <map>
#include <mutex>

#include "solver/boundary/echo.hpp"
#include "solver/interface/solved_finite.hpp"

namespace colonnade::boundary {

/// The region that a light starts in, and its field if that region had no boundary.
struct Incident {
  Incident(const Mesh& mesh, const Setting& setting, const Light& light);

  int region = background;
  std::shared_ptr<const Source> source;
};

class BoundarySolution final : public SolvedFinite {
 public:
  /// All arguments but the last two must outlive this.
  BoundarySolution(const Setting& setting, const Light& light, const Edges& edges, const Mesh& mesh,
                   const Echo& echo, Incident incident, Vector unknowns);

  /// What an objective sees.
  Complex amplitude(const Measurement& measurement) const;

  bool scatters() const override { return true; }
  bool includes_source() const override { return incident_.region != background; }
  const Footprint& footprint() const override { return footprint_; }

  std::unique_ptr<Waves> far_waves(const WaveRule& rule) const override {
    return near_waves(rule, {-HUGE_VAL, HUGE_VAL});
  }
  std::unique_ptr<Waves> near_waves(const WaveRule& rule, Interval x) const override;
  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const override;
  std::vector<Fields> measured_at(std::span<const Point> points) const override;
  std::vector<bool> better_measured(std::span<const Point> points) const override {
    return std::vector<bool>(points.size());
  }

  Radiator radiator(double limit) const override;
  std::array<Complex, 2> mode_amplitude(const ModeAmplitude& mode) const override { return leaving(mode); }
  double dipole_power(double bare) const override;
  double absorbed(const PowerFlows& flows) const override;

 private:
  struct Contour {
    std::vector<ContourNode> nodes;
    Vector moments;
  };

  /// The transforms of the field of the sites within `x`, on the footprint's two levels.
  std::array<Complex, 2> on_levels(const StackSpectrum& stack, double origin, Interval x) const;
  /// One that serves these x.
  const Contour& contour_for(std::span<const double> x) const;
  /// The field at one height, less the incident light if `scattered`.
  std::vector<Fields> level(std::span<const double> x, double y, bool scattered) const;
  /// The integral over the outlines of (u dphi/dn / p - phi q), for a wave phi of the bare background.
  Complex paired_with(const std::function<Fields(Point)>& wave) const;
  /// The scattered field's share in a measurement other than a PointField, and the rest.
  std::array<Complex, 2> leaving(const Measurement& measurement) const;

  const Mesh& mesh_;
  const Echo& echo_;
  const Medium& stack_;
  Incident incident_;
  Vector unknowns_;
  Footprint footprint_;
  mutable std::mutex mutex_;
  mutable std::map<int, Contour> contours_;  ///< By the octave of their reach.
};

}  // namespace colonnade::boundary
