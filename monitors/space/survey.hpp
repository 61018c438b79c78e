// What the observers of posts measure and store unasked: a lens's spot (spot.cpp), and the views (views.cpp).
#pragma once

#include "monitors/space/light.hpp"

namespace colonnade {

/// The figures and the views of the request's lens.
void survey_posts_spot(const Observer& observer, const MonitorRequest& request, const Recorder& views,
                       CaseMeasurements& out);

/// The outlines of the posts in the middle, and where there are more, a map of the sizes of all.
void record_layout(const SolvedCase& solved, const Recorder& views);

/// An upright cut through the post that is nearest to the middle, if the device gets one. It costs a solve,
/// so a wide array gets none, nor does a job that asks for more than the default accuracy.
std::optional<AxisPlane> cut_of(const Setting& setting);
void record_cut(Observer& observer, const Recorder& views, CaseMeasurements& out);

/// The power that leaves a finite device, over the direction cosines of each side.
void record_sky(const Observer& observer, const Recorder& views);

/// ArrayLight::leaving of each part in the job's unit: its x, and then its y. The angles may have any value.
FieldSamples far_amplitudes(const Observer& observer, std::vector<SpaceDirection> directions);

/// The power per steradian in one of those directions.
double radiant_intensity(const FieldSamples& amplitudes, Index direction);

}  // namespace colonnade
