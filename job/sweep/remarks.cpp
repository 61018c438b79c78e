#include "job/sweep/remarks.hpp"

#include <fmt/format.h>

#include <set>

namespace colonnade {
namespace {

/// More would only hide each other.
constexpr std::size_t most_kinds = 20;

std::string without_numbers(std::string text) {
  std::erase_if(
      text, [](char letter) { return std::string_view("0123456789.+-e").find(letter) != std::string::npos; });
  return text;
}

}  // namespace

std::vector<std::string> Remarks::add(const PointOutcome& outcome) {
  std::vector<std::string> texts = outcome.warnings, fresh;
  if (outcome.error) texts.push_back("Failed: " + *outcome.error);
  std::set<std::string> seen;
  for (const std::string& text : texts) {
    const std::string key = without_numbers(text);
    if (!seen.insert(key).second || (kinds_.size() >= most_kinds && !kinds_.contains(key))) continue;
    Kind& kind = kinds_[key];
    if (++kind.count == 1 || outcome.point < kind.point) kind = {text, outcome.point, kind.count};
    if (kind.count == 1) fresh.push_back(message(kind));
  }
  return fresh;
}

std::vector<std::string> Remarks::all() const {
  std::vector<std::string> messages;
  for (const auto& entry : kinds_) messages.push_back(message(entry.second));
  return messages;
}

std::string Remarks::message(const Kind& kind) const {
  const std::string others =
      kind.count == 1 ? "" : fmt::format(", and likewise at {} more of the points", kind.count - 1);
  return fmt::format("At {}{}: {}", points_.describe(kind.point), others, kind.text);
}

}  // namespace colonnade
