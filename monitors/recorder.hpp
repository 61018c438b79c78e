// Samples lines, maps and far fields piece by piece, and stores each as a group of the fields file.
#pragma once

#include "monitors/observer.hpp"

namespace colonnade {

/// Values of all components that are held in memory at once: 25 MB.
inline constexpr Index values_together = 3 << 19;

/// So many angles of a far field resolve its narrowest lobe, as far as the conventions allow.
Index default_angles(const Conventions& conventions, Interval angles);

/// A group of the fields file, which it makes. With no file, it stores nothing.
class Recorder {
 public:
  Recorder(FieldsFile* file, std::string path) : file_(file), path_(std::move(path)) {
    if (stores()) file_->add_group(path_);
  }

  bool stores() const { return file_ != nullptr; }
  /// Both are empty with no file.
  std::string path() const { return stores() ? path_ : ""; }
  std::string unit() const { return stores() ? file_->unit : ""; }
  Recorder group(const std::string& name, const std::string& type) const {
    Recorder made(file_, path_ + "/" + name);
    made.attribute("type", type);
    return made;
  }

  /// These three fill the group, and return the place and height of the peak.
  MonitorResult line(Observer& observer, const Segment& segment) const;
  MonitorResult map(Observer& observer, const Progression& x, const Progression& y) const;
  /// With a count of 0, it resolves the narrowest lobe.
  MonitorResult far_field(Observer& observer, Interval angles, Index count) const;

  /// Stores each component as an array of this shape. Samples are counted row by row, and `read(first,
  /// count)` is asked for whole rows or a part of one.
  MonitorResult fields(Observer& observer, const std::vector<Index>& shape,
                       const std::function<SpacePoint(Index)>& place,
                       const std::function<FieldSamples(Index, Index)>& read) const;

  void lengths(const std::string& name, const std::vector<double>& values) const {
    reals(name, values, unit());
  }
  void reals(const std::string& name, const std::vector<double>& values,
             const std::string& unit = "1") const {
    table(name, {std::ssize(values)}, values, unit);
  }
  void table(const std::string& name, const std::vector<Index>& shape, const std::vector<double>& values,
             const std::string& unit) const {
    if (stores()) file_->add_reals(path_ + "/" + name, shape, values, unit);
  }
  void complexes(const std::string& name, const std::vector<Index>& shape,
                 const std::vector<Complex>& values) const {
    if (!stores()) return;
    file_->add_complex(path_ + "/" + name, shape);
    file_->write(path_ + "/" + name, 0, values);
  }
  /// The array "intensity", with a row of `x` for each place along the other axis.
  void picture(const std::vector<double>& x, const std::string& other_axis, const std::vector<double>& other,
               const std::vector<double>& intensity) const {
    lengths("x", x);
    lengths(other_axis, other);
    table("intensity", {std::ssize(other), std::ssize(x)}, intensity, "1");
  }

  template <class Value>
  void attribute(const std::string& name, const Value& value) const {
    if (stores()) file_->set_attribute(path_, name, value);
  }

 private:
  FieldsFile* file_;
  std::string path_;
};

}  // namespace colonnade
