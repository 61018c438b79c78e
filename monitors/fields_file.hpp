// The HDF5 file of a run's arrays. Not for several threads at once. Every failure is a RunError.
#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/numbers.hpp"

namespace colonnade {

/// Written under a temporary name, which `commit` renames and the destructor otherwise removes.
/// Paths inside the file are ours: a user's text enters only as the value of an attribute.
class FieldsFile {
 public:
  FieldsFile(const std::filesystem::path& path, const std::string& unit);
  ~FieldsFile();

  const std::string unit;  ///< Of length.

  void commit();
  /// Its parent must exist, or is made.
  void add_group(const std::string& path);
  void set_attribute(const std::string& path, const std::string& name, const std::string& text);
  void set_attribute(const std::string& path, const std::string& name, double value);
  void add_reals(const std::string& path, const std::vector<Index>& shape, std::span<const double> values,
                 const std::string& unit);
  /// An array of complex floats with one or two dimensions, to be filled by `write`.
  void add_complex(const std::string& path, const std::vector<Index>& shape);
  /// Fills whole rows or a part of one, from the element `first` on. Elements are counted row by row.
  void write(const std::string& path, Index first, std::span<const Complex> values);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colonnade
