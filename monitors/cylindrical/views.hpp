// The views of a lens and of a beam, which a report draws without solving anything. Each becomes a group of
// `views`. `field` is that of the observer.
#pragma once

#include "monitors/cylindrical/lens.hpp"

namespace colonnade {

/// They follow the spots of `figures`, and with none they stay at the focus.
void record_lens_views(Observer& observer, TotalField& field, const SincLens& lens,
                       const std::optional<LensFigures>& figures, const Recorder& views);
void record_beam_views(Observer& observer, TotalField& field, const BeamTarget& beam, const Recorder& views);

}  // namespace colonnade
