// The files that a job names. Each is read once, and kept so that the run's folder can have a copy.
#pragma once

#include <filesystem>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "job/limits.hpp"

namespace colonnade {

class JsonOptions;

struct InputFile {
  std::string copy;  ///< Its path in a run's folder. No user's text can steer it.
  std::string bytes;
  std::filesystem::path source{};  ///< Empty for one that was derived.
};

struct InputText {
  std::string name;  ///< For messages.
  std::string text;
};

struct InputBytes {
  std::string name;        ///< For messages.
  std::string_view bytes;  ///< Valid until the next file is read.
};

class InputFiles {
 public:
  explicit InputFiles(std::filesystem::path base, double micrometres_per_unit = 1)
      : base_(std::move(base)), unit_(micrometres_per_unit) {}

  /// Of the job, for a file that names a unit of its own.
  double micrometres_per_unit() const { return unit_; }

  /// Decodes the file that the key `file` names, and points that key at the copy.
  InputText read(const JsonOptions& owner, std::size_t limit = limits::file_bytes);
  /// The same for a file that need not be text.
  InputBytes read_raw(const JsonOptions& owner, std::size_t limit = limits::file_bytes);

  /// Puts a file that was derived from the others beside their copies, for readers of the run's folder.
  void add_derived(std::string copy, std::string bytes) {
    derived_.push_back({std::move(copy), std::move(bytes)});
  }

  /// For what a file holds that is valid, and probably not what its author meant.
  void warn(std::string sentence) { warnings_.push_back(std::move(sentence)); }
  const std::vector<std::string>& warnings() const { return warnings_; }

  std::vector<InputFile> take();

 private:
  std::filesystem::path base_;
  double unit_;
  std::vector<InputFile> files_, derived_;
  std::map<std::filesystem::path, std::size_t> known_;
  std::size_t bytes_read_ = 0;
  std::vector<std::string> warnings_;
};

/// Whether the name has one of these lower-case endings, in any letter case.
bool has_ending(const std::string& name, std::initializer_list<std::string_view> endings);

/// Whether a file that may be either holds JSON, and not a table.
bool is_json(std::string_view text, const std::string& name);

/// Whether a path within a run's folder is such as the copies get.
bool is_input_copy(const std::string& path);

/// Where a run's folder has what was derived from this entry of `shapes`.
std::string shape_copy_name(std::size_t number);

}  // namespace colonnade
