// A cell of posts that repeats. Its light leaves in diffraction orders, which are all that it is asked for
// unless a monitor or a view wants a field.
#include <algorithm>
#include <cmath>

#include "monitors/meaning.hpp"
#include "monitors/space/survey.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {
namespace {

/// The unit vector at right angles, with its first part real and positive, or else its second. So x and y
/// are each other's, and so are left and right.
Jones crossed_with(const Jones& polarization) {
  constexpr double rounding = 1e-12;
  const Jones other{std::conj(polarization[1]), -std::conj(polarization[0])};
  const Complex turn = std::polar(1.0, -std::arg(other[std::abs(other[0]) > rounding ? 0 : 1]));
  return {turn * other[0], turn * other[1]};
}

CellOrder::Part part_along(const Jones& unit, const SpaceOrder& order) {
  const auto [x, y] = order.parts;
  const Complex amplitude = std::conj(unit[0]) * x + std::conj(unit[1]) * y;
  const double whole = std::norm(x) + std::norm(y);
  return {whole > 0 ? order.efficiency * std::norm(amplitude) / whole : 0, amplitude};
}

class CellObserver final : public PostsObserver {
 public:
  CellObserver(const SolvedSpace<CellLight>& cell, std::function<void()> poll)
      : PostsObserver(cell, cell.extent, cell.parts.size(), std::move(poll)),
        cell_(cell),
        wave_(std::get<SpaceWave>(light_.source)) {}

  CaseMeasurements survey(const MonitorRequest& /*request*/, const Recorder& views) override {
    std::vector<CellOrder> found = orders();
    double down = 0, up = 0;
    for (const CellOrder& order : found) (order.side == Side::Above ? up : down) += order.efficiency;
    const double area = cell_.extent.area * std::pow(light_.wavelength, 2);
    CaseMeasurements out =
        review_power(solved, balance(incident_index(wave_) * std::cos(wave_.angle) * area, down, up, 0));
    out.cell_orders = std::move(found);
    if (!views.stores()) return out;
    record_layout(solved, views);
    record_cut(*this, views, out);
    return out;
  }

  /// The amplitudes of all orders together, their Jones matrices, and their efficiencies. A second component
  /// stands for the light that came in, against which an absorber's faint remainder is judged.
  std::vector<FieldSamples> fingerprint(const MonitorRequest& /*request*/) override {
    std::vector<FieldSamples> groups(3, FieldSamples{{}, {1}});
    for (const CellOrder& order : orders()) {
      if (order.field) std::ranges::copy(order.field->amplitude, std::back_inserter(groups[0][0]));
      for (const Jones& column : order.jones) std::ranges::copy(column, std::back_inserter(groups[1][0]));
      groups[2][0].emplace_back(order.efficiency);
    }
    return groups;
  }

 private:
  std::vector<CellOrder> orders() const {
    std::vector<CellOrder> all;
    for (const SpaceOrder& order : cell_.parts.front()->orders()) {
      // Both parts of unpolarized light have the same orders.
      const double efficiency =
          (order.efficiency + cell_.parts.back()->orders().at(all.size()).efficiency) / 2;
      all.push_back({order.side, order.number, order.angle, order.azimuth, efficiency, order.jones});
      if (const std::optional<Jones>& own = wave_.polarization)
        all.back().field = {order.amplitude, part_along(*own, order), part_along(crossed_with(*own), order)};
    }
    return all;
  }

  const SolvedSpace<CellLight>& cell_;
  const SpaceWave& wave_;
};

}  // namespace

std::unique_ptr<Observer> make_observer(const SolvedSpace<CellLight>& solved, std::function<void()> poll) {
  return std::make_unique<CellObserver>(solved, std::move(poll));
}

}  // namespace colonnade
