// What reading a job asks of its geometry. geometries/table.cpp lists them.
#pragma once

#include "design/geometry.hpp"
#include "job/reading/json_options.hpp"
#include "monitors/monitor.hpp"

namespace colonnade {

class JobGeometry : public DeviceGeometry {
 public:
  /// Refuses what it cannot have with these layers and shapes. By default it takes all that the schema does.
  virtual void check_structure(const JsonOptions& /*job*/, const Problem& /*problem*/) const {}
  /// Whether the device has ends, so that its light can have a focus and its layers a limit on their height.
  virtual bool is_finite() const = 0;
  /// The width of a device whose shapes cover this range.
  virtual double width(Interval x) const { return x.length(); }
  /// By default a monitor of the section.
  virtual Monitor monitor(const std::string& name, const Options& keys) const {
    return read_monitor(name, keys);
  }
  /// What would let a job fit in memory, beside leaving out its verification.
  virtual std::string savings(const Problem& problem) const {
    return std::string(problem.mirror ? "" : R"("symmetry": "mirror" if the device is even, )") +
           "a looser solver.accuracy or a lower solver.resolution, a narrower or thinner device, more "
           "memory, "
           "or several machines under mpirun";
  }
  /// Lines for `colonnade check`, on what the geometry adds to the cost.
  virtual std::string remarks(const Problem& /*problem*/) const { return ""; }
};

struct GeometryKind {
  /// Of a job whose key `geometry` conforms to the schema.
  bool (*is_chosen)(const Json& job);
  /// Settles what the schema leaves open, since it is the same for all geometries: whether a point has a z,
  /// and whether the job has the default polarization.
  void (*conform)(Json& job, const Place& place, bool chose_polarization);
  /// Refuses the sources, objectives, regions and monitors that it cannot have. The cases have been read.
  std::shared_ptr<const JobGeometry> (*read)(const JsonOptions& job, const Problem& problem);
  /// Whether it has the schema's keys for three dimensions, and so a polarization that belongs to the source.
  bool in_space = false;
};

const GeometryKind& geometry_kind(const Json& job);

/// Visits the job and each of its cases, which may all have a source and an objective.
inline void for_each_light(const JsonOptions& job, const std::function<void(const JsonOptions&)>& visit) {
  visit(job);
  job.for_each("cases", visit);
}

inline void for_each_monitor(const JsonOptions& job, const std::function<void(const JsonOptions&)>& visit) {
  if (!job.has("monitors")) return;
  for (const std::string& name : job.object("monitors").keys()) visit(job.object("monitors").object(name));
}

}  // namespace colonnade
