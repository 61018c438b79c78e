// What a user asks to see of a solved case, and the one call that measures it. Angles are radians from +y
// towards +x.
//
// A kind of monitor (kinds.cpp) is written once, against an Observer (observer.hpp), and stores its arrays
// through a Recorder. Each geometry has a folder, with its Observer, its balance of power, its lens and its
// views. What those have in common is in power.hpp, lens.hpp and meaning.hpp.
#pragma once

#include <functional>
#include <memory>

#include "colonnade/options.hpp"
#include "monitors/aim.hpp"
#include "monitors/fields_file.hpp"
#include "monitors/results.hpp"
#include "solver/interface/sampling.hpp"

namespace colonnade {

class Observer;
class Recorder;
struct Setting;

/// What a monitor is measured of.
struct MonitoredCase {
  Observer& observer;
  const std::optional<PowerBalance>& power;
  std::function<Recorder()> add_group;  ///< Makes the monitor's group in the fields file.
  std::vector<std::string>& warnings;

  /// That of a monitor through which this power passes.
  MonitorResult flux_result(double through) const;
};

class MonitorKind {
 public:
  virtual ~MonitorKind() = default;

  /// Throws an InputError that starts with the key, if it is past a limit. Quick, and allocates nothing.
  virtual void check(double wavelength) const = 0;
  virtual MonitorResult measure(const MonitoredCase& which) const = 0;
  /// What it will ask of a light among posts.
  virtual std::vector<Sampling> samplings(const Setting& /*setting*/) const { return {}; }
};

struct Monitor {
  std::string name;
  std::shared_ptr<const MonitorKind> kind;
  std::string type{};  ///< As in a job.
};

Monitor read_monitor(const std::string& name, const Options& options);
std::shared_ptr<const MonitorKind> points_monitor(std::vector<SpacePoint> points);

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
  std::optional<SpaceAim> aim{};  ///< Posts have this with `lens`, whose y is then the height.

  void announce(const std::string& stage) const {
    if (poll) poll();
    if (note) note(stage);
  }
};

/// Measures the monitors, the power balance and the lens's figures. Arrays and the standard views go to
/// `file`, under /cases/`case_index`. With no file they are skipped.
CaseMeasurements measure_case(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index);

}  // namespace colonnade
