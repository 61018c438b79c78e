// A cylindrical device that repeats along x. Its solver gives the field everywhere, and its light leaves in
// diffraction orders, so it has no lens or beam to look at.
#include "core/machine/parallel.hpp"
#include "monitors/cylindrical/section.hpp"
#include "monitors/meaning.hpp"
#include "monitors/power.hpp"
#include "solver/interface/solved_cell.hpp"

namespace colonnade {
namespace {

class PeriodicObserver final : public Observer {
 public:
  PeriodicObserver(const SolvedCell& cell, std::function<void()> poll)
      : Observer(cell, section_conventions(cell), std::move(poll)), cell_(cell) {}

  FieldSamples at(std::span<const SpacePoint> points) override {
    std::vector<Fields> fields(points.size());
    parallel_for(std::ssize(points), 64, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i)
        fields[i] = cell_.inside({&points[i].x, 1}, {&points[i].y, 1}).front();
    });
    return by_component(fields);
  }
  FieldSamples rows(const Progression& x, std::span<const double> heights) override {
    return by_component(cell_.inside(real_values(x), heights));
  }
  double flux(Point from, Point to) override {
    const Footprint& footprint = cell_.footprint();
    return section_flux(*this, from, to, highest_index(solved.medium, find_modes(solved.medium)),
                        footprint.spacing, distance_from(footprint.box.y, from.y));
  }

  CaseMeasurements survey(const MonitorRequest& /*request*/, const Recorder& views) override {
    const CellPower found = cell_.power();
    PowerBalance power;
    power.incident = found.incident;
    power.absorption = found.absorption;
    for (const Order& order : cell_.orders())
      (order.side == Side::Above ? power.up : power.down) += order.efficiency;
    CaseMeasurements out = review_power(solved, completed(power, solved.source_spec));
    out.orders = cell_.orders();
    if (views.stores()) record_near_field(*this, views);
    return out;
  }

  /// The orders' amplitudes, and then their efficiencies. Each side is a component, since a reflection
  /// matters even where it is the smaller part. A third stands for the light that came in, against which an
  /// absorber's faint remainder is judged.
  std::vector<FieldSamples> fingerprint(const MonitorRequest& /*request*/) override {
    std::vector<FieldSamples> groups(2, FieldSamples{{}, {}, {weak_component}});
    for (const Order& order : cell_.orders()) {
      groups[0][order.side == Side::Above].push_back(order.amplitude);
      groups[1][order.side == Side::Above].emplace_back(order.efficiency);
    }
    return groups;
  }

 private:
  const SolvedCell& cell_;
};

}  // namespace

std::unique_ptr<Observer> make_observer(const SolvedCell& solved, std::function<void()> poll) {
  return std::make_unique<PeriodicObserver>(solved, std::move(poll));
}

}  // namespace colonnade
