// What a sweep keeps of one point: each case's figures, by their paths in result.json.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace colonnade {

using Figure = std::variant<double, std::string>;
using CaseFigures = std::vector<std::pair<std::string, Figure>>;

struct PointOutcome {
  std::size_t point = 0;
  std::vector<CaseFigures> cases;  ///< Empty where the point failed.
  std::vector<std::string> warnings;
  std::optional<std::string> error;
};

/// From the text of a result.json. It knows no figure by name, so a new one becomes a column by itself.
PointOutcome outcome_of(std::size_t point, std::string_view result);

/// One line of JSON, with its line end, for a point that did not fail.
std::string format_outcome(const PointOutcome& outcome);

/// Nothing, if the line is torn or damaged.
std::optional<PointOutcome> parse_outcome(std::string_view line);

}  // namespace colonnade
