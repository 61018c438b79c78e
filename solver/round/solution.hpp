// A solved case of a round device. Within the frame the field comes from the segments, and well beyond
// its faces from the waves that leave. For points between those, or beside the frame, the case is solved
// again in a frame that holds them.
#pragma once

#include <deque>

#include "solver/round/discretization.hpp"

namespace colonnade::round {

/// The points are in wavelengths.
std::vector<SpaceFields> fields_in_frame(const std::vector<SolvedOrder>& orders,
                                         std::span<const SpacePoint> points);

class RoundSolution final : public SolvedRound {
 public:
  /// The orders hold the whole chain's fields, and the traces of the scattered field. All else must outlive
  /// it.
  RoundSolution(const Setting& setting, std::size_t light, const Edges& edges, double level,
                const LoadMaker& gauges, const Incident* incident, std::vector<SolvedOrder> orders);

  const Footprint& footprint() const override { return footprint_; }
  std::vector<SpaceFields> fields_at(std::span<const SpacePoint> points) const override;
  std::vector<ConeLight> leaving(std::span<const double> angles) const override;
  double open_index(Side side) const override { return model_.stack.opening(side) / wavenumber; }
  RoundPower power() const override;
  double power_on(Interval radii, double y) const override;
  int highest_order(double radius) const override;

 private:
  /// These take points in wavelengths.
  std::vector<SpaceFields> beyond(Side side, std::span<const SpacePoint> points) const;
  std::vector<SpaceFields> solved_again(std::span<const SpacePoint> points) const;

  /// Makes the spectra reach so far.
  void extend_spectra(double limit) const;
  double emitted() const;
  std::optional<double> absorbed_in_shapes() const;
  void add_guided(RoundPower& power) const;

  std::size_t light_;
  double level_, unit_;
  const LoadMaker& maker_;
  const Incident* incident_;
  std::vector<SolvedOrder> orders_;
  const Model& model_;
  Footprint footprint_;
  mutable std::deque<Spectrum> spectra_;  ///< For each order.
};

}  // namespace colonnade::round
