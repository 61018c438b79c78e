// What COLONNADE_PLUGIN makes in another version of the interface. Nothing else of it may be called.
#include <colonnade/plugin.hpp>
#include <cstdlib>

extern "C" std::uint64_t colonnade_plugin_version() {
  return (std::uint64_t{colonnade::plugin_library_layout} << 32U) |
         (colonnade::plugin_interface_version + VERSIONS_AHEAD);
}

extern "C" void colonnade_plugin_register(colonnade::Catalog& /*catalog*/) {
  std::abort();
}
