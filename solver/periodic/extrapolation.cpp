#include "solver/periodic/extrapolation.hpp"

namespace colonnade::periodic {

ExtrapolatedCell::ExtrapolatedCell(const Setting& setting, const Light& light, const SolvedCell& fine,
                                   const SolvedCell& coarse)
    : SolvedCell(setting, light, fine.edges), fine_(fine), coarse_(coarse), orders_(fine.orders()) {
  for (std::size_t i = 0; i < orders_.size(); ++i) {
    Order& order = orders_[i];
    const double before = std::norm(order.amplitude);
    order.amplitude = fine_weight * order.amplitude + coarse_weight * coarse.orders()[i].amplitude;
    if (before > 0) order.efficiency *= std::norm(order.amplitude) / before;
  }
}

CellPower ExtrapolatedCell::power() const {
  const CellPower fine = fine_.power();
  return {fine.incident, fine_weight * fine.absorption + coarse_weight * coarse_.power().absorption};
}

std::vector<Fields> ExtrapolatedCell::inside(std::span<const double> x,
                                             std::span<const double> heights) const {
  std::vector<Fields> fields = fine_.inside(x, heights);
  const std::vector<Fields> coarse = coarse_.inside(x, heights);
  for (std::size_t i = 0; i < fields.size(); ++i) {
    for (const auto member : field_members)
      fields[i].*member = fine_weight * fields[i].*member + coarse_weight * coarse[i].*member;
  }
  return fields;
}

}  // namespace colonnade::periodic
