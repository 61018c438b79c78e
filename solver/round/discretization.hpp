// One round device in one basis. A source is a sum over azimuthal orders, and each order is a chain of
// its own. A measurement is c = c0 + the sum over the orders of load(field) - load(the bare background's
// field).
#pragma once

#include "solver/round/annulus.hpp"
#include "solver/round/load_maker.hpp"

namespace colonnade::round {

/// A light's field of one order.
struct SolvedOrder {
  std::shared_ptr<const RoundChain> chain;
  const Loads* loads = nullptr;
  ChainField field;
  BoxValues traces{};

  Solved solved() const { return {*loads, field}; }
  /// Every member of the team calls it.
  Complex measure(const Loads& measurement, const Team& team) const;
};

std::unique_ptr<Discretization> discretize(Setting setting, double level);
/// Solves the first light, for its field at points of the frame. Here and below, those are in wavelengths.
std::vector<SpaceFields> fields_within(Setting setting, double level, const Edges& edges,
                                       std::span<const SpacePoint> points);
std::vector<SpaceFields> fields_in_frame(const std::vector<SolvedOrder>& orders,
                                         std::span<const SpacePoint> points);

/// The orders hold the whole chain's fields and the scattered field's traces. All else must outlive the case.
std::unique_ptr<SolvedCase> solved_case(const Setting& setting, std::size_t light, const Edges& edges,
                                        double level, const LoadMaker& maker, const Incident* incident,
                                        std::vector<SolvedOrder> orders);

}  // namespace colonnade::round
