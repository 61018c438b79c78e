// Where the power of a body of revolution goes. Up and down are integrals of the far field, guided light is
// taken from the modes that leave, and absorption from the field in the shapes, so that their sum tests the
// solution.
#pragma once

#include "monitors/monitor.hpp"
#include "solver/interface/solved_round.hpp"

namespace colonnade {

std::optional<PowerBalance> body_balance(const SolvedRound& body);

/// The power that flows along y, for each unit of area.
double upward_flux(const SpaceFields& field);

/// The power through a segment that is turned round the axis: upwards, or outwards if the segment is
/// vertical.
double flux_round(const SolvedRound& body, Point from, Point to);

}  // namespace colonnade
