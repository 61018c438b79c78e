// A plugin as a later version of the interface would build it. Nothing else of it may be called.
#include <colonnade/plugin.hpp>
#include <cstdlib>

extern "C" std::uint64_t colonnade_plugin_version() {
  return (std::uint64_t{colonnade::plugin_library_layout} << 32U) | (colonnade::plugin_interface_version + 1);
}

extern "C" void colonnade_plugin_register(colonnade::Catalog& /*catalog*/) {
  std::abort();
}
