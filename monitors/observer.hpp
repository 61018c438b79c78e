// The light of a solved case as the monitors see it, whatever its geometry and its solver.
#pragma once

#include "core/fourier/chirp_sum.hpp"
#include "monitors/monitor.hpp"

namespace colonnade {

/// The points first + i step, for i below count.
struct Segment {
  SpacePoint first, step;
  Index count = 0;

  SpacePoint operator[](Index i) const {
    const auto steps = static_cast<double>(i);
    return {first.x + steps * step.x, first.y + steps * step.y, first.z + steps * step.z};
  }
};

/// `count` values from low to high, both included. A single one lies in the middle.
Progression evenly_spaced(Interval range, Index count);
Segment evenly_spaced(SpacePoint from, SpacePoint to, Index count);
std::vector<double> real_values(const Progression& values);

/// How a geometry's fields are named and sampled. The numbers suit fields that are cheap to find.
struct Conventions {
  std::string attribute, label;  ///< What a case is marked with in the fields file.
  /// The order of all FieldSamples: Ez or Hz and then its two partners, or all six in their own order.
  /// Unpolarized light among posts has all six for its x part, and again for its y part.
  std::vector<Component> components;
  double lobes_per_radian = 0;  ///< Of the far field, at most.
  /// The most samples that a monitor gets unless it asks for more.
  Index most_on_row = 1'000'000, most_on_slant = 1'000'000, most_on_side = 1'000, most_angles = 1'000'000;
  Index compared = 1024;  ///< About so many samples stand for a monitor in the estimate of the error.
  bool z_is_up = false;

  /// Whether the field varies along z. Powers are then whole powers, and the intensity is |E|^2.
  bool in_space() const { return components.size() >= 6; }
  /// The coherent parts of the light. An intensity is the mean of theirs.
  std::size_t parts() const { return in_space() ? components.size() / 6 : 1; }
  /// What the names of a part's amplitudes end in.
  std::string suffix(std::size_t part) const { return parts() == 1 ? "" : part == 0 ? "_from_x" : "_from_y"; }
  std::string name(std::size_t component) const {
    return name_of(components[component]) + suffix(component / 6);
  }
  double intensity(const FieldSamples& fields, Index point) const;
  /// Between the samples that stand for all `count`. An odd step does not keep to a few columns of a map.
  Index compared_step(Index count) const { return count / compared | 1; }
};

/// What leaves at one angle from +y towards +x. An incident plane wave and its reflection are left out.
struct FarLight {
  Complex amplitude;      ///< The FarField measurement.
  double per_radian = 0;  ///< The power at that angle from +y.
};
/// Fills in what leaves at each angle. Safe to call from many threads.
using FarPattern = std::function<void(std::span<const double> angles, std::span<FarLight> light)>;

class Observer {
 public:
  Observer(const SolvedCase& solved, Conventions conventions, std::function<void()> poll)
      : solved(solved), conventions(std::move(conventions)), poll(std::move(poll)) {}
  virtual ~Observer() = default;

  const SolvedCase& solved;
  const Conventions conventions;
  const std::function<void()> poll;  ///< Never empty.

  /// These three give the total field. By default the second and the third ask for each of their points.
  virtual FieldSamples at(std::span<const SpacePoint> points) = 0;
  /// A row of x for each height, in the plane z = 0.
  virtual FieldSamples rows(const Progression& x, std::span<const double> heights);
  virtual FieldSamples along(const Segment& segment);
  /// The power through the surface that a segment of the section stands for. The segment runs to the right or
  /// straight down, and the power counts upwards or to the right. Posts have no section, and monitors of
  /// their own.
  virtual double flux(Point /*from*/, Point /*to*/) { return NAN; }
  /// About the |E|^2 that the source alone has there. A darker point has its error judged against this.
  virtual double usual_intensity(SpacePoint /*at*/) const { return 0; }
  /// Whether a corner or a rim may be so near that E has no limit there, so that a peak is not judged.
  virtual bool may_be_singular(SpacePoint /*at*/) const { return false; }
  /// None where light leaves only in diffraction orders. Such a geometry refuses a job that asks for it.
  virtual FarPattern far_pattern() { return {}; }

  /// All but the monitors: the power, the lens's figures, and the views if that recorder stores any.
  virtual CaseMeasurements survey(const MonitorRequest& request, const Recorder& views) = 0;
  /// Fields that stand for the whole solution in the estimate of the error. Each is compared by itself.
  virtual std::vector<FieldSamples> fingerprint(const MonitorRequest& request) = 0;
};

/// The case must outlive it. `poll` may be empty.
std::unique_ptr<Observer> observe(const SolvedCase& solved, std::function<void()> poll);
/// Each geometry's folder defines one of these.
std::unique_ptr<Observer> make_observer(const SolvedFinite& solved, std::function<void()> poll);
std::unique_ptr<Observer> make_observer(const SolvedCell& solved, std::function<void()> poll);
std::unique_ptr<Observer> make_observer(const SolvedRound& solved, std::function<void()> poll);
std::unique_ptr<Observer> make_observer(const SolvedSpace<CellLight>& solved, std::function<void()> poll);
std::unique_ptr<Observer> make_observer(const SolvedSpace<ArrayLight>& solved, std::function<void()> poll);

/// In wavelengths from a device: just past its evanescent field.
inline constexpr double clear_height = 3;

/// Enough points across the device for a relative norm: by turns so many wavelengths over and under `levels`.
std::vector<SpacePoint> points_around(const SolvedCase& solved, Interval levels, double wavelengths);

/// 0, 1, and between them the shares of a segment at which it crosses a face, where the field may jump.
std::vector<double> layer_cuts(const Medium& medium, Point from, Point to);

}  // namespace colonnade
