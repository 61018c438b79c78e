#include "monitors/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"
#include "monitors/cylindrical/power.hpp"
#include "monitors/cylindrical/views.hpp"
#include "monitors/kind.hpp"
#include "monitors/meaning.hpp"

namespace colonnade {
namespace {

/// Over the device's width. A wider spot or beam has nothing to do with it, and would take minutes to scan.
constexpr double widest_target = 100;

/// A leaky mode's power is defined only to about ten times the imaginary part of its index.
bool leaks_fast(const TotalField& field) {
  return std::ranges::any_of(field.modes(), [](const Mode& mode) {
    return mode.leaky && 10 * mode.effective_index.imag() > balance_tolerance;
  });
}

}  // namespace

std::array<const char*, 3> component_names(Polarization polarization) {
  const auto [z, x, y] = components_of(polarization);
  return {name_of(z), name_of(x), name_of(y)};
}

void check_monitor(const Monitor& monitor, const Medium& medium) {
  monitor.shape.check({monitor.name, medium});
}

CaseMeasurements measure_case(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index) {
  for (const Monitor& monitor : request.monitors) check_monitor(monitor, solved.medium);
  const std::string path = fmt::format("/cases/{}", case_index);
  if (file != nullptr) {
    file->add_group(path + "/monitors");
    file->set_attribute(path, "wavelength", solved.medium.wavelength);
    file->set_attribute(path, "polarization", name_of(solved.medium.polarization));
  }
  const auto note = [&](const std::string& stage) {
    if (request.note) request.note(stage);
  };
  note("Measuring where the power goes");
  TotalField field(solved, request.poll);
  field.poll();
  const Radiation radiation(solved, radiation_limit(field));
  CaseMeasurements out;
  out.power = power_balance(field, radiation);
  review_power(solved, out);
  if (out.imbalance > balance_tolerance && leaks_fast(field)) {
    out.warnings.emplace_back(
        "A guided mode leaks so fast that its power cannot be told from radiation, so `power` has no "
        "shares.");
    omit_shares(out.warnings.back(), out);
  }

  const bool views = file != nullptr && request.views;
  const double widest = widest_target * (device_box(solved.scene).x.length() + solved.medium.wavelength);
  const bool has_aperture = request.lens && request.lens->aperture.length() > 0;
  if (has_aperture && !(PerfectLens(solved, *request.lens).spot_width() <= widest)) {
    if (request.lens->is_lens) {
      out.omitted["lens"] =
          out.warnings.emplace_back(fmt::format("Seen from the focus, the aperture is so small that a "
                                                "perfect spot would be over {:g} times as wide as "
                                                "the device. That is no lens, and it gets no `lens` figures.",
                                                widest_target));
    }
  } else if (has_aperture) {
    const PerfectLens lens(solved, *request.lens);
    if (request.lens->is_lens) {
      note("Finding the lens's spot");
      out.lens = lens_figures(field, lens);
      review_lens(lens.target.aperture.length() / lens.spot_width(), solved.medium.wavelength, out);
    }
    if (views) note("Storing the views");
    if (views) record_lens_views(field, lens, out.lens, *file, path + "/views");
  } else if (request.beam && request.beam->waist <= widest && views) {
    note("Storing the views");
    record_beam_views(field, *request.beam, *file, path + "/views");
  }
  if (views) record_near_field(field, *file, path + "/views");

  for (const Monitor& monitor : request.monitors) {
    field.poll();
    note(fmt::format("Measuring the monitor \"{}\"", monitor.name));
    const std::string group = fmt::format("{}/monitors/{}", path, out.monitors.size());
    MonitorResult& result = out.monitors.emplace_back();
    result.name = monitor.name;
    result.type = monitor.shape.name;
    monitor.shape.measure({field, radiation, out.power, file, group}, result);
  }
  return out;
}

}  // namespace colonnade
