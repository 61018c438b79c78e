#include "job/reading/json_options.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "job/reading/names.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

std::string within(const Place& place) {
  return place.path.empty() ? "" : " in " + place.path;
}

}  // namespace

Place Place::key(std::string_view name) const {
  constexpr std::size_t longest_bare = 40;
  const bool bare = !name.empty() && name.size() <= longest_bare && name.find_first_of(" .[]\n") == name.npos;
  return {file, path + (path.empty() ? "" : ".") + (bare ? printable(name) : in_quotes(name))};
}

std::string with_full_stop(std::string text) {
  if (!text.ends_with('?') && !text.ends_with('.')) text += '.';
  return text;
}

void Place::refuse(const Json& value, const std::string& rule) const {
  throw InputError(fmt::format("{}: {} is {}, but {}", file, path, brief_json(value), with_full_stop(rule)));
}

void Place::refuse_missing(const std::string& name, const std::string& hint) const {
  throw InputError(fmt::format("{}: the key {} is missing{}.{}", file, in_quotes(name), within(*this), hint));
}

void Place::refuse_unknown(const std::string& name, const std::vector<std::string>& known) const {
  throw InputError(fmt::format("{}: unknown key {}{}.{} The keys here are {}.", file, in_quotes(name),
                               within(*this), suggestion(name, known), listed(known)));
}

std::string Place::choose(const Json& value, const std::vector<std::string>& allowed) const {
  const std::string name = value.is_string() ? value.get<std::string>() : "";
  if (const auto match = match_name(name, allowed); match && value.is_string()) return *match;
  refuse(value, fmt::format("must be one of {}.{}", listed(allowed), suggestion(name, allowed)));
}

JsonOptions::JsonOptions(Json& object, Place place) : object_(&object), place_(std::move(place)) {
  if (!object.is_object()) place_.refuse(object, "must be an object in braces");
}

Json& JsonOptions::read(const std::string& key) const {
  if (!has(key)) {
    std::vector<std::string> unread = keys();
    std::erase_if(unread, [&](const std::string& other) { return asked_.contains(other); });
    const auto slip = nearest_name(key, unread);
    place_.refuse_missing(key, slip ? fmt::format(" Is {} a slip for it?", in_quotes(*slip)) : "");
  }
  read_.insert(key);
  return object_->at(key);
}

bool JsonOptions::has(const std::string& key) const {
  asked_.insert(key);
  return object_->contains(key);
}

double JsonOptions::number(const std::string& key) const {
  require(read(key).is_number(), key, "must be a number");
  return read(key).get<double>();
}

std::int64_t JsonOptions::integer(const std::string& key) const {
  const double value = number(key);
  require(value == std::floor(value) && std::abs(value) < 0x1p63, key, "must be a whole number under 2^63");
  return read(key).get<std::int64_t>();
}

bool JsonOptions::flag(const std::string& key) const {
  require(read(key).is_boolean(), key, "must be true or false");
  return read(key).get<bool>();
}

std::string JsonOptions::text(const std::string& key) const {
  require(read(key).is_string(), key, "must be text in quotes");
  return read(key).get<std::string>();
}

std::string JsonOptions::choice(const std::string& key, const std::vector<std::string>& allowed) const {
  std::string chosen = place_.key(key).choose(read(key), allowed);
  replace(key, chosen);
  return chosen;
}

std::vector<double> JsonOptions::numbers(const std::string& key) const {
  const Json& list = read(key);
  if (!list.is_array()) refuse(key, "must be a list of numbers");
  std::vector<double> values;
  values.reserve(list.size());
  for (const Json& value : list) {
    if (!value.is_number()) place_.key(key).item(values.size()).refuse(value, "must be a number");
    values.push_back(value.get<double>());
  }
  return values;
}

std::vector<Point> JsonOptions::points(const std::string& key) const {
  require(read(key).is_array(), key, "must be a list of points [x, y]");
  std::vector<Point> points;
  for (const Json& pair : read(key)) {
    if (!pair.is_array() || pair.size() != 2 || !pair[0].is_number() || !pair[1].is_number()) {
      place_.key(key).item(points.size()).refuse(pair, "must be a point [x, y]");
    }
    points.push_back({pair[0].get<double>(), pair[1].get<double>()});
  }
  return points;
}

std::vector<SpacePoint> JsonOptions::space_points(const std::string& key) const {
  const auto point = [&](const Json& parts) {
    require(parts.is_array() && (parts.size() == 2 || parts.size() == 3) &&
                std::ranges::all_of(parts, &Json::is_number),
            key, "must be a point [x, y] or [x, y, z], or a list of them");
    return SpacePoint{parts[0].get<double>(), parts[1].get<double>(),
                      parts.size() > 2 ? parts[2].get<double>() : 0};
  };
  const Json& given = read(key);
  if (!given.is_array() || given.empty() || !given[0].is_array()) return {point(given)};
  std::vector<SpacePoint> points;
  for (const Json& each : given) points.push_back(point(each));
  return points;
}

const JsonOptions& JsonOptions::object(const std::string& key) const {
  if (!children_.contains(key))
    children_.emplace(key, std::make_unique<JsonOptions>(read(key), place_.key(key)));
  return *children_.at(key);
}

std::vector<const Options*> JsonOptions::objects(const std::string& key) const {
  require(read(key).is_array(), key, "must be a list of objects");
  std::vector<JsonOptions>& items = lists_[key];
  for (std::size_t i = items.size(); i < count(key); ++i)
    items.emplace_back(read(key)[i], place_.key(key).item(i));
  std::vector<const Options*> all;
  for (const JsonOptions& item : items) all.push_back(&item);
  return all;
}

void JsonOptions::refuse(const std::string& key, const std::string& rule) const {
  if (replaced_.contains(key)) place_.key(key).refuse(replaced_[key], rule);
  if (has(key)) place_.key(key).refuse(object_->at(key), rule);
  throw InputError(fmt::format("{}: {} is left out, but {}.", place_.file, place_.key(key).path, rule));
}

Interval JsonOptions::range(const std::string& key) const {
  const std::vector<double> ends = numbers(key);
  require(ends.size() == 2 && ends[0] < ends[1], key, "must be a range [low, high], with low under high");
  return {ends[0], ends[1]};
}

Complex JsonOptions::complex(const std::string& key) const {
  if (holds_number(key)) return number(key);
  const Point parts = point(key);
  return {parts.x, parts.y};
}

bool JsonOptions::holds_list(const std::string& key) const {
  return has(key) && object_->at(key).is_array();
}

bool JsonOptions::holds_lists(const std::string& key) const {
  return holds_list(key) && !object_->at(key).empty() && object_->at(key)[0].is_array();
}

bool JsonOptions::holds_object(const std::string& key) const {
  return has(key) && object_->at(key).is_object();
}

bool JsonOptions::holds_number(const std::string& key) const {
  return has(key) && object_->at(key).is_number();
}

std::size_t JsonOptions::count(const std::string& key) const {
  if (!has(key)) return 0;
  require(read(key).is_array(), key, "must be a list");
  return read(key).size();
}

void JsonOptions::for_each(const std::string& key,
                           const std::function<void(const JsonOptions&)>& visit) const {
  const Place list = place_.key(key);
  for (std::size_t i = 0, end = count(key); i < end; ++i) visit(JsonOptions(read(key)[i], list.item(i)));
}

std::vector<std::string> JsonOptions::keys() const {
  std::vector<std::string> names;
  for (auto item = object_->begin(); item != object_->end(); ++item) names.push_back(item.key());
  return names;
}

void JsonOptions::replace(const std::string& key, const std::string& text) const {
  replaced_.try_emplace(key, read(key).get<std::string>());
  read(key) = text;
}

void JsonOptions::refuse_unread() const {
  for (const std::string& key : keys()) {
    if (read_.contains(key)) continue;
    if (asked_.contains(key)) refuse(key, "has no effect here. Leave it out");
    place_.refuse_unknown(key, {asked_.begin(), asked_.end()});
  }
  for (const auto& child : children_) child.second->refuse_unread();
  for (const auto& list : lists_) {
    for (const JsonOptions& item : list.second) item.refuse_unread();
  }
}

}  // namespace colonnade
