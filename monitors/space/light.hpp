// The light among posts, in the job's unit, and what the observers of a cell and of a finite array share.
#pragma once

#include "monitors/recorder.hpp"
#include "solver/interface/solved_space.hpp"

namespace colonnade {

/// The real figures of the light on a level plane, as means over its coherent parts, with a row for each y.
struct PlaneMeans {
  LevelPlane plane;
  std::vector<double> intensity, upward_flux;
};

class PostsLight {
 public:
  /// The case must be one of posts.
  explicit PostsLight(const SolvedCase& solved);

  /// Six components for each part.
  FieldSamples at(std::span<const SpacePoint> points) const;
  FieldSamples on(const LevelPlane& plane) const;
  PlaneMeans means_on(const LevelPlane& plane) const;

  const double wavelength;
  const SpaceSource& source;
  Box plan;          ///< Round the posts' outlines.
  Interval heights;  ///< Of the posts alone.
  Index posts = 0;

 private:
  FieldSamples of_each_part(const std::function<std::vector<SpaceFields>(const SpaceLight&)>& read) const;
  LevelPlane in_wavelengths(LevelPlane plane) const;

  std::vector<const SpaceLight*> parts_;
};

/// Evenly spaced points along x, y and z. One of the three is a single place.
struct AxisPlane {
  std::array<Ticks, 3> ticks;
  std::size_t normal = 2;  ///< That one.
};

Ticks ticks_over(Interval range, Index count);
std::vector<double> values_of(const Ticks& ticks);

/// Fills a group with a plane's fields, and returns the place and height of the peak. Of the two axes that
/// vary, the later one numbers the rows.
MonitorResult record_plane(Observer& observer, const Recorder& group, const AxisPlane& plane);

class PostsObserver : public Observer {
 public:
  PostsObserver(const SolvedCase& solved, const Extent3d& extent, std::size_t parts,
                std::function<void()> poll);

  FieldSamples at(std::span<const SpacePoint> points) final { return light_.at(points); }
  FieldSamples along(const Segment& segment) final;
  double usual_intensity(SpacePoint at) const final;
  bool may_be_singular(SpacePoint at) const final;

 protected:
  /// The balance with these shares, and with the rest as its absorption if anything absorbs.
  PowerBalance balance(double incident, double down, double up, double guided) const;
  /// The index of the half-space that a wave comes from.
  double incident_index(const SpaceWave& wave) const;

  const PostsLight light_;

 private:
  bool absorbs_;
};

Conventions posts_conventions(double lobes_per_radian = 0, std::size_t parts = 1);

/// What `record_plane` asks for.
Sampling sampling_of(const AxisPlane& plane);

}  // namespace colonnade
