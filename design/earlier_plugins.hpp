// How the plugin interface grows, so that a plugin that was built for an earlier version keeps working.
//
//   Context, Options, Catalog      Colonnade implements them. Add a virtual method after the last, with a
//   body. Objective, Parametrization     Plugins implement them. Add a virtual method after the last, with a
//   body.
//                                  An earlier plugin's table ends before it, so the wrappers here answer for
//                                  it.
//   Region, Sensitivity            Plugins get references. Add a member after the last.
//   Measurement                    Add a kind after the last, no larger than BeamOverlap. No kind changes.
//   Score, Reshaped, types.hpp     Plugins return and store them, so they never change. An enum may grow.
//
// Never overload a virtual method. The first addition after a release raises plugin_interface_version, gets
// wrappers for that release here, and freezes its headers in tests/design/plugins.
#pragma once

#include "colonnade/plugin.hpp"

namespace colonnade {

/// Lets a plugin of interface version 1 add its types to `catalog`.
void register_version1(void (*enter)(Catalog&), Catalog& catalog);

}  // namespace colonnade
