// This file walks the job and the schema together, so that it can say where a rule is broken and suggest a
// name. Valijson judges each value. In the schema, a value's `title` is its rule as a message states it,
// and a `type` that plugins can add to has a `$comment`.
#include <fmt/format.h>

#include <cmath>
#include <valijson/adapters/nlohmann_json_adapter.hpp>
#include <valijson/schema.hpp>
#include <valijson/schema_parser.hpp>
#include <valijson/validator.hpp>

#include "job/geometry.hpp"
#include "job/job.hpp"
#include "job/reading/names.hpp"

namespace colonnade {
namespace {

using Adapter = valijson::adapters::NlohmannJsonAdapter;

/// The schema, with each rule that has a title ready for valijson. It never changes, so threads may share it.
class SchemaWalk {
 public:
  SchemaWalk() : root_(parse_json(job_schema(), "job.schema.json")) { compile(root_); }

  void conform(Json& job, const Place& place) const { conform(job, root_, place); }

 private:
  void compile(const Json& part) {
    if (&part != &root_ && part.contains("title") && part["title"].is_string()) {
      valijson::SchemaParser().populateSchema(Adapter(part), rules_[&part]);
    } else if (part.is_structured()) {
      for (const Json& inner : part) compile(inner);
    }
  }

  const Json& resolved(const Json& rule, const Json& value) const {
    if (const auto ref = rule.find("$ref"); ref != rule.end()) {
      const auto& pointer = ref->get_ref<const std::string&>();
      return resolved(root_["definitions"][pointer.substr(pointer.rfind('/') + 1)], value);
    }
    if (rule.contains("else")) return resolved(rule[value.is_object() ? "then" : "else"], value);
    return rule;
  }

  void conform(Json& value, const Json& reference, const Place& place) const {
    const Json& rule = resolved(reference, value);
    if (rule.contains("title")) {
      make_whole(value, rule);
      if (!valijson::Validator().validate(rules_.at(&rule), Adapter(value), nullptr))
        place.refuse(value, "must be " + rule["title"].get<std::string>());
    } else if (rule.contains("enum")) {
      conform_choice(value, rule["enum"], place);
    } else if (rule.contains("items")) {
      conform_list(value, rule, place);
    } else if (rule.contains("type")) {
      if (!value.is_object()) place.refuse(value, "must be an object in braces");
      rule.contains("properties") ? conform_object(value, rule, place) : conform_named(value, rule, place);
    }
  }

  /// The standard counts 50.0 as an integer, which valijson does not.
  static void make_whole(Json& value, const Json& rule) {
    if (value.is_array() && rule.contains("items")) {
      for (Json& item : value) make_whole(item, rule["items"]);
    } else if (value.is_number_float() && rule.value("type", "") == "integer") {
      const double number = value.get<double>();
      if (number == std::floor(number) && std::abs(number) < 0x1p53)
        value = static_cast<std::int64_t>(number);
    }
  }

  static void conform_choice(Json& value, const Json& allowed, const Place& place) {
    if (allowed[0].is_string()) {
      value = place.choose(value, allowed.get<std::vector<std::string>>());
      return;
    }
    const auto match = std::find(allowed.begin(), allowed.end(), value);
    if (match == allowed.end()) place.refuse(value, "must be one of " + on_one_line(allowed));
    value = *match;
  }

  static void require_at_most(const Json& value, const Json& limit, const Place& place) {
    if (value.size() > limit.get<std::size_t>())
      place.refuse(value, fmt::format("the limit is {} entries", on_one_line(limit)));
  }

  void conform_list(Json& list, const Json& rule, const Place& place) const {
    if (!list.is_array()) place.refuse(list, "must be a list in square brackets");
    require_at_most(list, rule["maxItems"], place);
    if (const auto least = rule.value("minItems", std::size_t{0}); list.size() < least) {
      place.refuse(list, fmt::format("must have at least {} {}", least, least == 1 ? "entry" : "entries"));
    }
    for (std::size_t i = 0; i < list.size(); ++i) conform(list[i], rule["items"], place.item(i));
  }

  void conform_named(Json& object, const Json& rule, const Place& place) const {
    require_at_most(object, rule["maxProperties"], place);
    for (auto item = object.begin(); item != object.end(); ++item) {
      conform(*item, rule["additionalProperties"], place.key(item.key()));
    }
  }

  /// The rule that the object's `type` adds, if it is one that the schema knows.
  const Json* kind_of(Json& object, const Json& rule, const Place& place) const {
    if (!rule.contains("allOf")) return nullptr;
    const Json& type_rule = rule["properties"]["type"];
    const auto kinds =
        type_rule[type_rule.contains("enum") ? "enum" : "examples"].get<std::vector<std::string>>();
    if (type_rule.contains("default")) object.emplace("type", type_rule["default"]);
    if (!object.contains("type"))
      place.refuse_missing("type", fmt::format(" The types are {}.", listed(kinds)));
    conform(object["type"], type_rule, place.key("type"));
    const auto kind = match_name(object["type"].get<std::string>(), kinds);
    if (!kind) return nullptr;  // A plugin's type checks its own keys as it reads them.
    for (const Json& branch : rule["allOf"]) {
      if (branch["if"]["properties"]["type"]["const"] == *kind) return &resolved(branch["then"], object);
    }
    return nullptr;
  }

  void conform_object(Json& object, const Json& rule, const Place& place) const {
    // The kind goes first, since it knows all the keys, and a misspelt key explains a missing one.
    if (const Json* kind = kind_of(object, rule, place)) conform_object(object, *kind, place);
    const Json& properties = rule["properties"];
    for (auto item = object.begin(); item != object.end() && rule.contains("additionalProperties"); ++item) {
      if (properties.contains(item.key())) continue;
      std::vector<std::string> known;
      for (const auto& property : properties.items()) {
        if (!property.key().starts_with('$')) known.push_back(property.key());
      }
      place.refuse_unknown(item.key(), known);
    }
    if (const auto required = rule.find("required"); required != rule.end()) {
      for (const Json& key : *required) {
        if (!object.contains(key.get_ref<const std::string&>()))
          place.refuse_missing(key.get<std::string>(), "");
      }
    }
    for (auto property = properties.begin(); property != properties.end(); ++property) {
      if (const auto value = object.find(property.key()); value != object.end()) {
        conform(*value, *property, place.key(property.key()));
      } else if (property->contains("default")) {
        object[property.key()] = (*property)["default"];
      }
    }
  }

  const Json root_;
  std::map<const Json*, valijson::Schema> rules_;
};

}  // namespace

void conform_to_schema(Json& job, const std::string& file) {
  const bool chose_polarization = job.contains("polarization");
  static const SchemaWalk schema;
  schema.conform(job, {file, ""});
  geometry_kind(job).conform(job, {file, ""}, chose_polarization);
}

}  // namespace colonnade
