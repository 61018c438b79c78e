// The views of a round device, which a report draws without solving anything. Each becomes a group of
// `views`.
#pragma once

#include "monitors/round/spot.hpp"

namespace colonnade {

/// The near field and the far field. `solved` is the observer's case.
void record_round_views(Observer& observer, const SolvedRound& solved, const Recorder& views);
/// They follow the spots of `figures`, and with none they stay at the focus.
void record_spot_views(const SolvedRound& solved, const AiryLens& lens,
                       const std::optional<LensFigures>& figures, const Recorder& views);

}  // namespace colonnade
