// The starts that need no solver: `edges`, `file`, `periodic` and `random`. A start that is designed with one
// (design/starts) gets a sketch here, from which costs are predicted and on which it can fall back.
#pragma once

#include <functional>

#include "parametrizations/edges/row_rules.hpp"

namespace colonnade {

struct PlainStart {
  /// Of start number `attempt`. RowRules::variables_near makes them keep the rules.
  std::function<std::vector<double>(int attempt)> edges;
  bool varies = false;  ///< Whether they depend on that number.
  std::string change;   ///< What the rules do to it, such as "its 12 pillars became 9". Empty if nothing.
};

/// `options` are the region's, which may have no `start`.
PlainStart read_plain_start(const Options& options, const Region& region, const RowRules& rules);

}  // namespace colonnade
