// The share of the incident power that leaves a periodic structure in one order.
#include <limits>

#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class DiffractionOrder : public PowerRatio {
 public:
  explicit DiffractionOrder(const Options& options) {
    const std::int64_t order = options.integer("order");
    options.require(order > std::numeric_limits<int>::min() && order <= std::numeric_limits<int>::max(),
                    "order", "must be the number of an order");
    order_.order = static_cast<int>(order);
    if (options.has("towards") && options.choice("towards", {"above", "below"}) == "below")
      order_.towards = Side::Below;
  }

 private:
  std::vector<Measurement> measured(const Context& /*context*/) const override { return {order_}; }
  double reference(const Context& /*context*/) const override { return 1; }

  OrderAmplitude order_;
};

}  // namespace

std::unique_ptr<Objective> make_diffraction_order(const Options& options) {
  return std::make_unique<DiffractionOrder>(options);
}

}  // namespace colonnade
