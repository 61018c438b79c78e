// Where the power of a round device goes. Up and down are integrals of the far field, guided light is
// taken from the modes that leave, and absorption from the field in the shapes.
#pragma once

#include "monitors/results.hpp"
#include "solver/interface/solved_round.hpp"

namespace colonnade {

std::optional<PowerBalance> round_balance(const SolvedRound& solved);

/// The power that flows along y, for each unit of area.
double upward_flux(const SpaceFields& field);

/// Observer::flux, through a segment that is turned round the axis.
double round_flux(const SolvedRound& solved, Point from, Point to);

}  // namespace colonnade
