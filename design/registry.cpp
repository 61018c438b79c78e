#include "design/registry.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "core/witness.hpp"
#include "objectives/objectives.hpp"
#include "parametrizations/edges/parametrizations.hpp"

namespace colonnade {
namespace {

/// Jobs may spell a type in any letter case.
bool same_name(const std::string& a, const std::string& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](unsigned char u, unsigned char v) { return std::tolower(u) == std::tolower(v); });
}

template <class Factory>
void insert(std::map<std::string, Factory>& factories, const char* kind, const std::string& type,
            Factory factory) {
  if (type.empty() || !factory)
    throw InputError(fmt::format("each {} type needs a name and a factory", kind));
  if (std::ranges::any_of(factories, [&](const auto& known) { return same_name(known.first, type); }))
    throw InputError(
        fmt::format("the {} type \"{}\" is registered already. Give it another name", kind, type));
  factories.emplace(type, std::move(factory));
}

}  // namespace

Registry::Registry() : parametrizations_{{"lattice", make_lattice}, {"pillars", make_pillars}} {
#define COLONNADE_ADD(name) objectives_.emplace(#name, make_##name);
  COLONNADE_OBJECTIVES(COLONNADE_ADD)
#undef COLONNADE_ADD
  objectives_.emplace("sum", nullptr);  // Its terms may be of any type, so make_objective makes it.
}

void Registry::add_objective(const std::string& type, ObjectiveFactory factory) {
  insert(objectives_, "objective", type, std::move(factory));
}

void Registry::add_parametrization(const std::string& type, ParametrizationFactory factory) {
  insert(parametrizations_, "parametrization", type, std::move(factory));
}

void Registry::load_plugin(const std::filesystem::path& file) {
  const std::string who = "plugin " + file.string();
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) throw InputError(who + ": there is no such file");
  // A path without a slash would be looked for among the system's libraries. The library is never closed,
  // since objects and exceptions that it made may outlive this registry.
  void* library = dlopen(std::filesystem::absolute(file).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw InputError(fmt::format("{}: cannot be loaded: {}", who, dlerror()));
  auto* const version = reinterpret_cast<std::uint64_t (*)()>(dlsym(library, "colonnade_plugin_version"));
  auto* const enter = reinterpret_cast<void (*)(Catalog&)>(dlsym(library, "colonnade_plugin_register"));
  if (version == nullptr || enter == nullptr) {
    throw InputError(who + ": is not a Colonnade plugin: it does not use COLONNADE_PLUGIN");
  }
  if (const auto theirs = static_cast<std::uint32_t>(version()); theirs != plugin_interface_version) {
    throw InputError(fmt::format(
        "{}: was built for version {} of the plugin interface, and this Colonnade has version {}. "
        "Rebuild it against this Colonnade's headers",
        who, theirs, plugin_interface_version));
  }
  if (version() >> 32U != plugin_library_layout) {
    throw InputError(who +
                     ": was built with another C++ standard library, or with _GLIBCXX_DEBUG; rebuild it");
  }
  try {
    blame<InputError>("its registration", [&] { enter(*this); });
  } catch (const InputError& error) {
    throw InputError(who + ": " + error.what());
  }
}

std::shared_ptr<const Objective> Registry::make_objective(const Options& options) const {
  const std::string type = options.choice("type", objective_types());
  const std::string who = fmt::format("the objective \"{}\"", type);
  const auto make_term = [this](const Options& term) { return make_objective(term); };
  const auto make = [&] {
    return type == "sum" ? make_sum(options, make_term) : objectives_.at(type)(options);
  };
  return guard(blame<InputError>(who, make), who);
}

std::unique_ptr<Parametrization> Registry::make_parametrization(const Options& options,
                                                                const Region& region) const {
  const std::string type = options.choice("type", parametrization_types());
  return blame<InputError>(fmt::format("the parametrization \"{}\"", type),
                           [&] { return parametrizations_.at(type)(options, region); });
}

}  // namespace colonnade
