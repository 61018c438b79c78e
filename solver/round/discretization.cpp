#include "solver/round/discretization.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/machine/pages.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/chain/elimination.hpp"
#include "solver/chain/sizing.hpp"

namespace colonnade::round {
namespace {

/// In wavelengths, for each precision: nearer edges share a wall.
constexpr double single_merging = 1e-4, double_merging = 1e-5;
/// See RoundChain.
constexpr double single_radial_tolerance = 1e-2, double_radial_tolerance = 1e-5;
/// Of a sensitivity, for each wavelength in the rings.
constexpr double slivers_per_wavelength = 12;
constexpr Index segments_per_task = 32;

/// Whether one of the probes lies on the segment.
bool has_probe(const SegmentChain& chain, const Loads& loads, Index segment) {
  return std::ranges::any_of(loads.points,
                             [&](const Probe& probe) { return chain.segment_at(probe.radius) == segment; });
}

walls::Couplings couplings_of(const RoundChain& chain) {
  const auto condense = [&chain]<class Real>(Index segment, End far, Real* factor, Real* skew, Real*) {
    const walls::Packing<Real>& packing = chain.packings().template in<Real>();
    Annulus annulus(chain);
    annulus.open(segment, false);
    std::array<Vector, 3> seen;
    for (Vector& each : seen) each.resize(packing.size());
    annulus.couplings(seen);
    Vector &own = seen[far == End::Right ? 1 : 0], &other = seen[far == End::Right ? 0 : 1];
    add_scaled(other, own, -1);
    for (const auto& [to, values] :
         {std::pair{factor, &own}, {factor + packing.vector(), &seen[2]}, {skew, &other}}) {
      std::fill_n(to, packing.vector(), Real{0});
      packing.add(to, values->data());
    }
    for (int mode = packing.size(); mode < packing.shape.modes; ++mode) packing.add(factor, mode, 1);
  };
  const Vector& endless = chain.harmonic.endless;
  return {chain.chain, chain.harmonic.links, {Vector(endless.size()), endless}, true, {condense, condense}};
}

/// One design and one azimuthal order, solved by the elimination of solver/chain. Every member of the team
/// makes its own. The chain and the team must outlive it.
class OrderFactors {
 public:
  OrderFactors(const RoundChain& chain, bool single, int pieces, const Team& team)
      : chain_(chain),
        single_(single),
        factors_(walls::Elimination::of(couplings_of(chain), single, pieces, team)) {}

  /// `error` is raised to the relative jump in flux across the walls, which is rounding error.
  ChainField solve(const Loads& loads, double& error) const {
    const Range own = factors_->own_segments();
    ChainField field(chain_.packings(), single_, own);
    parallel_for(own.size(), segments_per_task, [&](Index begin, Index end) {
      Annulus annulus(chain_);
      for (Index segment = own.begin + begin; segment < own.begin + end; ++segment) {
        const bool pointed = has_probe(chain_.chain, loads, segment);
        std::array<Vector, 2> ends{Vector(chain_.model.unknowns()), Vector(chain_.model.unknowns())};
        if (pointed || !loads.wave.line.empty()) {
          annulus.open(segment, pointed);
          annulus.load(loads);
          annulus.end_loads(ends);
        }
        if (segment + 1 == chain_.chain.size()) add_scaled(ends[1], loads.wave.ends[1]);
        field.write(segment, walls::left_outward_slope, ends[0]);
        field.write(segment, walls::right_outward_slope, ends[1]);
      }
    });
    error = std::max(error, factors_->solve({&field, 1}).front());
    return field;
  }

 private:
  const RoundChain& chain_;
  bool single_;
  std::unique_ptr<walls::Elimination> factors_;
};

/// A sum over the team.
BoxValues traces_of(const RoundChain& chain, Solved solved, const Team& team) {
  const Range own = solved.field.segments();
  std::vector<BoxValues> patches(ceil_div(own.size(), segments_per_task));
  parallel_for(own.size(), segments_per_task, [&](Index begin, Index end) {
    const Range run{own.begin + begin, own.begin + end};
    BoxValues patch = patch_over(chain.model.radii(), chain.chain, run, solved.field);
    Annulus annulus(chain);
    for (Index segment = run.begin; segment < run.end; ++segment) {
      annulus.expand(segment, solved, has_probe(chain.chain, solved.loads, segment));
      annulus.add_traces(patch);
    }
    patches[begin / segments_per_task] = std::move(patch);
  });
  return gathered(patches, chain.model.radii(), chain.model.unknowns(), team);
}

class RoundDiscretization final : public Discretization {
 public:
  RoundDiscretization(Setting setting, double level)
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
          part.measurements.push_back(maker_.measurement(each, order));
        }
      }
    }
  }

  /// `hint` is the number of pieces, on which the rounding errors depend.
  void solve(const Task& task, std::int64_t& hint) override;
  Timings timings() const override {
    return {setup_seconds_, {laying_, factoring_, solving_, measuring_, gradient_}};
  }
  std::vector<SpaceFields> fields_within(const Edges& edges, std::span<const SpacePoint> points);

 private:
  struct Part {
    int order = 0;
    Loads source;
    std::vector<Loads> measurements{};
    BoxValues bare{};
  };
  struct PreparedLight {
    std::unique_ptr<Incident> incident;
    std::vector<Part> parts{};
    std::optional<Vector> offsets{};  ///< c less the loads of the field.
    bool is_single = false;           ///< The precision in which those were found.
  };
  class Pass;

  /// Calls solve(single, large), and again if single precision fails. A large device needs that even for
  /// final solves.
  void with_precision(const Task& task, std::int64_t& pieces,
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

  /// Solves the bare background, unless that was last done in this precision. Keeping the other precision's
  /// would make an answer depend on earlier designs, which a resumed run has not seen.
  void find_offsets(std::size_t number, int pieces, bool single) {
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
        const ChainField field =
            OrderFactors(chain, single, pieces, *setting_.team).solve(part.source, error);
        part.bare = traces_of(chain, {part.source, field}, *setting_.team);
        for (std::size_t i = 0; i < offsets.size(); ++i)
          offsets[i] -= pairing(part.measurements[i].wave, part.bare);
      }
      for (std::size_t i = 0; i < offsets.size(); ++i)
        offsets[i] += maker_.direct(light.measurements[i], light.spec, *prepared.incident);
    }
    prepared.offsets = std::move(offsets);
  }

  Setting setting_;
  double level_;
  Model model_;
  LoadMaker maker_;
  std::vector<PreparedLight> lights_;
  double setup_seconds_ = 0;
  Stage laying_{"layout"}, factoring_{"factorization"}, solving_{"sweeps"}, measuring_{"measurements"},
      gradient_{"gradient"};
};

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
    task_.visit(number, *solved_case(owner_.setting_, number, task_.values, owner_.level_, owner_.maker_,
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

}  // namespace

Complex SolvedOrder::measure(const Loads& measurement, const Team& team) const {
  Complex sum = 0;
  if (!measurement.points.empty()) {
    Annulus annulus(*chain);
    Index opened = -1;
    for (const Probe& probe : measurement.points) {
      const Index segment = chain->chain.segment_at(probe.radius);
      if (!field.segments().holds(segment)) continue;
      if (std::exchange(opened, segment) != segment) annulus.expand(segment, solved());
      const Cylindrical fields =
          annulus.fields(annulus.at(probe.radius), chain->section(segment).profiles(probe.y, probe.smeared));
      for (std::size_t i = 0; i < fields.size(); ++i) sum += probe.weights[i] * fields[i];
    }
    sum_over(team, {&sum, 1});
  }
  return pairing(measurement.wave, traces) + sum;
}

std::unique_ptr<Discretization> discretize(Setting setting, double level) {
  return std::make_unique<RoundDiscretization>(std::move(setting), level);
}

std::vector<SpaceFields> fields_within(Setting setting, double level, const Edges& edges,
                                       std::span<const SpacePoint> points) {
  return RoundDiscretization(std::move(setting), level).fields_within(edges, points);
}

}  // namespace colonnade::round
