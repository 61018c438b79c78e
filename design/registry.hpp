// The types that a job may name: the built-in ones, and those of plugins.
#pragma once

#include <filesystem>
#include <map>

#include "colonnade/plugin.hpp"

namespace colonnade {

template <class Factory>
std::vector<std::string> names_in(const std::map<std::string, Factory>& factories) {
  std::vector<std::string> names;
  names.reserve(factories.size());
  for (const auto& entry : factories) names.push_back(entry.first);
  return names;
}

/// Its objectives are guarded: an exception or a NaN becomes an error that names the type.
/// Errors of Colonnade's own types pass unchanged.
class Registry : public Catalog {
 public:
  /// With the built-in types.
  Registry();

  /// A name that is taken is an InputError.
  void add_objective(const std::string& type, ObjectiveFactory factory) override;
  void add_parametrization(const std::string& type, ParametrizationFactory factory) override;
  /// Loads a shared library, which then stays in the process.
  void load_plugin(const std::filesystem::path& file);

  /// These read `type` with Options::choice, and then that type's keys. The caller reports unread keys.
  std::shared_ptr<const Objective> make_objective(const Options& options) const;
  std::unique_ptr<Parametrization> make_parametrization(const Options& options, const Region& region) const;

  std::vector<std::string> objective_types() const { return names_in(objectives_); }
  std::vector<std::string> parametrization_types() const { return names_in(parametrizations_); }

 private:
  std::map<std::string, ObjectiveFactory> objectives_;
  std::map<std::string, ParametrizationFactory> parametrizations_;
};

}  // namespace colonnade
