// The share of the incident power that leaves a periodic structure in one order.
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class DiffractionOrder : public PowerRatio {
 public:
  explicit DiffractionOrder(const Options& options) : counted_(read_counted(options)) {
    if (options.has("towards") && options.choice("towards", {"above", "below"}) == "below")
      order_.towards = Side::Below;
    // The schema has checked that there is one whole number, or two in a "3d" job.
    const std::vector<double> numbers =
        options.holds_list("order") ? options.numbers("order") : std::vector{options.number("order"), 0.0};
    order_.m = static_cast<int>(numbers.at(0));
    order_.n = static_cast<int>(numbers.at(1));
  }

 private:
  std::vector<Measurement> measured(const Context& context) const override {
    const SpaceContext* space = context.space();
    if (space == nullptr) return {OrderAmplitude{order_.m, order_.towards}};
    if (counted_) return {space->polarized(order_, *counted_)};
    return {space->polarized(order_, SpacePolarization::X), space->polarized(order_, SpacePolarization::Y)};
  }

  CrossedOrder order_;
  std::optional<SpacePolarization> counted_;
};

}  // namespace

std::unique_ptr<Objective> make_diffraction_order(const Options& options) {
  return std::make_unique<DiffractionOrder>(options);
}

}  // namespace colonnade
