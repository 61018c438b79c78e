// The power that leaves in a guided mode of the background, over the power that the source brings.
#include <limits>

#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class ModeOverlap : public PowerRatio {
 public:
  explicit ModeOverlap(const Options& options) {
    const std::int64_t order = options.integer_or("order", 0);
    options.require(order >= 0 && order <= std::numeric_limits<int>::max(), "order",
                    "must be the number of a mode, counted from 0");
    mode_.order = static_cast<int>(order);
    if (options.has("towards") && options.choice("towards", {"left", "right"}) == "left") {
      mode_.towards = End::Left;
    }
  }

 private:
  std::vector<Measurement> measured(const Context& /*context*/) const override { return {mode_}; }
  double reference(const Context& context) const override { return context.source_power(); }

  ModeAmplitude mode_;
};

}  // namespace

std::unique_ptr<Objective> make_mode_overlap(const Options& options) {
  return std::make_unique<ModeOverlap>(options);
}

}  // namespace colonnade
