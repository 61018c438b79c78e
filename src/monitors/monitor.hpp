// What a user asks to see of a solved case, and the one call that measures it. docs/monitors.md has the
// definitions. Angles are radians from +y towards +x.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "monitors/fields_file.hpp"
#include "scheme/order.hpp"
#include "scheme/solved_case.hpp"

namespace colonnade {

struct PointsMonitor {
  std::vector<Point> at;
};
/// Evenly spaced samples, both ends included. In every monitor a count of 0 asks for the default.
struct LineMonitor {
  Point from, to;
  Index samples = 0;
};
struct MapMonitor {
  Interval x, y;
  Index samples_x = 0, samples_y = 0;
};
struct FarFieldMonitor {
  Interval angles{-pi / 2, pi / 2};
  Index samples = 0;
};
/// The power through a segment: upwards, or to the right if the segment is vertical.
struct FluxMonitor {
  Point from, to;
};

struct Monitor {
  std::string name;
  std::variant<PointsMonitor, LineMonitor, MapMonitor, FarFieldMonitor, FluxMonitor> shape;
};

/// Throws InputError if the monitor is empty or past a limit. Quick, and allocates nothing.
void check_monitor(const Monitor& monitor, const Medium& medium);

struct LensTarget {
  Point focus;
  Interval aperture;
  bool is_lens = true;  ///< False for a mere point of interest, which gets the views but no figures.
};
struct BeamTarget {
  Point center;
  double waist = 0, angle = 0;
};

struct MonitorRequest {
  std::vector<Monitor> monitors;
  std::optional<LensTarget> lens;  ///< From the objective. Adds the lens's figures and views.
  std::optional<BeamTarget> beam;  ///< From the objective. Adds the view of the beam.
  std::function<void()> poll;      ///< Called often, on the caller's thread. It may throw to stop the work.
  bool views = true;               ///< Whether the file gets the views.
  /// Told of each stage before it starts. It may be empty.
  std::function<void(const std::string&)> note{};
};

/// Ez, Hx, Hy in TE, and Hz, Ex, Ey in TM: the order of every list of components here.
std::array<const char*, 3> component_names(Polarization polarization);

struct MonitorResult {
  std::string name;
  std::string type;  ///< As in a job: "points", "line", "map", "far_field" or "flux".
  std::array<std::vector<Complex>, 3> fields;           ///< Only `points` has them. See component_names.
  std::vector<std::pair<std::string, double>> figures;  ///< Named numbers, ready for the user: degrees.
  std::string group;                                    ///< Its path in the fields file, or empty.
};

/// Where the source's power goes, as fractions of `incident`.
struct PowerBalance {
  double incident = 0;
  double up = 0, down = 0, guided_left = 0, guided_right = 0, absorption = 0;
  double total = 0;  ///< Of those five, each computed by itself: 1, but for the error.
  std::optional<double> transmission, reflection;  ///< Two of the above. A dipole has neither.
};

/// The brightest spot of one horizontal plane.
struct PlaneFigures {
  std::optional<double> spot_width;  ///< Full width at half maximum. None if the plane shows no spot.
  std::optional<double> side_lobe;   ///< The highest one, over the peak.
  double focusing_efficiency = 0;
  double peak_x = 0, peak_intensity = 0;
};

/// The real spot: that of the plane whose peak is the brightest.
struct BestPlane : PlaneFigures {
  double y = 0;
  std::optional<double> depth_of_focus;  ///< Full length along y at half maximum.
};

struct ModulationTransfer {
  std::vector<double> frequency, contrast, ideal;
};

/// Its own PlaneFigures, and `mtf`, are those of the objective's focal plane.
struct LensFigures : PlaneFigures {
  double ideal_spot_width = 0;
  double strehl = 0;  ///< At the objective's focus.
  ModulationTransfer mtf;
  std::optional<BestPlane> best;  ///< None if the light comes to no focus.
};

struct CaseMeasurements {
  std::vector<MonitorResult> monitors;  ///< In the order asked for.
  std::optional<PowerBalance> power;    ///< None if the source brings no power.
  std::optional<LensFigures> lens;
  std::vector<std::string> warnings;
  std::vector<Order> orders;  ///< Those that travel, in a job with a period.
};

/// Measures the monitors, the power balance and the lens's figures. Arrays and the standard views go to
/// `file`, under /cases/`case_index`. With no file they are skipped.
CaseMeasurements measure_case(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index);

}  // namespace colonnade
