// The strict reader of one JSON object, which knows where in which file that object stands.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <set>

#include "colonnade/options.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {

/// Unless the text ends a sentence already.
std::string with_full_stop(std::string text);

/// A place in a file, such as shapes[2].x in lens.json. Every complaint about a value is worded here.
struct Place {
  std::string file, path;

  Place key(std::string_view name) const;
  Place item(std::size_t index) const { return {file, path + "[" + std::to_string(index) + "]"}; }
  /// `rule` goes on from "but", such as "must be positive".
  [[noreturn]] void refuse(const Json& value, const std::string& rule) const;
  [[noreturn]] void refuse_missing(const std::string& name, const std::string& hint) const;
  [[noreturn]] void refuse_unknown(const std::string& name, const std::vector<std::string>& known) const;
  /// The allowed name that `value` stands for.
  std::string choose(const Json& value, const std::vector<std::string>& allowed) const;
};

/// The JSON must outlive it. Named values are put back in their standard spelling as they are read.
class JsonOptions final : public Options {
 public:
  JsonOptions(Json& object, Place place);

  bool has(const std::string& key) const override;
  bool holds_list(const std::string& key) const override;
  double number(const std::string& key) const override;
  std::int64_t integer(const std::string& key) const override;
  bool flag(const std::string& key) const override;
  std::string text(const std::string& key) const override;
  std::string choice(const std::string& key, const std::vector<std::string>& allowed) const override;
  std::vector<double> numbers(const std::string& key) const override;
  std::vector<Point> points(const std::string& key) const override;
  std::vector<SpacePoint> space_points(const std::string& key) const override;
  const JsonOptions& object(const std::string& key) const override;
  [[noreturn]] void refuse(const std::string& key, const std::string& rule) const override;
  std::vector<const Options*> objects(const std::string& key) const override;

  /// [low, high], with low under high.
  Interval range(const std::string& key) const;
  Complex complex(const std::string& key) const;
  bool holds_object(const std::string& key) const;
  /// Whether it is a list whose first entry is a list.
  bool holds_lists(const std::string& key) const;
  bool holds_number(const std::string& key) const;
  /// Visits each object of a list. A list that is left out is empty.
  void for_each(const std::string& key, const std::function<void(const JsonOptions&)>& visit) const;
  /// The length of a list, or 0 where it is left out.
  std::size_t count(const std::string& key) const;
  std::vector<std::string> keys() const;
  /// Of one text by another. A refusal still shows what the author wrote.
  void replace(const std::string& key, const std::string& text) const;
  /// For a key that another reader of the same object has read.
  void mark_read(const std::string& key) const { read_.insert(key); }
  /// Throws for a key that nobody has read, here or in a nested object.
  void refuse_unread() const;
  const Place& place() const { return place_; }

 private:
  Json& read(const std::string& key) const;

  Json* object_;
  Place place_;
  mutable std::set<std::string> asked_, read_;
  mutable std::map<std::string, std::string> replaced_;
  mutable std::map<std::string, std::unique_ptr<JsonOptions>> children_;
  mutable std::map<std::string, std::vector<JsonOptions>> lists_;
};

/// The entry of the table that the object's `type` names.
template <class Entry>
Entry choose_type(const JsonOptions& object, std::initializer_list<std::pair<const char*, Entry>> table) {
  std::vector<std::string> names;
  for (const auto& entry : table) names.emplace_back(entry.first);
  const auto place = std::find(names.begin(), names.end(), object.choice("type", names)) - names.begin();
  return table.begin()[place].second;
}

/// A unit of length that files may use.
struct Unit {
  std::string name;
  double micrometres = 1;
};

/// Reads the key `unit` of a job or a design.
inline Unit read_unit(const Options& file) {
  const std::string name = file.choice("unit", {"nm", "um", "mm"});
  return {name, name == "nm" ? 1e-3 : name == "mm" ? 1e3 : 1};
}

}  // namespace colonnade
