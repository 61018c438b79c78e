// The files that a job names. Each is read once, and kept so that the run's folder can have a copy.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "job/limits.hpp"

namespace colonnade {

class JsonOptions;

struct InputFile {
  std::string copy;  ///< Its path in a run's folder. No user's text can steer it.
  std::string bytes;
};

struct InputText {
  std::string name;  ///< For messages.
  std::string text;
};

class InputFiles {
 public:
  explicit InputFiles(std::filesystem::path base) : base_(std::move(base)) {}

  /// Decodes the file that the key `file` names, and points that key at the copy.
  InputText read(const JsonOptions& owner, std::size_t limit = limits::file_bytes);

  std::vector<InputFile> take() { return std::move(files_); }

 private:
  std::filesystem::path locate(std::string name) const;

  std::filesystem::path base_;
  std::vector<InputFile> files_;
  std::map<std::filesystem::path, std::size_t> known_;
  std::size_t bytes_read_ = 0;
};

/// Whether a file in a run's inputs folder has a name such as the copies get.
bool is_input_copy(const std::filesystem::path& file);

}  // namespace colonnade
