// Samples lines, maps and far fields piece by piece, and stores each as a group of the fields file.
#pragma once

#include "monitors/cylindrical/radiation.hpp"
#include "monitors/cylindrical/total_field.hpp"

namespace colonnade {

using Figures = std::vector<std::pair<std::string, double>>;

/// `count` values from low to high, both included. A single one lies in the middle.
Progression evenly_spaced(Interval range, Index count);
Segment evenly_spaced(Point from, Point to, Index count);
std::vector<double> real_values(const Progression& values);

/// A group of the fields file. With no file, it stores nothing.
class Recorder {
 public:
  Recorder(FieldsFile* file, std::string path, const std::string& type);

  /// These three fill the group, and return the place and height of the peak.
  Figures line(TotalField& field, const Segment& segment);
  Figures map(TotalField& field, const Progression& x, const Progression& y);
  Figures far_field(const TotalField& field, const Radiation& radiation, const Progression& angles);

  /// Some of the Ez, Hz or amplitudes that those have stored. The other components jump at faces.
  const std::vector<Fields>& sample() const { return sample_; }

  void lengths(const std::string& name, const std::vector<double>& values);
  void reals(const std::string& name, const std::vector<Index>& shape, const std::vector<double>& values,
             const std::string& unit = "1");
  template <class Value>
  void attribute(const std::string& name, const Value& value) {
    if (file_ != nullptr) file_->set_attribute(path_, name, value);
  }

 private:
  /// Keeps the value if it is one of those that stand for all `count`.
  void offer(Index place, Index count, Complex value);
  void add_components(Polarization polarization, const std::vector<Index>& shape);
  void write_components(Polarization polarization, const std::vector<Index>& first,
                        const std::vector<Index>& shape, const std::vector<Fields>& values);

  FieldsFile* file_;
  std::string path_;
  std::vector<Fields> sample_;
};

}  // namespace colonnade
