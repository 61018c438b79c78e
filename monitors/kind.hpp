// What a kind of monitor is written with. A kind is a struct in one file of kinds/, with
//     static constexpr const char* type;
//     static Kind read(const Options&);
//     void check(const Checker&) const;
//     void measure(const Bench&, MonitorResult&) const;
// That file instantiates read_kind for it, and kinds.cpp lists it.
#pragma once

#include "monitors/recorder.hpp"

namespace colonnade {

template <class Kind>
MonitorShape read_kind(const Options& options) {
  return Kind::read(options);
}

/// [low, high], with low under high.
Interval read_range(const Options& options, const std::string& key);

/// In the fields file, each takes 24 to 40 bytes.
inline constexpr Index most_line_samples = 10'000'000, most_default_samples = 1'000'000;

/// Eight for each wavelength of this length, or `most`.
Index default_samples(double length, const Medium& medium, Index most);

/// Each method throws the InputError that names the monitor and the key.
struct Checker {
  const std::string& name;
  const Medium& medium;

  [[noreturn]] void refuse(const char* key, const std::string& reason) const;
  void place(const char* key, std::initializer_list<double> coordinates) const;
  void count(const char* key, Index value, Index most) const;
  void rising(const char* key, Interval range, double unit = 1) const;
  /// Of a segment, under the keys "from" and "to".
  void ends(Point from, Point to) const;
};

/// One solved case, for one monitor.
struct Bench {
  TotalField& field;
  const Radiation& radiation;
  const std::optional<PowerBalance>& power;
  FieldsFile* file;
  std::string path;

  /// Makes the monitor's group in the fields file.
  Recorder recorder(MonitorResult& result) const;
};

}  // namespace colonnade
