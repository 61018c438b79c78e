#include "monitors/cylindrical/section.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {
namespace {

/// For each wavelength in the densest layer. With its ends corrected, the midpoint rule then errs by 1e-4.
constexpr double samples_per_wavelength = 24;
constexpr std::array end_weights{2.0 / 24, -3.0 / 24, 1.0 / 24};
constexpr Index fewest_samples = 16, flux_samples_together = 1 << 19;
/// The near field, in wavelengths: its greatest width, and the room around the device.
constexpr double near_field_width = 12, near_field_room = 0.75;
constexpr Index near_field_columns = 289, near_field_rows = 60;

double flux_in_layer(Observer& observer, Point from, Point to, double spacing) {
  const Index count = fewest_samples + static_cast<Index>(std::hypot(to.x - from.x, to.y - from.y) / spacing);
  const SpacePoint step{(to.x - from.x) / static_cast<double>(count),
                        (to.y - from.y) / static_cast<double>(count)};
  const Segment all{{from.x + step.x / 2, from.y + step.y / 2}, step, count};
  double sum = 0;
  for (Index first = 0; first < count; first += flux_samples_together) {
    const FieldSamples fields =
        observer.along({all[first], step, std::min(flux_samples_together, count - first)});
    for (Index i = 0; i < std::ssize(fields[0]); ++i) {
      const Index from_end = std::min(first + i, count - 1 - first - i);
      const double weight = 1 + (from_end < std::ssize(end_weights) ? end_weights[from_end] : 0);
      sum += weight * std::real(std::conj(fields[0][i]) * (fields[1][i] * step.x + fields[2][i] * step.y));
    }
  }
  return duality_sign(observer.solved.medium.polarization) * sum;
}

}  // namespace

Conventions section_conventions(const SolvedCase& solved) {
  const Medium& medium = solved.medium;
  const std::array components = components_of(medium.polarization);
  const double index =
      std::max(std::sqrt(medium.permittivity.front()).real(), std::sqrt(medium.permittivity.back()).real());
  return {"polarization",
          name_of(medium.polarization),
          {components.begin(), components.end()},
          index * bounds(solved.scene).x.length() / medium.wavelength};
}

FieldSamples by_component(const std::vector<Fields>& values) {
  FieldSamples samples;
  for (const auto member : field_members)
    std::ranges::transform(values, samples.emplace_back(values.size()).begin(), member);
  return samples;
}

double highest_index(const Medium& medium, const std::vector<Mode>& modes) {
  double highest = 0;
  for (Complex permittivity : medium.permittivity)
    highest = std::max(highest, std::sqrt(permittivity).real());
  for (const Mode& mode : modes) highest = std::max(highest, mode.effective_index.real());
  return highest;
}

double section_flux(Observer& observer, Point from, Point to, double index, double spacing, double distance) {
  const Medium& medium = observer.solved.medium;
  const bool is_near = from.y != to.y || distance < near_height * medium.wavelength;
  const double step = std::min(medium.wavelength / (std::max(1.0, index) * samples_per_wavelength),
                               is_near ? spacing : HUGE_VAL);
  const auto point = [&](double t) {
    return Point{from.x + t * (to.x - from.x), from.y + t * (to.y - from.y)};
  };
  const std::vector<double> cuts = layer_cuts(medium, from, to);
  double sum = 0;
  for (std::size_t i = 1; i < cuts.size(); ++i)
    sum += flux_in_layer(observer, point(cuts[i - 1]), point(cuts[i]), step);
  return sum;
}

void record_near_field(Observer& observer, const Recorder& views) {
  const Box device = bounds(observer.solved.scene);
  const double wavelength = observer.solved.medium.wavelength, room = near_field_room * wavelength;
  const double half = std::min(device.x.length() / 2 + room, near_field_width * wavelength / 2);
  const Interval y{device.y.low - room, device.y.high + room};
  // A thick device gets as many rows for each wavelength as one that is a wavelength thick.
  const double rows = near_field_rows * std::clamp(y.length() / (wavelength + 2 * room), 1.0, 5.0);
  const Progression x =
      evenly_spaced({device.x.middle() - half, device.x.middle() + half}, near_field_columns);
  views.group("near_field", "map").map(observer, x, evenly_spaced(y, static_cast<Index>(rows)));
}

}  // namespace colonnade
