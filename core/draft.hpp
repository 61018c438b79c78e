// A file is written under another name and then renamed, so that no reader meets half of it.
#pragma once

#include <filesystem>

namespace colonnade {

/// No file of a user's has such a name, so one that a kill has left may be replaced.
inline std::filesystem::path draft_of(const std::filesystem::path& file) {
  return file.parent_path() / ("." + file.filename().string() + ".colonnade.partial");
}

}  // namespace colonnade
