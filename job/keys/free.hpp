// The key `free`: which numbers of the job are optimized, and the job's text with other values of them.
#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>

#include "design/problem.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {

class FreeKeys {
 public:
  /// `job` must conform to the schema. It gets the values that its free numbers start from, where it leaves
  /// them out or its `file` start has others. Paths in it are relative to `base`.
  FreeKeys(Json& job, std::string name, const std::filesystem::path& base);

  const std::vector<FreeNumber>& numbers() const { return numbers_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  Json job_with(std::span<const double> values) const;
  /// Calls `check` with each number at both ends of its range, alone and with each other one, and with all at
  /// once. The rules between a job's numbers are orders of two, so they then hold throughout. An InputError
  /// is thrown on with those values.
  void for_each_corner(const std::function<void(std::span<const double>)>& check) const;

 private:
  void add(Json& job, const std::string& path, Interval range, std::optional<double> inherited);
  [[noreturn]] void refuse(const std::string& path, const std::string& why) const;

  std::string name_;
  Json job_;
  std::vector<FreeNumber> numbers_;
  std::vector<std::vector<Json::json_pointer>> places_;  ///< For each number.
  std::vector<std::string> warnings_;
};

}  // namespace colonnade
