// A cylindrical device of finite width, whose light is summed from plane waves, and the views of its lens or
// beam, which a report draws without solving anything.
#include <algorithm>
#include <cmath>

#include "monitors/cylindrical/lens.hpp"
#include "monitors/cylindrical/radiation.hpp"
#include "monitors/meaning.hpp"

namespace colonnade {
namespace {

/// The map around the focus reaches this many ideal spot widths each way.
constexpr double focus_widths = 6;
constexpr Index focus_columns = 97, focus_rows = 49;
/// The pixels across, and the rows from the device to the target. Between these bounds they follow the
/// intensity's fringes. A fifth as many rows go on past the target.
constexpr Interval propagation_columns{201, 801}, propagation_rows{25, 120};
constexpr double pixels_per_wavelength = 6;
constexpr Index rows_per_row_past = 5;
/// For each wavelength in the medium. The intensity's finest fringes have a period of half a wavelength.
constexpr double intensity_samples = 3, field_samples = 4;
/// Samples held in memory at once, and the most on any line of a view.
constexpr Index view_samples_together = 1 << 20;
/// The line through a beam reaches this many waists each way.
constexpr double beam_waists = 3;
constexpr Index fewest_line_samples = 401;

/// Enough samples for a line of this length, in a layer's own wavelengths.
Index samples_for(const Medium& medium, double y, double length, double per_wavelength) {
  const double index = std::max(1.0, std::sqrt(medium.permittivity[medium.layer_at(y)]).real());
  const double count = std::ceil(per_wavelength * index * length / medium.wavelength);
  return static_cast<Index>(std::min(count, static_cast<double>(view_samples_together)));
}

Segment horizontal_line(const Medium& medium, Interval x, double y) {
  const Index count = std::max(fewest_line_samples, samples_for(medium, y, x.length(), field_samples) + 1);
  return evenly_spaced({x.low, y}, {x.high, y}, count);
}

/// The values of a function of x on a line.
std::vector<double> values_along(const Segment& line, const std::function<double(double)>& function) {
  std::vector<double> values(line.count);
  for (Index i = 0; i < line.count; ++i) values[i] = function(line[i].x);
  return values;
}

/// The intensity from the height `start` to past the target, which lies on a row and mid-pixel.
void record_propagation(TotalField& field, Interval lit, double start, Point target, const Recorder& view) {
  const Medium& medium = field.solved().medium;
  const auto pixels = [&](double length, Interval limits) {
    const auto wanted = static_cast<double>(samples_for(medium, target.y, length, pixels_per_wavelength));
    return static_cast<Index>(std::clamp(wanted, limits.low, limits.high));
  };
  const double span = hull(lit, {target.x, target.x}).length();
  const Index columns = pixels(span, propagation_columns) | 1;
  const Index rows = pixels(std::abs(target.y - start), propagation_rows);
  const double width = span / static_cast<double>(columns - 1);
  const double first = target.x - width * std::round((target.x - std::min(lit.low, target.x)) / width);
  const Index fine = samples_for(medium, target.y, width, intensity_samples);
  const Index per_pixel = std::min(fine, view_samples_together / columns) | 1;
  const double step = width / static_cast<double>(per_pixel);
  const Progression x{first - (width - step) / 2, step, per_pixel * columns};
  const double rise = (target.y - start) / static_cast<double>(rows);
  std::vector<double> heights = real_values({start + rise, rise, rows + rows / rows_per_row_past});
  std::sort(heights.begin(), heights.end());

  std::vector<double> intensity(heights.size() * columns);
  const Index together = std::max<Index>(1, view_samples_together / x.count);
  for (Index row = 0; row < std::ssize(heights); row += together) {
    const auto values =
        field.rows(x, std::span(heights).subspan(row, std::min(together, std::ssize(heights) - row)), 1);
    for (Index i = 0; i < std::ssize(values); ++i)
      intensity[row * columns + i / per_pixel] += std::norm(values[i].z) / static_cast<double>(per_pixel);
  }
  view.picture(real_values({first, width, columns}), "y", heights, intensity);
}

/// The views follow the spots of `figures`, and with none they stay at the focus.
void record_lens_views(Observer& observer, TotalField& field, const SincLens& lens,
                       const std::optional<LensFigures>& figures, const Recorder& views) {
  const Medium& medium = field.solved().medium;
  const Point focus = lens.focus;
  // A view stays on the focus while the spot covers it.
  const auto followed = [&](Point spot) {
    const bool covers =
        std::abs(spot.x - focus.x) < lens.spot_width && std::abs(spot.y - focus.y) < lens.depth_of_focus();
    return lens.aimed_at(covers ? focus : spot);
  };
  const SincLens across = followed({figures ? figures->peak_x : focus.x, focus.y});
  const Segment cut = across.focal_line();
  const Recorder plane = focus_view(views, "focal_plane", "line", focus);
  plane.line(observer, cut);
  plane.reals("ideal", values_along(cut, [&](double x) { return across.intensity(x - across.focus.x); }));

  const SincLens best =
      figures && figures->best ? followed({figures->best->peak_x, figures->best->y}) : across;
  const Point spot = best.focus;
  const double depth = std::abs(spot.y - lens.exit_y), half = focus_widths * best.spot_width;
  const double along = std::min(focus_depths * best.depth_of_focus(), std::max(depth, medium.wavelength));
  focus_view(views, "focus", "map", focus)
      .map(observer, evenly_spaced({spot.x - half, spot.x + half}, focus_columns),
           evenly_spaced({spot.y - along, spot.y + along}, focus_rows));

  Interval lit = hull(lens.aperture, {focus.x, focus.x});
  for (const double x : {spot.x, across.focus.x})
    if (x != focus.x) lit = hull(lit, {x - half, x + half});
  record_propagation(field, lit, lens.exit_y, depth > std::abs(focus.y - lens.exit_y) ? spot : focus,
                     focus_view(views, "propagation", "intensity", focus));

  // The evanescent field would blur the phase.
  const double height = lens.height_of(clear_height * medium.wavelength);
  const Segment line = horizontal_line(medium, lens.aperture, height);
  const Recorder outgoing = focus_view(views, "outgoing", "line", focus);
  outgoing.line(observer, line);
  // A wave converges before its focus, and diverges past it.
  const double distance = lens.direction * (focus.y - height);
  const auto phase = [&](double x) {
    return lens.wavenumber * (distance - std::copysign(std::hypot(x - focus.x, distance), distance));
  };
  outgoing.reals("ideal_phase", values_along(line, phase), "rad");
}

void record_beam_views(Observer& observer, TotalField& field, const BeamTarget& beam, const Recorder& views) {
  const Point center = beam.center;
  const double reach = beam_waists * beam.waist;
  const Segment line = horizontal_line(field.solved().medium, {center.x - reach, center.x + reach}, center.y);
  const Recorder view = views.group("beam", "line");
  view.attribute("center_x", center.x);
  view.attribute("center_y", center.y);
  view.attribute("waist", beam.waist);
  view.attribute("angle", beam.angle / radians(1));
  view.line(observer, line);
  const auto ideal = [&](double x) { return std::exp(-2 * std::pow((x - center.x) / beam.waist, 2)); };
  view.reals("ideal", values_along(line, ideal));

  const Box device = bounds(field.solved().scene);
  const Interval lit = hull(device.x, {center.x - reach / 2, center.x + reach / 2});
  record_propagation(field, lit, center.y > device.y.middle() ? device.y.low : device.y.high, center,
                     focus_view(views, "propagation", "intensity", center));
}

/// A leaky mode's power is defined only to about ten times the imaginary part of its index.
bool leaks_fast(const Mode& mode) {
  return mode.leaky && 10 * mode.effective_index.imag() > balance_tolerance;
}

std::vector<Point> in_section(std::span<const SpacePoint> points) {
  std::vector<Point> flat;
  for (const SpacePoint& point : points) flat.push_back({point.x, point.y});
  return flat;
}

class CylindricalObserver final : public Observer {
 public:
  CylindricalObserver(const SolvedFinite& solved, const std::function<void()>& poll)
      : Observer(solved, section_conventions(solved), poll), finite_(solved), field_(solved, poll) {}

  FieldSamples at(std::span<const SpacePoint> points) override {
    return by_component(field_.best_at(in_section(points)));
  }
  FieldSamples rows(const Progression& x, std::span<const double> heights) override {
    return by_component(field_.rows(x, heights));
  }
  FieldSamples along(const Segment& segment) override { return by_component(field_.along(segment)); }
  double flux(Point from, Point to) override {
    return section_flux(*this, from, to, highest_index(solved.medium, field_.modes()),
                        finite_.footprint().spacing, finite_.distance(from.y));
  }
  FarPattern far_pattern() override {
    return [shared = &radiation()](std::span<const double> angles, std::span<FarLight> light) {
      Radiation own = *shared;
      for (std::size_t i = 0; i < angles.size(); ++i) {
        const Complex amplitude = own.far_field(angles[i]);
        light[i] = {amplitude, std::norm(amplitude)};
      }
    };
  }

  CaseMeasurements survey(const MonitorRequest& request, const Recorder& views) override {
    CaseMeasurements out = review_power(solved, power_balance(field_, radiation()));
    if (out.imbalance > balance_tolerance && std::ranges::any_of(field_.modes(), leaks_fast)) {
      out.warnings.emplace_back(
          "A guided mode leaks so fast that its power cannot be told from radiation, so `power` has no "
          "shares.");
      omit_shares(out.warnings.back(), out);
    }
    const double width = bounds(solved.scene).x.length(), wavelength = solved.medium.wavelength;
    if (request.lens) {
      const SincLens lens(finite_, *request.lens);
      const auto figures = [&] { return lens_figures(*this, field_, lens); };
      if (survey_lens(request, lens.spot_width, lens.aperture.length(), width, wavelength, figures, out) &&
          views.stores()) {
        request.announce("Storing the views");
        record_lens_views(*this, field_, lens, out.lens, views);
      }
    } else if (request.beam && request.beam->waist <= widest_target(width, wavelength) && views.stores()) {
      request.announce("Storing the views");
      record_beam_views(*this, field_, *request.beam, views);
    }
    if (views.stores()) record_near_field(*this, views);
    return out;
  }

  std::vector<FieldSamples> fingerprint(const MonitorRequest& /*request*/) override {
    if (!finite_.scatters()) return {};
    // A solver that gives the inner field itself has to sample its faces for evanescent waves, at more cost
    // than its solve. So its points lie past those.
    const Footprint& footprint = finite_.footprint();
    const std::vector<SpacePoint> points = footprint.inside
                                               ? points_around(solved, footprint.box.y, clear_height)
                                               : points_around(solved, bounds(solved.scene).y, 1);
    return {by_component(field_.at(in_section(points)))};
  }

 private:
  const Radiation& radiation() {
    return radiation_ ? *radiation_ : radiation_.emplace(finite_, radiation_limit(field_));
  }

  const SolvedFinite& finite_;
  TotalField field_;
  std::optional<Radiation> radiation_;  ///< It is made when it is first needed.
};

}  // namespace

std::unique_ptr<Observer> make_observer(const SolvedFinite& solved, std::function<void()> poll) {
  return std::make_unique<CylindricalObserver>(solved, poll);
}

}  // namespace colonnade
