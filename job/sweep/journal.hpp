// What a sweep keeps of each point, and points.jsonl, which keeps it: a line with the format's version, and
// then a line for each solved point, in any order. The file only grows, so a kill or a full disk can tear its
// last line and no other.
#pragma once

#include <functional>
#include <nlohmann/json.hpp>

#include "job/folder/durable.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {

struct PointOutcome {
  std::size_t point = 0;
  /// For each case, its numbers and words by their paths in result.json. Empty where the point failed.
  std::vector<Json> cases{};
  std::vector<std::string> warnings{};
  std::optional<std::string> error{};
};

/// From a result. It knows no figure by name, so a new one becomes a column by itself.
PointOutcome outcome_of(std::size_t point, const Json& result);

/// One line of the journal, with its line end, for a point that did not fail.
std::string format_outcome(const PointOutcome& outcome);

/// Nothing, if the line is torn or damaged.
std::optional<PointOutcome> parse_outcome(std::string_view line);

class Journal {
 public:
  /// Opens or starts the file, and gives `visit` each whole line that it holds. Throws InputError for a newer
  /// format, and here and below RunError where it cannot be written.
  Journal(std::filesystem::path file, const std::function<void(const PointOutcome&)>& visit);

  /// Once this returns, the lines survive the end of the process. One thread may call it at a time.
  void append(std::string_view lines) const {
    if (const int code = out_.write(lines); code != 0) fail_to("write", file_, code);
  }
  /// And then a power cut too.
  void flush() const;

 private:
  std::filesystem::path file_;
  Descriptor out_;
};

}  // namespace colonnade
