// What COLONNADE_PLUGIN would make in a later version of the interface.
#include <cstdint>
#include <cstdlib>

extern "C" std::uint64_t colonnade_plugin_version() {
  return 999;
}

extern "C" void colonnade_plugin_register(void* /*catalog*/) {
  std::abort();
}
