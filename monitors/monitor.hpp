// What a user asks to see of a solved case, and the one call that measures it. docs/monitors.md has the
// definitions. Angles are radians from +y towards +x.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "colonnade/options.hpp"
#include "monitors/fields_file.hpp"
#include "solver/interface/order.hpp"
#include "solver/interface/solved_case.hpp"

namespace colonnade {

struct Bench;
struct Checker;
struct MonitorResult;

/// A monitor of any kind. kind.hpp says what a kind is.
class MonitorShape {
 public:
  template <class Kind>
  requires requires { Kind::type; }
  MonitorShape(Kind kind) : name(Kind::type), own_(std::make_shared<const Kind>(std::move(kind))) {
    const auto* own = static_cast<const Kind*>(own_.get());
    check = [own](const Checker& checker) { own->check(checker); };
    measure = [own](const Bench& bench, MonitorResult& result) { own->measure(bench, result); };
  }

  /// Null if it is of another kind.
  template <class Kind>
  const Kind* as() const {
    return name == Kind::type ? static_cast<const Kind*>(own_.get()) : nullptr;
  }

  std::string name;  ///< Its `type` in a job.
  std::function<void(const Checker&)> check;
  std::function<void(const Bench&, MonitorResult&)> measure;

 private:
  std::shared_ptr<const void> own_;
};

struct Monitor {
  std::string name;
  MonitorShape shape;

  template <class Kind>
  const Kind* as() const {
    return shape.as<Kind>();
  }
};

/// Defined in kind.hpp, and instantiated by each kind's own file.
template <class Kind>
MonitorShape read_kind(const Options& options);
MonitorShape read_monitor(const Options& options);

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

/// A share of the incident power that is smaller than this has its error judged against this.
inline constexpr double weak_share = 0.02;

struct MonitorResult {
  std::string name;
  std::string type;                                     ///< As in a job.
  std::array<std::vector<Complex>, 3> fields;           ///< Only `points` has them. See component_names.
  std::vector<std::pair<std::string, double>> figures;  ///< Named numbers, ready for the user: degrees.
  std::string group;                                    ///< Its path in the fields file, or empty.
  /// For the estimate of the error: enough of its field for a relative norm, and the size under which a
  /// figure is as good as 0. That is infinite for the place of a peak, which jumps between peaks that are
  /// equally high.
  std::vector<Fields> sample;
  std::map<std::string, double> floors;
  /// What `points` has instead of `fields` in an axisymmetric job, in the order of Component.
  std::array<std::vector<Complex>, 6> space_fields;
};

/// What a finite device takes from a plane wave, over that wave's intensity: areas, or widths in a
/// cylindrical job.
struct CrossSections {
  double up = 0, down = 0, guided = 0;  ///< Scattered.
  std::optional<double> absorption;     ///< None in a background that absorbs, since that has no end.
  double geometric = 0;                 ///< Of the device, as the wave sees it.

  double scattering() const { return up + down + guided; }
};

/// Where the source's power goes, as fractions of `incident`.
struct PowerBalance {
  double incident = 0;
  double up = 0, down = 0, guided_left = 0, guided_right = 0, absorption = 0;
  double total = 0;  ///< Of those five, each computed by itself: 1, but for the error.
  std::optional<double> transmission, reflection;  ///< Two of the above. A dipole has neither.
  std::optional<double> purcell;  ///< A dipole's `incident`, over that in a uniform medium of its material.
  bool absorption_is_rest =
      false;  ///< Whether it is a difference of large powers, and no more exact than they.
  std::optional<CrossSections> cross_sections{};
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

/// The share of the aperture's power that passes within each radius of the spot, and Airy's share.
struct EncircledEnergy {
  std::vector<double> radius, share, ideal;
};

/// Its own PlaneFigures, and `mtf`, are those of the objective's focal plane.
struct LensFigures : PlaneFigures {
  double ideal_spot_width = 0;
  double strehl = 0;  ///< At the objective's focus.
  ModulationTransfer mtf;
  EncircledEnergy encircled;      ///< Only a round lens has it.
  std::optional<BestPlane> best;  ///< None if the light comes to no focus.
};

struct CaseMeasurements {
  std::vector<MonitorResult> monitors;  ///< In the order asked for.
  std::optional<PowerBalance> power;    ///< None if the source brings no power.
  std::optional<LensFigures> lens;
  std::vector<std::string> warnings;
  std::vector<Order> orders;  ///< Those that travel, in a job with a period.
  /// Figures that have no meaning in this case, by their paths in a case of result.json, and why. They are
  /// not reported.
  std::map<std::string, std::string> omitted;
  double imbalance = 0;  ///< How far the power is from balancing, which is the least that its error can be.
};

/// Measures the monitors, the power balance and the lens's figures. Arrays and the standard views go to
/// `file`, under /cases/`case_index`. With no file they are skipped.
CaseMeasurements measure_case(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index);

}  // namespace colonnade
