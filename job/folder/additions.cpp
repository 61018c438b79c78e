#include "job/folder/additions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "job/reading/names.hpp"
#include "job/reading/text.hpp"

namespace colonnade {

std::vector<std::string> additions_in(const Json& marker) {
  std::vector<std::string> names;
  for (const Json& name : marker.value("plugins", Json::array()))
    names.push_back(name.is_string() ? name.get<std::string>() : brief_json(name));
  return names;
}

void require_additions(const std::string& work, const std::vector<std::string>& used,
                       const std::vector<std::string>& given) {
  // One may have been renamed. The job's types then tell whether it is the right one.
  if (used.size() <= given.size()) return;
  std::vector<std::string> plugins, objectives;
  for (const std::string& name : used) {
    if (std::count(given.begin(), given.end(), name) > 0) continue;
    // A plugin is recorded by its file's name, and a Python objective by its type.
    (name.ends_with(".so") || name.find(".so.") != name.npos ? plugins : objectives).push_back(name);
  }
  if (objectives.empty()) {
    throw InputError(
        fmt::format("{} used {}. A folder never loads code by itself: give each again with --plugin FILE, "
                    "or with plugins=[FILE] in Python.",
                    work, listed(plugins.empty() ? used : plugins)));
  }
  throw InputError(
      fmt::format("{} used the Python objective {}. A folder never loads code by itself: go on from Python, "
                  "and give each "
                  "again, as in objectives={{{}: ...}}.{}",
                  work, listed(objectives), in_quotes(objectives.front()),
                  plugins.empty() ? "" : fmt::format(" Give {} with plugins=[FILE].", listed(plugins))));
}

}  // namespace colonnade
