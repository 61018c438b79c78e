#include "solver/walls/discretization.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "core/machine/pages.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/chain/elimination.hpp"
#include "solver/chain/gather.hpp"
#include "solver/interface/symmetry.hpp"
#include "solver/thickness/basis_plan.hpp"
#include "solver/walls/bare_solve.hpp"
#include "solver/walls/solution.hpp"

namespace colonnade::walls {
namespace {

/// In wavelengths. A segment's couplings grow as 1 / width, and so does their rounding error. At these widths
/// that is as large as the error of giving both its edges one wall.
template <class Real>
constexpr double merging = std::is_same_v<Real, float> ? 1e-4 : 1e-8;
/// What single precision achieves.
constexpr double single_tolerance = 1e-4;
/// A solve whose fluxes jump by more has met a tiny pivot. In single precision it is repeated in double.
constexpr double largest_error = 2e-3;
/// Of a sensitivity, for each wavelength in the pillars.
constexpr double slivers_per_wavelength = 16;
/// Final solves use double precision while their factors take less than this, or the accuracy needs it.
constexpr double double_bytes = 4e8, single_accuracy = 1e-3;

/// Thrown within this file alone.
struct Inexact {
  double error;
};

void share(const Team& team, Vector& values) {
  team.sum({reinterpret_cast<double*>(values.data()), 2 * values.size()});
}

}  // namespace

std::size_t block_size(double segments) {
  // Two fields take half the room of the factors. So a large block is for chains that take little anyway.
  return static_cast<std::size_t>(std::clamp(2e5 / segments, 1.0, 16.0));
}

bool final_solve_is_single(const Setting& setting, double segments, int modes) {
  return setting.accuracy >= single_accuracy && segments * modes * modes * sizeof(Complex) / 2 > double_bytes;
}

/// One design with its factors.
template <class Real>
class WallDiscretization::Pass {
 public:
  Pass(WallDiscretization& owner, SegmentChain chain, int pieces)
      : owner_(owner),
        team_(*owner.setting_.team),
        packing_(owner.sections_.packings().template in<Real>()),
        chain_(std::move(chain)),
        view_{owner.frame_, owner.sections_, chain_},
        partition_(chain_.size(), pieces, team_) {
    const Stopwatch watch(owner_.factoring_.seconds);
    owner_.factoring_.flops += own_segments() * Factors<Real>::factor_flops(packing_);
    factors_.emplace(couplings_, partition_, team_);
  }

  /// Delivers the lights from the front of `lights`, and shortens it as it goes.
  void solve(const Task& task, std::span<const std::size_t>& lights) {
    while (!lights.empty()) {
      const auto block =
          lights.first(std::min(lights.size(), block_size(static_cast<double>(chain_.size()))));
      solve_block(task, block, block.size() == lights.size());
      lights = lights.subspan(block.size());
    }
  }

 private:
  double own_segments() const { return static_cast<double>(partition_.own_segments().size()); }

  /// Times a stage that moves so many vectors for each segment.
  Stopwatch count(Stage& stage, double vectors) const {
    if (owner_.setting_.poll) owner_.setting_.poll();
    stage.bytes += own_segments() * vectors * static_cast<double>(packing_.vector() * sizeof(Real));
    return Stopwatch(stage.seconds);
  }

  std::vector<ChainField> fields_of(std::span<const Loads* const> sources, std::vector<double>& errors) {
    const auto many = static_cast<double>(sources.size());
    std::vector<ChainField> fields;
    {
      const Stopwatch watch = count(owner_.loading_, part_count * many);
      fields = loaded_fields<Real>(view_, partition_.own_segments(), sources);
    }
    const Stopwatch watch = count(owner_.sweeping_, 2 * (static_cast<double>(packing_.factor()) /
                                                             static_cast<double>(packing_.vector()) +
                                                         part_count * many));
    errors = factors_->solve(fields);
    for (std::size_t i = 0; i < fields.size(); ++i) {
      if (!(errors[i] <= largest_error)) throw Inexact{errors[i]};
      cross_points(view_, *sources[i], fields[i]);
    }
    return fields;
  }

  Vector measure(const PreparedLight& light, const ChainField& field, const Traces& traces) {
    Vector amplitudes;
    for (const std::size_t number : light.gauges) {
      const Loads& gauge = owner_.gauge(number, chain_.half);
      amplitudes.push_back(pairing(gauge, traces) + measure_points(view_, gauge, field));
    }
    share(team_, amplitudes);
    for (std::size_t i = 0; i < amplitudes.size(); ++i) amplitudes[i] += light.offsets[i];
    return amplitudes;
  }

  void visit(const Task& task, std::size_t light, Solved solved, const Traces& traces) {
    Traces scattered = gathered(view_, traces, team_);
    const Traces& bare = owner_.lights_[light].bare;
    for (const Traces::Patch& patch : bare.patches) {
      for (std::size_t j = 0; j < patch.weights.size(); ++j)
        for (int c = 0; c < lanes::channels; ++c)
          scattered.patches.front().weights[j][c] -= patch.weights[j][c];
    }
    for (std::size_t end = 0; end < bare.ends.size(); ++end)
      for (std::size_t mode = 0; mode < bare.ends[end].size(); ++mode)
        scattered.ends[end][mode] -= bare.ends[end][mode];
    const auto whole =
        team_.size() > 1
            ? std::optional(gathered(owner_.sections_.packings(), chain_.size(), solved.field, team_))
            : std::nullopt;
    pages::release_spare();
    if (team_.rank() != 0) return;
    task.visit(light, WallSolution(owner_.setting_, owner_.setting_.lights[light], task.values, view_,
                                   {solved.loads, whole ? *whole : solved.field}, std::move(scattered)));
  }

  Derivatives differentiate(const Task& task, Solved forward, Solved adjoint) {
    const Stopwatch watch = count(owner_.gradient_, 2 * part_count);
    // df = 2 Re of the sum. On half of the device, that is for an edge and its image together.
    const double unit = owner_.frame_.wavelength, factor = (chain_.half ? 1 : 2) / unit;
    const auto complete = [&](std::vector<double>& values) {
      team_.sum(values);
      for (double& value : values) value *= factor;
    };
    Derivatives found{edge_gradient<Real>(view_, task.values, forward.field, adjoint.field), {}};
    std::for_each(found.gradient.begin(), found.gradient.end(), complete);
    if (chain_.half) add_mirror_image(found.gradient);
    for (int row = 0; task.sensitivity && row < std::ssize(task.values); ++row) {
      const Block& block = owner_.frame_.painting.rows()[row];
      const Interval x = chain_.half ? hull(block.box.x, {-block.box.x.high, -block.box.x.low}) : block.box.x;
      const double index = std::sqrt(std::clamp(std::abs(block.permittivity), 4.0, 16.0));
      // An even count leaves no place at x = 0.
      const Index count = 2 * static_cast<Index>(std::ceil(x.length() * slivers_per_wavelength * index / 2));
      const double step = x.length() / static_cast<double>(count);
      std::vector<double> gains =
          sliver_gains<Real>(view_, owner_.layout_, row, {x.low + step / 2, step, count}, forward, adjoint);
      complete(gains);
      if (chain_.half) std::copy_n(gains.rbegin(), count / 2, gains.begin());
      found.sensitivities.push_back({unit * (x.low + step / 2), unit * step, std::move(gains)});
    }
    return found;
  }

  void solve_block(const Task& task, std::span<const std::size_t> lights, bool last) {
    std::vector<const Loads*> sources;
    for (const std::size_t light : lights) sources.push_back(&owner_.source(light, chain_.half));
    std::vector<double> errors, adjoint_errors;
    const std::vector<ChainField> fields = fields_of(sources, errors);
    // The factors make room for the visitor.
    if (last && !task.gradient) factors_.reset();

    std::vector<Traces> traces;
    std::vector<Loads> adjoint_loads(lights.size());
    std::vector<const Loads*> wanted;
    std::vector<bool> differentiated;
    {
      const Stopwatch watch = count(owner_.measuring_, 2.0 * static_cast<double>(lights.size()));
      traces = traces_of<Real>(view_, sources, fields);
      for (std::size_t i = 0; i < lights.size(); ++i) {
        const PreparedLight& light = owner_.lights_[lights[i]];
        const auto rates = task.score(lights[i], measure(light, fields[i], traces[i]));
        differentiated.push_back(rates.has_value());
        if (!rates) continue;
        for (std::size_t j = 0; j < rates->size(); ++j)
          adjoint_loads[i].add(owner_.gauge(light.gauges[j], chain_.half), (*rates)[j]);
        wanted.push_back(&adjoint_loads[i]);
      }
    }
    const std::vector<ChainField> adjoints =
        wanted.empty() ? std::vector<ChainField>{} : fields_of(wanted, adjoint_errors);
    for (std::size_t i = 0, next = 0; i < lights.size(); ++i) {
      Answer answer{errors[i], 0, {}};
      if (differentiated[i]) {
        answer.error = std::max(answer.error, adjoint_errors[next]);
        answer.derivatives =
            differentiate(task, {*sources[i], fields[i]}, {adjoint_loads[i], adjoints[next++]});
      }
      if (task.visit) visit(task, lights[i], {*sources[i], fields[i]}, traces[i]);
      task.deliver(lights[i], std::move(answer));
    }
  }

  WallDiscretization& owner_;
  const Team& team_;
  const Packing<Real>& packing_;
  SegmentChain chain_;
  ChainView view_;
  PlaneCouplings<Real> couplings_{view_};
  Partition partition_;
  std::optional<Factors<Real>> factors_;
};

WallDiscretization::WallDiscretization(Setting setting, double level)
    : setting_(std::move(setting)),
      frame_(setting_),
      basis_(plan_basis(setting_, frame_, level)),
      sections_(basis_, frame_.longest),
      layout_(frame_, sections_),
      maker_(setting_.medium, frame_, sections_) {
  std::vector<const Measurement*> distinct;
  for (const Light& light : setting_.lights) {
    if (setting_.poll) setting_.poll();
    PreparedLight& prepared = lights_.emplace_back(PreparedLight{{maker_.source(light)}, {}});
    for (const Measurement& each : light.measurements) {
      const auto same = std::find_if(distinct.begin(), distinct.end(),
                                     [&](const Measurement* known) { return *known == each; });
      prepared.gauges.push_back(same - distinct.begin());
      if (same != distinct.end()) continue;
      distinct.push_back(&each);
      gauges_.push_back({maker_.measurement(each)});
    }
  }
}

const Loads& WallDiscretization::source(std::size_t light, bool half) {
  BothLoads& loads = lights_[light].loads;
  if (half && !loads.half) loads.half.emplace().add(loads.whole.folded(), 0.5);
  return half ? *loads.half : loads.whole;
}

const Loads& WallDiscretization::gauge(std::size_t number, bool half) {
  BothLoads& loads = gauges_[number];
  if (half && !loads.half) loads.half = loads.whole.folded();
  return half ? *loads.half : loads.whole;
}

void WallDiscretization::find_offsets(std::span<const std::size_t> lights, bool half) {
  // Subtracting the bare background as this basis solves it, and not as it is, leaves a weak scatterer an
  // error in proportion to its own field.
  for (const std::size_t number : lights) {
    PreparedLight& prepared = lights_[number];
    const Light& light = setting_.lights[number];
    if (prepared.has_offsets) continue;
    if (!maker_.holds(light.spec))
      prepared.bare = bare_traces({frame_, sections_, layout_.bare_chain(half)}, source(number, half));
    for (std::size_t i = 0; i < light.measurements.size(); ++i)
      prepared.offsets.push_back(maker_.direct(light.measurements[i], light) -
                                 pairing(gauges_[prepared.gauges[i]].whole, prepared.bare));
    prepared.has_offsets = true;
  }
}

void WallDiscretization::solve(const Task& task, std::int64_t& hint) {
  const auto is_even_light = [&](std::size_t light) { return is_even(setting_.lights[light].spec); };
  const bool half = setting_.mirror && is_even(task.values) &&
                    std::all_of(task.lights.begin(), task.lights.end(), is_even_light);
  double segments = frame_.box.x.length() / frame_.longest;
  for (const std::vector<double>& row : task.values)
    segments = std::max(segments, static_cast<double>(row.size()));
  segments /= half ? 2 : 1;
  if (hint == 0) hint = piece_count(static_cast<Index>(segments), *setting_.team);
  const auto pieces = static_cast<int>(hint);

  std::span<const std::size_t> remaining = task.lights;
  const auto solve_in = [&]<class Real>(Real) {
    SegmentChain chain;
    {
      const Stopwatch watch(laying_.seconds);
      chain = layout_.chain(task.values, half, merging<Real>, task.gradient);
      laying_.bytes += static_cast<double>(chain.size() * (sizeof(Segment) + sizeof(Crossing)));
    }
    Pass<Real>(*this, std::move(chain), pieces).solve(task, remaining);
  };
  try {
    {
      const Stopwatch watch(setup_seconds_);
      find_offsets(task.lights, half);
    }
    if (task.tolerance ? *task.tolerance >= single_tolerance
                       : final_solve_is_single(setting_, segments, basis_.size())) {
      try {
        solve_in(float{});
      } catch (const Inexact&) {
        // The lights that remain are solved below.
      }
    }
    if (!remaining.empty()) solve_in(double{});
  } catch (const Inexact& inexact) {
    throw RunError(fmt::format(
        "the solve on walls is not accurate: its relative error is {:.2g}. The device may be at a very sharp "
        "resonance, or have gain. Try \"scheme\": \"grid\" under \"solver\"",
        inexact.error));
  }
}

Timings WallDiscretization::timings() const {
  return {setup_seconds_, {laying_, factoring_, loading_, sweeping_, measuring_, gradient_}};
}

}  // namespace colonnade::walls
