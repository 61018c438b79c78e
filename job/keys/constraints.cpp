#include "job/keys/constraints.hpp"

#include <cmath>

#include "design/registry.hpp"
#include "job/reading/json_options.hpp"

namespace colonnade {

std::vector<Constraint> read_constraints(const JsonOptions& owner, const Registry& registry) {
  std::vector<Constraint> constraints;
  owner.for_each("constraints", [&](const JsonOptions& keys) {
    if (!keys.has("at_most") && !keys.has("at_least"))
      keys.place().refuse_missing("at_most", " A constraint needs that, or \"at_least\".");
    const Interval allowed{keys.number_or("at_least", -HUGE_VAL), keys.number_or("at_most", HUGE_VAL)};
    keys.require(allowed.low < allowed.high, "at_most", "must be above \"at_least\"");
    constraints.push_back({registry.make_objective(keys.object("objective")), allowed, keys.place().path});
    keys.object("objective").refuse_unread();
  });
  return constraints;
}

}  // namespace colonnade
