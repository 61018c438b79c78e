#include "job/keys/free.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "job/job.hpp"
#include "job/keys/keys.hpp"
#include "job/reading/text.hpp"
#include "job/regions/format.hpp"
#include "job/sweep/paths.hpp"

namespace colonnade {
namespace {

/// Why the number at this path cannot be optimized, if it cannot.
std::optional<std::string> objection_to_path(const Json& job, const std::string& path) {
  std::vector<std::string> words(1);
  for (const char letter : path) letter == '.' ? void(words.emplace_back()) : words.back().push_back(letter);
  const auto is = [&](std::size_t place, std::initializer_list<const char*> names) {
    return place < words.size() && std::ranges::count(names, words[place]) > 0;
  };
  const std::size_t last = words.size() - 1;
  if (is(0, {"version", "optimizer", "solver", "monitors", "free"}))
    return "it is no part of the device or its light.";
  for (std::size_t i = 0;
       is(0, {"design"}) && last >= 2 && job.contains("design") && i < job["design"].size(); ++i) {
    if (words[1] != std::to_string(i)) continue;
    if (auto why = format_of(job["design"][i]).objection_to_free(words[2])) return why;
  }
  if (is(last, {"weight", "at_most", "at_least"}))
    return "it says what is wanted, and is not the optimizer's to choose.";
  if (is(last, {"order", "guided_order", "samples", "region", "layer", "datatype"}))
    return "it is a whole number.";
  return {};
}

/// The free numbers of the design.json that a region starts from. Its reader reports what is wrong with it.
Json inherited_numbers(const Json& job, const std::filesystem::path& base,
                       std::vector<std::string>& warnings) {
  Json numbers = Json::object();
  if (!job.contains("design")) return numbers;
  for (const Json& region : job["design"]) {
    if (!region.contains(Json::json_pointer("/start/file"))) continue;
    try {
      Json start = region["start"];
      InputFiles files(base);
      const InputBytes file = files.read_raw(JsonOptions(start, {}));
      if (file.bytes.find("\"free\"") == file.bytes.npos) continue;
      const Json design = parse_json(decode_text(file.bytes, file.name), file.name);
      const Json& theirs = design.at("free");
      if (!theirs.is_object() || !std::all_of(theirs.begin(), theirs.end(), std::mem_fn(&Json::is_number)))
        continue;
      // Nothing says which of them are lengths.
      if (design.at("unit") == job.at("unit")) {
        numbers.update(theirs);
      } else {
        warnings.push_back(
            fmt::format("{} is in another unit, so see that this job has its free numbers: {}.", file.name,
                        brief_json(theirs)));
      }
    } catch (const InputError&) {
    } catch (const Json::exception&) {
    }
  }
  return numbers;
}

std::optional<double> given_number(Json job, const std::string& path) {
  try {
    const PathTargets targets = resolve_path(job, path);
    if (!targets.left_out) return job[targets.places.at(0)].get<double>();
  } catch (const InputError&) {
  }
  return {};
}

}  // namespace

FreeKeys::FreeKeys(Json& job, std::string name, const std::filesystem::path& base) : name_(std::move(name)) {
  Json ranges = job.value("free", Json::object());
  const JsonOptions free(ranges, {name_, "free"});
  const Json inherited = inherited_numbers(job, base, warnings_);
  for (const auto& number : inherited.items()) {
    const double theirs = number.value();
    const std::optional<double> own =
        ranges.contains(number.key()) ? std::nullopt : given_number(job, number.key());
    if (own && std::abs(*own - theirs) > 1e-6 * std::abs(theirs)) {
      warnings_.push_back(
          fmt::format("The `file` start was optimized with {} = {:.9g}, and this job has {:g}.",
                      printable(number.key()), theirs, *own));
    }
  }
  if (ranges.empty()) return;
  // One path may spell out a part of the job that another then has to reach, so all are resolved twice.
  for (int pass = 0; pass < 2; ++pass) {
    numbers_.clear();
    places_.clear();
    for (const std::string& path : free.keys()) {
      add(job, path, free.range(path),
          inherited.contains(path) ? std::optional(inherited[path].get<double>()) : std::nullopt);
    }
  }
  conform_to_schema(job, name_);
  job_ = job;
}

void FreeKeys::refuse(const std::string& path, const std::string& why) const {
  throw InputError(fmt::format("{}: free: cannot vary {}: {}", name_, in_quotes(path), why));
}

void FreeKeys::add(Json& job, const std::string& path, Interval range, std::optional<double> inherited) {
  if (const auto why = objection_to_path(job, path)) refuse(path, *why);
  if (!std::isfinite(range.length())) refuse(path, "its range is too wide.");
  PathTargets targets;
  with_error_prefix(name_ + ": free: ", [&] { targets = resolve_path(job, path); });
  std::set<double> given;
  for (const Json::json_pointer& place : targets.places) {
    if (job.contains(place)) given.insert(job[place].get<double>());
    for (std::size_t other = 0; other < places_.size(); ++other) {
      if (std::ranges::count(places_[other], place) > 0)
        refuse(path, fmt::format("{} names the same number.", in_quotes(numbers_[other].path)));
    }
  }
  if (given.size() > 1)
    refuse(path, fmt::format("the cases differ in it. Name one, as in cases.0.{}.", path));
  if (!given.empty() && (*given.begin() < range.low || *given.begin() > range.high)) {
    refuse(path, fmt::format("it starts from the job's {}, which must lie within its range, [{}, {}].",
                             *given.begin(), range.low, range.high));
  }
  const double value =
      std::clamp(inherited.value_or(given.empty() ? 0 : *given.begin()), range.low, range.high);
  for (const Json::json_pointer& place : targets.places) job[place] = value;
  if (targets.left_out) {
    try {
      conform_to_schema(job, name_);
    } catch (const InputError& error) {
      refuse(path, fmt::format("the job has no such number. {}", error.what()));
    }
  }
  numbers_.push_back({path, range, value});
  places_.push_back(std::move(targets.places));
}

Json FreeKeys::job_with(std::span<const double> values) const {
  Json job = job_;
  for (std::size_t i = 0; i < places_.size(); ++i) {
    for (const Json::json_pointer& place : places_[i]) job[place] = values[i];
  }
  return job;
}

void FreeKeys::for_each_corner(const std::function<void(std::span<const double>)>& check) const {
  const auto visit = [&](const std::map<std::size_t, bool>& high_ends) {
    std::vector<double> values;
    std::string text;
    for (const FreeNumber& number : numbers_) values.push_back(number.value);
    for (const auto& [i, high] : high_ends) {
      values[i] = high ? numbers_[i].range.high : numbers_[i].range.low;
      text += fmt::format("{}{} = {}", text.empty() ? "" : " and ", printable(numbers_[i].path), values[i]);
    }
    with_error_prefix(
        fmt::format("{}: free: the ranges allow {}, and the job must be valid there too. ", name_, text),
        [&] { check(values); });
  };
  for (std::size_t i = 0; i < numbers_.size(); ++i) {
    for (const bool high : {false, true}) visit({{i, high}});
  }
  for (const bool high : {false, true}) {
    std::map<std::size_t, bool> all;
    for (std::size_t i = 0; i < numbers_.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        for (const bool other : {false, true}) visit({{i, high}, {j, other}});
      }
      all[i] = high;
    }
    if (all.size() > 2) visit(all);
  }
}

}  // namespace colonnade
