// The strict reader of one object of a job file. Plugins and built-in types read their keys alike.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "colonnade/types.hpp"

namespace colonnade {

/// A missing key, a value of the wrong kind and a key that nobody reads are each an InputError, which
/// names the file, the key, the value and the rule. Valid only during the call that receives it.
class Options {
 public:
  virtual ~Options() = default;

  /// Asking does not count as reading.
  virtual bool has(const std::string& key) const = 0;
  virtual bool holds_list(const std::string& key) const = 0;
  /// Always finite.
  virtual double number(const std::string& key) const = 0;
  virtual std::int64_t integer(const std::string& key) const = 0;
  virtual bool flag(const std::string& key) const = 0;
  virtual std::string text(const std::string& key) const = 0;
  /// One of `allowed`, whatever its letter case, spelt as it is there.
  virtual std::string choice(const std::string& key, const std::vector<std::string>& allowed) const = 0;
  virtual std::vector<double> numbers(const std::string& key) const = 0;
  /// A list of [x, y].
  virtual std::vector<Point> points(const std::string& key) const = 0;
  /// A point [x, y] or [x, y, z], or a list of them. A z that is left out is 0.
  virtual std::vector<SpacePoint> space_points(const std::string& key) const = 0;
  /// A nested object, which lives as long as this one.
  virtual const Options& object(const std::string& key) const = 0;
  /// A list of nested objects, which live as long as this one.
  virtual std::vector<const Options*> objects(const std::string& key) const = 0;
  /// Throws the InputError for a value that breaks `rule`, such as "must be positive".
  [[noreturn]] virtual void refuse(const std::string& key, const std::string& rule) const = 0;

  void require(bool holds, const std::string& key, const std::string& rule) const {
    if (!holds) refuse(key, rule);
  }
  double number_or(const std::string& key, double fallback) const {
    return has(key) ? number(key) : fallback;
  }
  double positive(const std::string& key) const {
    const double value = number(key);
    require(value > 0, key, "must be positive");
    return value;
  }
  double positive_or(const std::string& key, double fallback) const {
    return has(key) ? positive(key) : fallback;
  }
  std::int64_t integer_or(const std::string& key, std::int64_t fallback) const {
    return has(key) ? integer(key) : fallback;
  }
  bool flag_or(const std::string& key, bool fallback) const { return has(key) ? flag(key) : fallback; }
  Point point(const std::string& key) const {
    const std::vector<double> pair = numbers(key);
    require(pair.size() == 2, key, "must be [x, y]");
    return {pair[0], pair[1]};
  }
};

}  // namespace colonnade
