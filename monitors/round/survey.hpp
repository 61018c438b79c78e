// What the observer of a round device measures: its power (balance.cpp) and its spot (spot.cpp).
#pragma once

#include "monitors/recorder.hpp"
#include "solver/interface/solved_round.hpp"

namespace colonnade {

std::optional<PowerBalance> round_balance(const SolvedRound& solved);

/// The power that flows along y, for each unit of area.
double upward_flux(const SpaceFields& field);

/// Observer::flux, through a segment that is turned round the axis.
double round_flux(const SolvedRound& solved, Point from, Point to);

/// The figures and the views of the request's lens.
void survey_spot(const SolvedRound& solved, const MonitorRequest& request, const Recorder& views,
                 CaseMeasurements& out);

}  // namespace colonnade
