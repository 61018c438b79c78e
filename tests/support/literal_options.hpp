// Options written as C++ literals, for the layers that lie below the job reader.
#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <variant>

#include "colonnade/errors.hpp"
#include "colonnade/options.hpp"

namespace colonnade {

class Literal : public Options {
 public:
  using List = std::vector<double>;
  using Value = std::variant<double, std::string, List, std::vector<Point>, std::shared_ptr<const Literal>>;

  Literal() = default;
  Literal(std::initializer_list<std::pair<const std::string, Value>> values) : values_(values) {}

  Literal with(const std::string& key, Value value) const {
    Literal copy = *this;
    copy.values_[key] = std::move(value);
    return copy;
  }
  Literal with(const std::string& key, const Literal& object) const {
    return with(key, std::make_shared<const Literal>(object));
  }

  bool has(const std::string& key) const override { return values_.contains(key); }
  bool holds_list(const std::string& key) const override {
    return has(key) && std::holds_alternative<List>(values_.at(key));
  }
  double number(const std::string& key) const override { return get<double>(key); }
  std::int64_t integer(const std::string& key) const override {
    return static_cast<std::int64_t>(number(key));
  }
  bool flag(const std::string& key) const override { return number(key) != 0; }
  std::string text(const std::string& key) const override { return get<std::string>(key); }
  std::string choice(const std::string& key, const std::vector<std::string>& allowed) const override {
    std::string rule = "must be one of";
    for (const std::string& name : allowed) rule += " " + name;
    require(std::count(allowed.begin(), allowed.end(), text(key)) == 1, key, rule);
    return text(key);
  }
  List numbers(const std::string& key) const override { return get<List>(key); }
  std::vector<Point> points(const std::string& key) const override { return get<std::vector<Point>>(key); }
  std::vector<SpacePoint> space_points(const std::string& key) const override {
    std::vector<SpacePoint> all;
    for (const Point each :
         std::holds_alternative<List>(values_.at(key)) ? std::vector{point(key)} : points(key))
      all.push_back({each.x, each.y});
    return all;
  }
  std::vector<const Options*> objects(const std::string& key) const override { return {&object(key)}; }
  const Options& object(const std::string& key) const override {
    return *get<std::shared_ptr<const Literal>>(key);
  }
  [[noreturn]] void refuse(const std::string& key, const std::string& rule) const override {
    throw InputError(key + ": " + rule);
  }

 private:
  template <class Kind>
  const Kind& get(const std::string& key) const {
    require(has(key), key, "is missing");
    return std::get<Kind>(values_.at(key));
  }

  std::map<std::string, Value> values_;
};

}  // namespace colonnade
