// This file walks the job and the schema together, so that it can say where a rule is broken and suggest a
// name. Valijson judges each value. In the schema, a value's `title` is its rule as a message states it,
// and a `type` that plugins can add to has a `$comment`. The schema's own `$comment` explains `only`,
// `instead` and `meant`.
#include <fmt/format.h>

#include <cmath>
#include <valijson/adapters/nlohmann_json_adapter.hpp>
#include <valijson/schema.hpp>
#include <valijson/schema_parser.hpp>
#include <valijson/validator.hpp>

#include "colonnade/errors.hpp"
#include "job/geometry.hpp"
#include "job/job.hpp"
#include "job/reading/names.hpp"

namespace colonnade {
namespace {

using Adapter = valijson::adapters::NlohmannJsonAdapter;

/// The schema, with each rule that has a title ready for valijson. It never changes, so threads may share it.
struct CompiledSchema {
  CompiledSchema() { compile(root); }

  void compile(const Json& part) {
    if (&part != &root && part.contains("title") && part["title"].is_string()) {
      valijson::SchemaParser().populateSchema(Adapter(part), rules[&part]);
    } else if (part.is_structured()) {
      for (const Json& inner : part) compile(inner);
    }
  }

  const Json root = parse_json(job_schema(), "job.schema.json");
  std::map<const Json*, valijson::Schema> rules;
};

constexpr const char* space_only = R"(only for a job with "geometry": "3d")";

class SchemaWalk {
 public:
  SchemaWalk(const CompiledSchema& schema, bool in_space) : schema_(schema), in_space_(in_space) {}

  void conform(Json& value, const Json& reference, const Place& place) const {
    const Json& rule = resolved(reference, value);
    if (rule.contains("title")) {
      make_whole(value, rule);
      if (!valijson::Validator().validate(schema_.rules.at(&rule), Adapter(value), nullptr))
        place.refuse(value, "must be " + rule["title"].get<std::string>());
    } else if (rule.contains("enum")) {
      conform_choice(value, rule["enum"], place);
    } else if (rule.contains("items")) {
      conform_list(value, rule, place);
    } else if (rule.contains("type")) {
      if (!value.is_object()) place.refuse(value, "must be an object in braces");
      rule.contains("properties") ? conform_object(value, rule, place) : conform_named(value, rule, place);
    } else if (rule.contains("anyOf")) {
      conform_branch(value, rule, place);
    }
  }

 private:
  const Json& resolved(const Json& rule, const Json& value) const {
    if (const auto ref = rule.find("$ref"); ref != rule.end()) {
      const auto& pointer = ref->get_ref<const std::string&>();
      return resolved(schema_.root["definitions"][pointer.substr(pointer.rfind('/') + 1)], value);
    }
    if (rule.contains("else")) return resolved(rule[value.is_object() ? "then" : "else"], value);
    return rule;
  }

  /// Whether the rule is for jobs of this many dimensions.
  bool applies(const Json& rule) const {
    const auto only = rule.find("only");
    return only == rule.end() || (only->get_ref<const std::string&>() == "3d") == in_space_;
  }

  const Json& branch_of(const Json& rule) const {
    const Json& branches = rule["anyOf"];
    return branches[applies(branches[0]) ? 0 : 1];
  }

  bool accepts(Json value, const Json& rule) const {
    try {
      conform(value, rule, {});
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

  /// A value that would do in three dimensions may mean that the job has forgotten its geometry.
  void conform_branch(Json& value, const Json& rule, const Place& place) const {
    try {
      conform(value, branch_of(rule), place);
    } catch (const InputError& error) {
      if (in_space_ || !SchemaWalk(schema_, true).accepts(value, rule)) throw;
      throw InputError(fmt::format("{} That value is {}.", error.what(), space_only));
    }
  }

  /// For a key or a type, `name`, that `rule` has only in jobs of the other number of dimensions.
  [[noreturn]] void refuse_foreign(const Json& value, const std::string& name, const Json& rule,
                                   const Place& place, const std::string& otherwise) const {
    const Json instead = rule.value("instead", Json::object());
    place.refuse(
        value, fmt::format("that is {}. {}", in_space_ ? R"(not for a "3d" job, where z is up)" : space_only,
                           instead.contains(name) ? fmt::format("Use {} here", on_one_line(instead[name]))
                                                  : otherwise));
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

  /// The types of a rule that this job may have.
  std::vector<std::string> own_types(const Json& rule) const {
    const Json& type_rule = rule["properties"]["type"];
    auto types = type_rule[type_rule.contains("enum") ? "enum" : "examples"].get<std::vector<std::string>>();
    for (const Json& branch : rule["allOf"]) {
      if (!applies(resolved(branch["then"], rule))) std::erase(types, type_of(branch));
    }
    return types;
  }

  static const std::string& type_of(const Json& branch) {
    return branch["if"]["properties"]["type"]["const"].get_ref<const std::string&>();
  }

  /// The rule that the object's `type` adds, if it is one that the schema knows.
  const Json* kind_of(Json& object, const Json& rule, const Place& place) const {
    if (!rule.contains("allOf")) return nullptr;
    const Json& type_rule = rule["properties"]["type"];
    const auto types = [&] { return "The types are " + listed(own_types(rule)); };
    if (type_rule.contains("default")) object.emplace("type", type_rule["default"]);
    if (!object.contains("type")) place.refuse_missing("type", fmt::format(" {}.", types()));
    Json& type = object["type"];
    std::vector<std::string> kinds;
    for (const Json& branch : rule["allOf"]) kinds.push_back(type_of(branch));
    const auto kind = type.is_string() ? match_name(type.get<std::string>(), kinds) : std::nullopt;
    // A refusal lists only what this job may have.
    if (!kind && type_rule.contains("enum")) place.key("type").choose(type, own_types(rule));
    conform(type, type_rule, place.key("type"));
    if (!kind) return nullptr;  // A plugin's type checks its own keys as it reads them.
    const Json& own =
        resolved(rule["allOf"][std::ranges::find(kinds, *kind) - kinds.begin()]["then"], object);
    if (!applies(own)) refuse_foreign(type, *kind, rule, place.key("type"), types());
    return &own;
  }

  void refuse_other_keys(const Json& object, const Json& rule, const Place& place) const {
    const Json& properties = rule["properties"];
    for (auto item = object.begin(); item != object.end(); ++item) {
      const auto property = properties.find(item.key());
      if (property != properties.end() && applies(*property)) continue;
      if (property != properties.end() || rule.value("instead", Json()).contains(item.key()))
        refuse_foreign(*item, item.key(), rule, place.key(item.key()), "Take it out");
      if (const Json meant = rule.value("meant", Json()); meant.contains(item.key())) {
        const std::string key = meant[item.key()];
        place.key(item.key())
            .refuse(*item, fmt::format("there is no such key here. Use \"{}\": {}", key,
                                       properties[key]["description"].get<std::string>()));
      }
      std::vector<std::string> known;
      for (const auto& other : properties.items()) {
        if (!other.key().starts_with('$') && applies(other.value())) known.push_back(other.key());
      }
      place.refuse_unknown(item.key(), known);
    }
  }

  static void require_keys(const Json& object, const Json& rule, const Place& place) {
    const auto required = rule.find("required");
    if (required == rule.end()) return;
    for (const Json& key : *required) {
      if (!object.contains(key.get_ref<const std::string&>()))
        place.refuse_missing(key.get<std::string>(), "");
    }
  }

  void conform_object(Json& object, const Json& rule, const Place& place) const {
    // The kind goes first, since it knows all the keys, and a misspelt key explains a missing one.
    if (const Json* kind = kind_of(object, rule, place)) conform_object(object, *kind, place);
    if (rule.contains("additionalProperties")) refuse_other_keys(object, rule, place);
    if (rule.contains("anyOf")) require_keys(object, branch_of(rule), place);
    require_keys(object, rule, place);
    const Json& properties = rule["properties"];
    for (auto property = properties.begin(); property != properties.end(); ++property) {
      if (property->empty()) continue;
      if (const auto value = object.find(property.key()); value != object.end()) {
        conform(*value, *property, place.key(property.key()));
      } else if (property->contains("default") && applies(*property)) {
        object[property.key()] = (*property)["default"];
      }
    }
  }

  const CompiledSchema& schema_;
  bool in_space_;
};

}  // namespace

void conform_to_schema(Json& job, const std::string& file) {
  static const CompiledSchema schema;
  const Place place{file, ""};
  const bool chose_polarization = job.contains("polarization");
  // The geometry decides which of the other rules hold.
  if (job.contains("geometry")) {
    SchemaWalk(schema, false)
        .conform(job["geometry"], schema.root["properties"]["geometry"], place.key("geometry"));
  }
  const GeometryKind& kind = geometry_kind(job);
  SchemaWalk(schema, kind.in_space).conform(job, schema.root, place);
  kind.conform(job, place, chose_polarization);
}

}  // namespace colonnade
