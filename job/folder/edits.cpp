#include "job/folder/edits.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <vector>

#include "job/reading/text.hpp"

namespace colonnade {
namespace {

constexpr std::size_t most_edits_shown = 4;

/// Null where `owner` is no object, or lacks the key.
const Json& member(const Json& owner, const std::string& key) {
  static const Json absent;
  return owner.contains(key) ? owner[key] : absent;
}

void collect(const Json& before, const Json& now, const std::string& path, std::vector<std::string>& edits) {
  if (edits.size() > most_edits_shown || before == now) return;
  if (before.is_object() && now.is_object()) {
    const std::string owner = path.empty() ? "" : path + ".";
    for (auto item = before.begin(); item != before.end(); ++item)
      collect(*item, member(now, item.key()), owner + printable(item.key()), edits);
    for (auto item = now.begin(); item != now.end(); ++item) {
      if (!before.contains(item.key())) collect(Json(), *item, owner + printable(item.key()), edits);
    }
  } else if (before.is_array() && now.is_array() && before.size() == now.size()) {
    for (std::size_t i = 0; i < now.size(); ++i)
      collect(before[i], now[i], fmt::format("{}[{}]", path, i), edits);
  } else if (before.is_null() || now.is_null()) {
    edits.push_back(fmt::format("{} was {}", path, now.is_null() ? "removed" : "added"));
  } else {
    edits.push_back(fmt::format("{} was {}, and is now {}", path, brief_json(before), brief_json(now)));
  }
}

}  // namespace

Json without_measuring(Json job) {
  if (job.contains("monitors")) job.erase("monitors");
  if (member(job, "solver").contains("verify")) job["solver"].erase("verify");
  if (member(job, "solver") == Json::object()) job.erase("solver");
  return job;
}

Json with_measuring_of(Json job, const Json& other) {
  job = without_measuring(std::move(job));
  if (other.contains("monitors")) job["monitors"] = other["monitors"];
  if (member(other, "solver").contains("verify")) job["solver"]["verify"] = other["solver"]["verify"];
  return job;
}

std::string describe_edits(const Json& before, const Json& now) {
  std::vector<std::string> edits;
  collect(before, now, "", edits);
  if (edits.size() > most_edits_shown) edits.back() = "and more";
  std::string text;
  for (const std::string& edit : edits) text += (text.empty() ? "" : "; ") + edit;
  return text;
}

bool asks_for_other_figures(const Json& job, const Json& result) {
  const Json& cases = member(result, "cases");
  if (!cases.is_array() || cases.empty()) return false;
  const Json &asked = member(job, "monitors"), &measured = member(cases[0], "monitors");
  if (asked.size() != measured.size()) return true;
  for (const auto& monitor : asked.items()) {
    if (!measured.contains(monitor.key())) return true;
  }
  const bool checked = result.contains("verified") || cases[0].contains("grid_error");
  return checked == (member(member(job, "solver"), "verify") == false);
}

}  // namespace colonnade
