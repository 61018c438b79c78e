// All that a plugin needs. It links to nothing, and may be built with any optimization level:
//
//     COLONNADE_PLUGIN(catalog) { catalog.add<Splitter>("splitter"); }
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "colonnade/errors.hpp"
#include "colonnade/objective.hpp"
#include "colonnade/options.hpp"
#include "colonnade/parametrization.hpp"

namespace colonnade {

/// Rises with each release that changes these headers. A plugin that was built for another one is refused.
inline constexpr std::uint32_t plugin_interface_version = 3;

/// Differs between standard libraries whose containers cannot be passed to each other.
inline constexpr std::uint32_t plugin_library_layout =
    (sizeof(std::string) << 16U) | (sizeof(std::vector<double>) << 8U) | sizeof(std::function<void()>);

using ObjectiveFactory = std::function<std::unique_ptr<Objective>(const Options&)>;
using ParametrizationFactory = std::function<std::unique_ptr<Parametrization>(const Options&, const Region&)>;

/// Where types are given the names that a job's `type` keys use.
class Catalog {
 public:
  virtual ~Catalog() = default;

  virtual void add_objective(const std::string& type, ObjectiveFactory factory) = 0;
  virtual void add_parametrization(const std::string& type, ParametrizationFactory factory) = 0;

  /// Kind is an Objective made from (Options), or a Parametrization made from (Options, Region).
  template <class Kind>
  void add(const std::string& type) {
    const auto make = [](const auto&... arguments) { return std::make_unique<Kind>(arguments...); };
    if constexpr (std::is_base_of_v<Objective, Kind>) {
      add_objective(type, make);
    } else {
      add_parametrization(type, make);
    }
  }
};

}  // namespace colonnade

/// Opens the function that registers a plugin's types. Use it once, outside any namespace.
#define COLONNADE_PLUGIN(catalog)                                                              \
  extern "C" __attribute__((visibility("default"))) std::uint64_t colonnade_plugin_version() { \
    return (std::uint64_t{::colonnade::plugin_library_layout} << 32U) |                        \
           ::colonnade::plugin_interface_version;                                              \
  }                                                                                            \
  extern "C" __attribute__((visibility("default"))) void colonnade_plugin_register(            \
      ::colonnade::Catalog& catalog)
