// points.jsonl: a line with the format's version, and then a line for each solved point, in any order.
// It only grows, so a kill or a full disk can tear its last line and no other.
#pragma once

#include <functional>

#include "job/folder/durable.hpp"
#include "job/sweep/outcome.hpp"

namespace colonnade {

class Journal {
 public:
  /// Opens or starts the file, and gives `visit` each whole line that it holds. Throws InputError for a newer
  /// format, and here and below RunError where it cannot be written.
  Journal(std::filesystem::path file, const std::function<void(const PointOutcome&)>& visit);

  /// Once this returns, the lines survive the end of the process. One thread may call it at a time.
  void append(std::string_view lines) const;
  /// And then a power cut too.
  void flush() const;

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path file_;
  Descriptor out_;
};

}  // namespace colonnade
