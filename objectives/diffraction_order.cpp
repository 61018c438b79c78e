// The share of the incident power that leaves a periodic structure in one order.
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class DiffractionOrder : public PowerRatio {
 public:
  explicit DiffractionOrder(const Options& options) {
    const std::int64_t order = options.integer("order");
    options.require(std::abs(order) <= 1'000'000, "order",
                    "must be a whole number from -1,000,000 to 1,000,000");
    order_.order = static_cast<int>(order);
    if (options.has("towards") && options.choice("towards", {"above", "below"}) == "below")
      order_.towards = Side::Below;
  }

 private:
  std::vector<Measurement> measured(const Context& /*context*/) const override { return {order_}; }

  OrderAmplitude order_;
};

}  // namespace

std::unique_ptr<Objective> make_diffraction_order(const Options& options) {
  return std::make_unique<DiffractionOrder>(options);
}

}  // namespace colonnade
