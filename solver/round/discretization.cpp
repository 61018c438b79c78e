#include "solver/round/discretization.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/machine/pages.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/chain/gather.hpp"
#include "solver/round/gradient.hpp"
#include "solver/round/solution.hpp"
#include "solver/walls/discretization.hpp"

namespace colonnade::round {
namespace {

/// What goes with a precision. `merging` is in wavelengths: nearer edges share a wall.
struct Rounding {
  bool single;
  double merging, radial_tolerance;
};
constexpr Rounding in_single{true, 1e-4, 1e-2}, in_double{false, 1e-5, 1e-5};
/// What single precision achieves.
constexpr double single_tolerance = 1e-4;
/// A solve whose fluxes jump by more has met a tiny pivot. In single precision it is repeated in double.
constexpr double largest_error = 2e-3;
/// Of a sensitivity, for each wavelength in the rings.
constexpr double slivers_per_wavelength = 12;

/// Thrown within this file alone.
struct Inexact {
  double error;
};

}  // namespace

/// One design. It holds the factors of one order at a time.
class RoundDiscretization::Pass {
 public:
  Pass(RoundDiscretization& owner, const Task& task, Rounding rounding, int pieces)
      : owner_(owner), task_(task), team_(*owner.setting_.team), rounding_(rounding), pieces_(pieces) {
    const Stopwatch watch(owner_.laying_.seconds);
    chain_ = owner_.model_.layout().chain(task.values, true, rounding.merging, task.gradient);
  }

  void solve(std::size_t number, bool last) {
    const PreparedLight& light = owner_.lights_[number];
    Answer answer;
    Vector amplitudes = light.offsets.value();
    std::vector<SolvedOrder> orders;
    for (const Part& part : light.parts) {
      ChainField field = field_of(part.order, part.source, answer.error);
      const Stopwatch watch(owner_.measuring_.seconds);
      SolvedOrder& order = orders.emplace_back(SolvedOrder{rings_, &part.source, std::move(field), {}});
      order.traces = traces_of(*rings_, order.solved(), team_);
      for (std::size_t i = 0; i < amplitudes.size(); ++i)
        amplitudes[i] += pairing(part.gauges[i], order.traces) +
                         probed(*rings_, order.solved(), part.gauges[i].probes, team_);
    }
    const std::vector<Measurement>& measurements = owner_.setting_.lights[number].measurements;
    const auto without_own_loss = [&](Vector values) {
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (const auto* dipole = std::get_if<DipolePower>(&measurements[i]))
          values[i] *= rings_->loss_turn(dipole->at.y / owner_.model_.frame.wavelength);
      }
      return values;
    };
    if (const auto rates = task_.score(number, without_own_loss(std::move(amplitudes))))
      answer.derivatives = differentiate(light, orders, without_own_loss(*rates), answer.error);
    if (task_.visit) {
      // The factors make room for the visitor.
      if (last) sweep_.reset();
      visit(number, std::move(orders));
    }
    task_.deliver(number, std::move(answer));
  }

 private:
  ChainField field_of(int order, const Loads& loads, double& error) {
    if (owner_.setting_.poll) owner_.setting_.poll();
    if (!sweep_ || rings_->harmonic.order != order) {
      sweep_.reset();
      {
        const Stopwatch watch(owner_.laying_.seconds);
        rings_ = std::make_shared<RoundChain>(owner_.model_, order, chain_, rounding_.radial_tolerance);
      }
      const Stopwatch watch(owner_.factoring_.seconds);
      sweep_ = Sweep::factor(*rings_, pieces_, team_, rounding_.single);
    }
    const Stopwatch watch(owner_.sweeping_.seconds);
    ChainField field = sweep_->solve(loads, error);
    if (!(error <= largest_error)) throw Inexact{error};
    return field;
  }

  walls::Lattice sliver_places(std::size_t row) const {
    const walls::Block& block = owner_.model_.frame.painting.rows()[row];
    const Interval x{std::max(block.box.x.low, 0.0), block.box.x.high};
    const double index = std::sqrt(std::clamp(std::abs(block.permittivity), 4.0, 16.0));
    const double count = 1 + std::ceil(x.length() * slivers_per_wavelength * index),
                 step = x.length() / count;
    return {x.low + step / 2, step, static_cast<Index>(count)};
  }

  Derivatives differentiate(const PreparedLight& light, const std::vector<SolvedOrder>& orders,
                            const Vector& rates, double& error) {
    const double unit = owner_.model_.frame.wavelength;
    Derivatives found;
    for (std::size_t row = 0; row < task_.values.size(); ++row) {
      found.gradient.emplace_back(task_.values[row].size());
      const walls::Lattice places = sliver_places(row);
      if (task_.sensitivity)
        found.sensitivities.push_back(
            {unit * places.first, unit * places.step, std::vector<double>(places.count)});
    }
    // The last order's factors are still there.
    for (std::size_t part = orders.size(); part-- > 0;) {
      Loads loads;
      // df = 2 Re of the sum.
      for (std::size_t i = 0; i < rates.size(); ++i)
        loads.add(light.parts[part].gauges[i], 2 / unit * rates[i]);
      if (loads.line.empty() && loads.probes.empty()) continue;
      const ChainField adjoint = field_of(light.parts[part].order, loads, error);
      const Stopwatch watch(owner_.gradient_.seconds);
      add_edge_gradient(*rings_, orders[part].solved(), {loads, adjoint}, found.gradient);
      for (std::size_t row = 0; row < found.sensitivities.size(); ++row) {
        add_sliver_gains(*rings_, owner_.model_.layout(), static_cast<int>(row), sliver_places(row),
                         orders[part].solved(), {loads, adjoint}, found.sensitivities[row].values);
      }
    }
    for (std::vector<double>& row : found.gradient) team_.sum(row);
    for (Sensitivity& row : found.sensitivities) team_.sum(row.values);
    return found;
  }

  void visit(std::size_t number, std::vector<SolvedOrder> orders) {
    const PreparedLight& light = owner_.lights_[number];
    for (std::size_t part = 0; part < orders.size(); ++part) {
      SolvedOrder& order = orders[part];
      order.traces.add(light.parts[part].bare, -1);
      if (team_.size() > 1)
        order.field = walls::gathered(order.chain->packings(), chain_.size(), order.field, team_);
    }
    pages::release_spare();
    if (team_.rank() != 0) return;
    task_.visit(number, RoundSolution(owner_.setting_, number, task_.values, owner_.level_, owner_.maker_,
                                      light.incident.get(), std::move(orders)));
  }

  RoundDiscretization& owner_;
  const Task& task_;
  const Team& team_;
  Rounding rounding_;
  int pieces_;
  SegmentChain chain_;
  std::shared_ptr<RoundChain> rings_;
  std::unique_ptr<Sweep> sweep_;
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
      Part& part = prepared.parts.emplace_back(
          Part{order, maker_.source(light.spec, prepared.incident.get(), order)});
      for (const Measurement& each : light.measurements) {
        if (setting_.poll) setting_.poll();
        part.gauges.push_back(maker_.measurement(each, order));
      }
    }
  }
}

void RoundDiscretization::find_offsets(std::size_t number, int pieces, bool single) {
  PreparedLight& prepared = lights_[number];
  const Light& light = setting_.lights[number];
  Vector offsets(light.measurements.size());
  if (prepared.incident) {
    // Subtracting the bare background as this basis solves it, and not as it is, leaves a weak scatterer an
    // error in proportion to its own field.
    const SegmentChain bare = model_.layout().bare_chain(true);
    for (Part& part : prepared.parts) {
      if (setting_.poll) setting_.poll();
      const RoundChain chain(model_, part.order, bare, in_single.radial_tolerance);
      double error = 0;
      const ChainField field =
          Sweep::factor(chain, pieces, *setting_.team, single)->solve(part.source, error);
      if (!(error <= largest_error)) throw Inexact{error};
      part.bare = traces_of(chain, {part.source, field}, *setting_.team);
      for (std::size_t i = 0; i < offsets.size(); ++i) offsets[i] -= pairing(part.gauges[i], part.bare);
    }
    for (std::size_t i = 0; i < offsets.size(); ++i)
      offsets[i] += maker_.direct(light.measurements[i], light.spec, *prepared.incident);
  }
  prepared.offsets = std::move(offsets);
}

void RoundDiscretization::solve(const Task& task, std::int64_t& hint) {
  double segments = model_.radius() / model_.frame.longest;
  for (const std::vector<double>& row : task.values)
    segments = std::max(segments, static_cast<double>(row.size()));
  // A wall here costs as much as eight of a plane device's.
  if (hint == 0) hint = walls::piece_count(8 * static_cast<Index>(segments), *setting_.team);
  const auto pieces = static_cast<int>(hint);
  const bool large = walls::final_solve_is_single(setting_, segments, model_.unknowns());
  // A dipole's near field is so strong that single precision would lose what it radiates.
  const auto is_held = [&](std::size_t light) { return lights_[light].incident == nullptr; };
  const bool single = (task.tolerance ? *task.tolerance >= single_tolerance : large) &&
                      std::none_of(task.lights.begin(), task.lights.end(), is_held);

  std::span<const std::size_t> remaining = task.lights;
  const auto solve_in = [&](Rounding rounding) {
    for (const std::size_t light : remaining) {
      const Stopwatch watch(setup_seconds_);
      if (!lights_[light].offsets) find_offsets(light, pieces, large && rounding.single);
    }
    Pass pass(*this, task, rounding, pieces);
    for (; !remaining.empty(); remaining = remaining.subspan(1))
      pass.solve(remaining.front(), remaining.size() == 1);
  };
  try {
    if (single) solve_in(in_single);
  } catch (const Inexact&) {
    // The lights that remain are solved below.
  }
  try {
    if (!remaining.empty()) solve_in(in_double);
  } catch (const Inexact& inexact) {
    throw RunError(fmt::format(
        "the solve on walls is not accurate: its relative error is {:.2g}. The device may be at a very sharp "
        "resonance, or have gain",
        inexact.error));
  }
}

Timings RoundDiscretization::timings() const {
  return {setup_seconds_, {laying_, factoring_, sweeping_, measuring_, gradient_}};
}

}  // namespace colonnade::round
