#include "solver/round/discretization.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/pages.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/chain/sizing.hpp"
#include "solver/round/gradient.hpp"
#include "solver/round/solution.hpp"

namespace colonnade::round {
namespace {

/// In wavelengths, for each precision: nearer edges share a wall.
constexpr double single_merging = 1e-4, double_merging = 1e-5;
/// See RoundChain.
constexpr double single_radial_tolerance = 1e-2, double_radial_tolerance = 1e-5;
/// Of a sensitivity, for each wavelength in the rings.
constexpr double slivers_per_wavelength = 12;

}  // namespace

/// One design. It holds the factors of one order at a time.
class RoundDiscretization::Pass {
 public:
  Pass(RoundDiscretization& owner, const Task& task, bool single, std::int64_t pieces)
      : owner_(owner),
        task_(task),
        team_(*owner.setting_.team),
        single_(single),
        pieces_(static_cast<int>(pieces)) {
    const Stopwatch watch(owner_.laying_.seconds);
    chain_ = owner_.model_.layout().chain(task.values, true, single ? single_merging : double_merging,
                                          task.gradient);
  }

  /// Without their traces.
  std::vector<SolvedOrder> solve_orders(const PreparedLight& light, double& error) {
    std::vector<SolvedOrder> orders;
    for (const Part& part : light.parts) {
      ChainField field = field_of(part.order, part.source, error);
      orders.push_back({order_, &part.source, std::move(field)});
    }
    return orders;
  }

  void solve(std::size_t number, bool last) {
    const PreparedLight& light = owner_.lights_[number];
    Answer answer;
    Vector amplitudes = light.offsets.value();
    std::vector<SolvedOrder> orders = solve_orders(light, answer.error);
    for (std::size_t part = 0; part < orders.size(); ++part) {
      if (owner_.setting_.poll) owner_.setting_.poll();
      const Stopwatch watch(owner_.measuring_.seconds);
      SolvedOrder& order = orders[part];
      order.traces = traces_of(*order.chain, order.solved(), team_);
      for (std::size_t i = 0; i < amplitudes.size(); ++i)
        amplitudes[i] += order.measure(light.parts[part].measurements[i], team_);
    }
    const std::vector<Measurement>& measurements = owner_.setting_.lights[number].measurements;
    const auto without_own_loss = [&](Vector values) {
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (const auto* dipole = std::get_if<DipolePower>(&measurements[i]))
          values[i] *= order_->loss_turn(dipole->at.y / owner_.model_.frame.wavelength);
      }
      return values;
    };
    if (const auto rates = task_.score(number, without_own_loss(std::move(amplitudes))))
      answer.derivatives = differentiate(light, orders, without_own_loss(*rates), answer.error);
    if (task_.visit) {
      // The factors make room for the visitor.
      if (last) factors_.reset();
      visit(number, std::move(orders));
    }
    task_.deliver(number, std::move(answer));
  }

 private:
  ChainField field_of(int order, const Loads& loads, double& error) {
    if (owner_.setting_.poll) owner_.setting_.poll();
    if (!factors_ || order_->harmonic.order != order) {
      factors_.reset();
      std::optional<Stopwatch> watch(std::in_place, owner_.laying_.seconds);
      order_ = std::make_shared<RoundChain>(owner_.model_, order, chain_,
                                            single_ ? single_radial_tolerance : double_radial_tolerance);
      watch.emplace(owner_.factoring_.seconds);
      factors_.emplace(*order_, single_, pieces_, team_);
    }
    const Stopwatch watch(owner_.solving_.seconds);
    return factors_->solve(loads, error);
  }

  Derivatives differentiate(const PreparedLight& light, const std::vector<SolvedOrder>& orders,
                            const Vector& rates, double& error) {
    const double unit = owner_.model_.frame.wavelength;
    Derivatives found = walls::blank_derivatives(task_, [&](std::size_t row) {
      const walls::Block& block = owner_.model_.frame.painting.rows()[row];
      const Interval x{std::max(block.box.x.low, 0.0), block.box.x.high};
      const double count =
          1 + std::ceil(x.length() * slivers_per_wavelength * walls::sampled_index(block.permittivity));
      return std::pair{Interval{unit * x.low, unit * x.high}, count};
    });
    // The last order's factors are still there.
    for (std::size_t part = orders.size(); part-- > 0;) {
      Loads loads;
      for (std::size_t i = 0; i < rates.size(); ++i) loads.add(light.parts[part].measurements[i], rates[i]);
      if (loads.wave.line.empty() && loads.points.empty()) continue;
      const ChainField adjoint = field_of(light.parts[part].order, loads, error);
      const Stopwatch watch(owner_.gradient_.seconds);
      // df = 2 Re of the sum.
      add_derivatives(field_pair(*order_, orders[part].solved(), {loads, adjoint}), owner_.model_.layout(),
                      unit, 2, found);
    }
    walls::sum_over_team(team_, found);
    return found;
  }

  void visit(std::size_t number, std::vector<SolvedOrder> orders) {
    const PreparedLight& light = owner_.lights_[number];
    for (std::size_t part = 0; part < orders.size(); ++part) {
      SolvedOrder& order = orders[part];
      order.traces.add(light.parts[part].bare, -1);
      if (team_.size() > 1) order.field = order.field.gathered(chain_.size(), team_);
    }
    pages::release_spare();
    if (team_.rank() != 0) return;
    task_.visit(number, RoundSolution(owner_.setting_, number, task_.values, owner_.level_, owner_.maker_,
                                      light.incident.get(), std::move(orders)));
  }

  RoundDiscretization& owner_;
  const Task& task_;
  const Team& team_;
  bool single_;
  int pieces_;
  SegmentChain chain_;
  std::shared_ptr<RoundChain> order_;
  std::optional<OrderFactors> factors_;
};

RoundDiscretization::RoundDiscretization(Setting setting, double level)
    : setting_(std::move(setting)),
      level_(level),
      model_(framed(setting_), level),
      maker_(model_, setting_, level) {
  for (const Light& light : setting_.lights) {
    PreparedLight& prepared = lights_.emplace_back(PreparedLight{maker_.incident(light.spec)});
    const Range orders = orders_of(light.spec, setting_.medium, model_.radius(), setting_.accuracy);
    for (auto order = static_cast<int>(orders.begin); order < orders.end; ++order) {
      Part& part =
          prepared.parts.emplace_back(Part{order, maker_.source(light.spec, prepared.incident.get(), order)});
      for (const Measurement& each : light.measurements) {
        if (setting_.poll) setting_.poll();
        part.measurements.push_back(maker_.measurement(each, order));
      }
    }
  }
}

void RoundDiscretization::find_offsets(std::size_t number, int pieces, bool single) {
  PreparedLight& prepared = lights_[number];
  if (prepared.offsets && prepared.is_single == single) return;
  const Stopwatch watch(setup_seconds_);
  prepared.offsets.reset();
  prepared.is_single = single;
  const Light& light = setting_.lights[number];
  Vector offsets(light.measurements.size());
  if (prepared.incident) {
    // Subtracting the bare background as this basis solves it, and not as it is, leaves a weak scatterer an
    // error in proportion to its own field.
    const SegmentChain bare = model_.layout().bare_chain(true);
    for (Part& part : prepared.parts) {
      if (setting_.poll) setting_.poll();
      const RoundChain chain(model_, part.order, bare, single_radial_tolerance);
      double error = 0;
      const ChainField field = OrderFactors(chain, single, pieces, *setting_.team).solve(part.source, error);
      part.bare = traces_of(chain, {part.source, field}, *setting_.team);
      for (std::size_t i = 0; i < offsets.size(); ++i)
        offsets[i] -= pairing(part.measurements[i].wave, part.bare);
    }
    for (std::size_t i = 0; i < offsets.size(); ++i)
      offsets[i] += maker_.direct(light.measurements[i], light.spec, *prepared.incident);
  }
  prepared.offsets = std::move(offsets);
}

void RoundDiscretization::with_precision(const Task& task, std::int64_t& pieces,
                                         const std::function<void(bool, bool)>& solve) const {
  const double segments = walls::least_segments(task.values, model_.frame, model_.radius());
  // A wall here costs as much as eight of a plane device's.
  if (pieces == 0) pieces = walls::piece_count(8 * static_cast<Index>(segments), *setting_.team);
  const bool large = walls::final_solve_is_single(setting_, segments, model_.unknowns());
  // A dipole's near field is so strong that single precision would lose what it radiates.
  const auto is_held = [&](std::size_t light) { return lights_[light].incident == nullptr; };
  walls::with_fallback(walls::is_single(task, large) && std::ranges::none_of(task.lights, is_held),
                       [&](bool single) { solve(single, large); });
}

void RoundDiscretization::solve(const Task& task, std::int64_t& hint) {
  std::span<const std::size_t> remaining = task.lights;
  with_precision(task, hint, [&](bool single, bool large) {
    for (const std::size_t light : remaining) find_offsets(light, static_cast<int>(hint), single && large);
    Pass pass(*this, task, single, hint);
    for (; !remaining.empty(); remaining = remaining.subspan(1))
      pass.solve(remaining.front(), remaining.size() == 1);
  });
}

std::vector<SpaceFields> RoundDiscretization::fields_within(const Edges& edges,
                                                            std::span<const SpacePoint> points) {
  const std::size_t first = 0;
  const Task task{edges, {&first, 1}};
  std::int64_t pieces = 0;
  std::vector<SpaceFields> fields;
  with_precision(task, pieces, [&](bool single, bool) {
    double error = 0;
    Pass pass(*this, task, single, pieces);
    fields = fields_in_frame(pass.solve_orders(lights_.front(), error), points);
  });
  return fields;
}

}  // namespace colonnade::round
