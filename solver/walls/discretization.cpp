// One setting in one basis. The cross-sections' modes, the lights' loads and the bare background's traces are
// kept between designs, and the factors are not. With Z the unknown of loads.hpp, a measurement whose load is
// g is
//     c = g(Z) + offset,      offset = c0 - g(Z of the bare box),
// where c0 is what the exact bare background gives. A source or a probe within the box has no offset. The
// adjoint's load is the sum of df/dc times each g.
#include <algorithm>

#include "core/machine/pages.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/chain/elimination.hpp"
#include "solver/chain/sizing.hpp"
#include "solver/interface/symmetry.hpp"
#include "solver/thickness/basis_plan.hpp"
#include "solver/walls/interior.hpp"
#include "solver/walls/wall_solver.hpp"

namespace colonnade::walls {
namespace {

/// In wavelengths. A segment's couplings grow as 1 / width, and so does their rounding error. At these widths
/// that is as large as the error of giving both its edges one wall.
constexpr double single_merging = 1e-4, double_merging = 1e-8;
/// Of a sensitivity, for each wavelength in the pillars.
constexpr double slivers_per_wavelength = 16;

Couplings couplings_of(ChainView view, const Links& links) {
  const auto condense = [view]<class Real>(Index index, End, Real* factor, Real*, Real* scratch) {
    const Packing<Real>& packing = view.sections.packings().template in<Real>();
    const Segment& segment = view.chain.segments[index];
    const lanes::Condensed<Real> table{segment.section->degree<Real>(segment.length), 0,
                                       static_cast<Real>(segment.length / 2), scratch};
    packing.kernels.condense(packing.shape, segment.section->squares<Real>(), table, factor);
  };
  const Vector& endless = view.sections.bare().endless;
  return {view.chain,
          links,
          {view.chain.half ? Vector(endless.size()) : endless, endless},
          false,
          {condense, condense}};
}

/// The traces of a wave from outside, on the whole lattice of the box without the device. Each process finds
/// them for itself. That box has one cross-section, so each mode is a scalar chain of its own, and the solve
/// costs little beside a design's.
BoxValues bare_traces(ChainView view, const Loads& source) {
  const Packing<double>& packing = view.sections.packings().twice;
  const Index count = view.chain.size();
  const int size = packing.size();
  const std::array sources{&source};
  ChainField field(view.sections.packings(), false, {0, count});
  put_loads(view, sources, {&field, 1});
  const auto part = [&](Index segment, Part which) { return field.part<double>(segment, which); };
  // All segments are equally long.
  Interior<double> interior(view);
  interior.open(0);
  const Vector own = packing.unpacked(interior.couplings()),
               across = packing.unpacked(interior.couplings() + packing.vector());
  const Vector& endless = view.sections.bare().endless;

  // The elimination of lanes/kernels.hpp. Until the way back, a segment's right end holds across / T.
  Vector behind = view.chain.half ? Vector(size) : endless, carried(size), values(size), ratios(size);
  for (Index segment = 0; segment < count; ++segment) {
    for (int mode = 0; mode < size; ++mode) {
      const Complex inverse = 1.0 / (behind[mode] + own[mode]);
      values[mode] = inverse * (carried[mode] + packing.get(part(segment, left_outward_slope), mode));
      ratios[mode] = inverse * across[mode];
      carried[mode] = packing.get(part(segment, right_outward_slope), mode) - across[mode] * values[mode];
      behind[mode] = own[mode] - across[mode] * ratios[mode];
    }
    field.write(segment, left_value, values);
    field.write(segment, right_value, ratios);
  }
  for (int mode = 0; mode < size; ++mode) carried[mode] /= behind[mode] + endless[mode];
  for (Index segment = count - 1; segment >= 0; --segment) {
    for (int mode = 0; mode < size; ++mode)
      values[mode] = packing.get(part(segment, left_value), mode) -
                     packing.get(part(segment, right_value), mode) * carried[mode];
    field.write(segment, right_value, carried);
    field.write(segment, left_value, values);
    carried.swap(values);
  }
  return whole_traces(view, traces_of(view, sources, {&field, 1}).front(), lone_process);
}

class WallDiscretization final : public Discretization {
 public:
  WallDiscretization(Setting setting, double level)
      : setting_(std::move(setting)),
        frame_(setting_),
        basis_(plan_basis(setting_, frame_, level)),
        sections_(basis_, frame_.longest),
        layout_(frame_, sections_),
        links_(sections_.packings(),
               [](const Section& from, const Section& next) {
                 return from.modes.duals.transposed() * next.modes.vectors;
               }),
        maker_(setting_.medium, frame_, sections_) {
    std::vector<const Measurement*> distinct;
    for (const Light& light : setting_.lights) {
      if (setting_.poll) setting_.poll();
      PreparedLight& prepared = lights_.emplace_back(PreparedLight{{maker_.source(light), 0.5}});
      for (const Measurement& each : light.measurements) {
        const auto same =
            std::ranges::find_if(distinct, [&](const Measurement* known) { return *known == each; });
        prepared.measurements.push_back(same - distinct.begin());
        if (same != distinct.end()) continue;
        distinct.push_back(&each);
        measurements_.emplace_back(maker_.measurement(each), 1);
      }
    }
  }

  /// `hint` is the number of pieces, on which the rounding errors depend.
  void solve(const Task& task, std::int64_t& hint) override;
  Timings timings() const override {
    return {setup_seconds_, {laying_, factoring_, loading_, solving_, measuring_, gradient_}};
  }

 private:
  /// For the whole chain, and for its right half once that is needed.
  class BothLoads {
   public:
    /// The half of an even field answers to half of a source, and a measurement sees both.
    BothLoads(Loads whole, double half_share) : whole_(std::move(whole)), half_share_(half_share) {}
    const Loads& on(bool half) {
      if (half && !half_) half_.emplace().add(folded(whole_), half_share_);
      return half ? *half_ : whole_;
    }

   private:
    Loads whole_;
    double half_share_;
    std::optional<Loads> half_;
  };
  struct PreparedLight {
    BothLoads source;
    std::vector<std::size_t> measurements{};  ///< Their places among the distinct ones.
    std::optional<Vector> offsets{};
    BoxValues bare{};
  };
  class Pass;

  /// Solves the bare background for those of the lights that are new.
  void find_offsets(std::span<const std::size_t> lights, bool half) {
    const Stopwatch watch(setup_seconds_);
    // Subtracting the bare background as this basis solves it, and not as it is, leaves a weak scatterer an
    // error in proportion to its own field.
    for (const std::size_t number : lights) {
      PreparedLight& prepared = lights_[number];
      const Light& light = setting_.lights[number];
      if (prepared.offsets) continue;
      if (!maker_.holds(light.spec))
        prepared.bare = bare_traces({frame_, sections_, layout_.bare_chain(half)}, prepared.source.on(half));
      Vector offsets;
      for (std::size_t i = 0; i < light.measurements.size(); ++i)
        offsets.push_back(maker_.direct(light.measurements[i], light) -
                          pairing(measurements_[prepared.measurements[i]].on(false).wave, prepared.bare));
      prepared.offsets = std::move(offsets);
    }
  }

  Setting setting_;
  Frame frame_;
  Basis basis_;
  Sections sections_;
  Layout layout_;
  Links links_;
  LoadMaker maker_;
  std::vector<BothLoads> measurements_;  ///< The distinct measurements.
  std::vector<PreparedLight> lights_;
  double setup_seconds_ = 0;
  Stage laying_{"layout"}, factoring_{"factorization"}, loading_{"loads"}, solving_{"sweeps"},
      measuring_{"measurements"}, gradient_{"gradient"};
};

/// One design with its factors.
class WallDiscretization::Pass {
 public:
  Pass(WallDiscretization& owner, const Task& task, bool half, bool single, int pieces)
      : owner_(owner), task_(task), team_(*owner.setting_.team), single_(single) {
    std::optional<Stopwatch> watch(std::in_place, owner_.laying_.seconds);
    chain_ = owner_.layout_.chain(task.values, half, single ? single_merging : double_merging, task.gradient);
    owner_.links_.join(chain_);
    owner_.laying_.bytes += static_cast<double>(chain_.size() * (sizeof(Segment) + sizeof(Crossing)));
    watch.emplace(owner_.factoring_.seconds);
    factors_ = Elimination::of(couplings_of(view_, owner_.links_), single, pieces, team_);
    own_ = factors_->own_segments();
    owner_.factoring_.flops += static_cast<double>(own_.size()) * factor_flops(owner_.basis_.size());
  }

  /// Delivers the lights from the front of `lights`, and shortens it as it goes.
  void solve(std::span<const std::size_t>& lights) {
    while (!lights.empty()) {
      const auto block =
          lights.first(std::min(lights.size(), block_size(static_cast<double>(chain_.size()))));
      solve_block(block, block.size() == lights.size());
      lights = lights.subspan(block.size());
    }
  }

 private:
  /// Times a stage that moves so many vectors and factors for each segment.
  Stopwatch count(Stage& stage, std::size_t vectors, int factors = 0) const {
    if (owner_.setting_.poll) owner_.setting_.poll();
    const int size = owner_.basis_.size();
    stage.bytes +=
        static_cast<double>(own_.size()) *
        (static_cast<double>(vectors) * vector_bytes(size, single_) + factors * factor_bytes(size, single_));
    return Stopwatch(stage.seconds);
  }

  std::vector<ChainField> fields_of(std::span<const Loads* const> sources, std::vector<double>& errors) {
    std::vector<ChainField> fields;
    if (sources.empty()) return fields;
    {
      const Stopwatch watch = count(owner_.loading_, part_count * sources.size());
      while (fields.size() < sources.size()) fields.emplace_back(owner_.links_.packings, single_, own_);
      put_loads(view_, sources, fields);
    }
    const Stopwatch watch = count(owner_.solving_, 2 * sources.size() * part_count, 2);
    errors = factors_->solve(fields);
    for (std::size_t i = 0; i < fields.size(); ++i) cross_points(view_, *sources[i], fields[i]);
    return fields;
  }

  Vector measure(const PreparedLight& light, const ChainField& field, const Patches& traces) {
    Vector amplitudes;
    for (const std::size_t number : light.measurements) {
      const Loads& loads = owner_.measurements_[number].on(chain_.half);
      const auto in_patch = [&](Index patch, Index) { return pairing(loads.wave, traces[patch]); };
      const Complex of_wave = loads.wave.line.empty() ? 0 : parallel_sum(std::ssize(traces), 1, in_patch);
      amplitudes.push_back(of_wave + measure_points(view_, loads, field));
    }
    sum_over(team_, amplitudes);
    add_scaled(amplitudes, light.offsets.value());
    return amplitudes;
  }

  void visit(std::size_t light, Solved solved, const Patches& traces) {
    BoxValues scattered = whole_traces(view_, traces, team_);
    scattered.add(owner_.lights_[light].bare, -1);
    const auto whole =
        team_.size() > 1 ? std::optional(solved.field.gathered(chain_.size(), team_)) : std::nullopt;
    pages::release_spare();
    if (team_.rank() != 0) return;
    task_.visit(light, *solved_case(owner_.setting_, owner_.setting_.lights[light], task_.values, view_,
                                    {solved.loads, whole ? *whole : solved.field}, std::move(scattered)));
  }

  Derivatives differentiate(Solved forward, Solved adjoint) {
    const Stopwatch watch = count(owner_.gradient_, std::size_t{2} * part_count);
    const double unit = owner_.frame_.wavelength;
    Derivatives found = blank_derivatives(task_, [&](std::size_t row) {
      const Block& block = owner_.frame_.painting.rows()[row];
      const Interval x = chain_.half ? hull(block.box.x, {-block.box.x.high, -block.box.x.low}) : block.box.x;
      // An even count leaves no place at x = 0.
      const double pairs =
          std::ceil(x.length() * slivers_per_wavelength * sampled_index(block.permittivity) / 2);
      return std::pair{Interval{unit * x.low, unit * x.high}, 2 * pairs};
    });
    // df = 2 Re of the sum. On half of the device, that is for an edge and its image together.
    add_derivatives(field_pair(view_, owner_.links_, forward, adjoint), owner_.layout_, unit,
                    chain_.half ? 1 : 2, found);
    sum_over_team(team_, found);
    if (!chain_.half) return found;
    add_mirror_image(found.gradient);
    for (Sensitivity& row : found.sensitivities)
      std::copy_n(row.values.rbegin(), row.values.size() / 2, row.values.begin());
    return found;
  }

  void solve_block(std::span<const std::size_t> lights, bool last) {
    std::vector<const Loads*> sources;
    for (const std::size_t light : lights) sources.push_back(&owner_.lights_[light].source.on(chain_.half));
    std::vector<double> errors, adjoint_errors;
    const std::vector<ChainField> fields = fields_of(sources, errors);
    // The factors make room for the visitor.
    if (last && !task_.gradient) factors_.reset();

    std::vector<Patches> traces;
    std::vector<Loads> adjoint_loads(lights.size());
    std::vector<const Loads*> wanted;
    std::vector<bool> differentiated;
    {
      const Stopwatch watch = count(owner_.measuring_, 2 * lights.size());
      traces = traces_of(view_, sources, fields);
      for (std::size_t i = 0; i < lights.size(); ++i) {
        const PreparedLight& light = owner_.lights_[lights[i]];
        const auto rates = task_.score(lights[i], measure(light, fields[i], traces[i]));
        differentiated.push_back(rates.has_value());
        if (!rates) continue;
        for (std::size_t j = 0; j < rates->size(); ++j)
          adjoint_loads[i].add(owner_.measurements_[light.measurements[j]].on(chain_.half), (*rates)[j]);
        wanted.push_back(&adjoint_loads[i]);
      }
    }
    const std::vector<ChainField> adjoints = fields_of(wanted, adjoint_errors);
    for (std::size_t i = 0, next = 0; i < lights.size(); ++i) {
      Answer answer{errors[i], 0, {}};
      if (differentiated[i]) {
        answer.error = std::max(answer.error, adjoint_errors[next]);
        answer.derivatives = differentiate({*sources[i], fields[i]}, {adjoint_loads[i], adjoints[next++]});
      }
      if (task_.visit) visit(lights[i], {*sources[i], fields[i]}, traces[i]);
      task_.deliver(lights[i], std::move(answer));
    }
  }

  WallDiscretization& owner_;
  const Task& task_;
  const Team& team_;
  bool single_;
  SegmentChain chain_;
  ChainView view_{owner_.frame_, owner_.sections_, chain_};
  std::unique_ptr<Elimination> factors_;
  Range own_;  ///< This process's segments.
};

void WallDiscretization::solve(const Task& task, std::int64_t& hint) {
  const auto is_even_light = [&](std::size_t light) { return is_even(setting_.lights[light].spec); };
  const bool half =
      setting_.mirror && is_even(task.values) && std::ranges::all_of(task.lights, is_even_light);
  const double segments = least_segments(task.values, frame_, frame_.box.x.length()) / (half ? 2 : 1);
  if (hint == 0) hint = piece_count(static_cast<Index>(segments), *setting_.team);
  find_offsets(task.lights, half);
  std::span<const std::size_t> remaining = task.lights;
  with_fallback(
      is_single(task, final_solve_is_single(setting_, segments, basis_.size())),
      [&](bool single) { Pass(*this, task, half, single, static_cast<int>(hint)).solve(remaining); },
      ". Try \"scheme\": \"grid\" under \"solver\"");
}

}  // namespace

std::size_t block_size(double segments) {
  // Two fields take half the room of the factors. So a large block is for chains that take little anyway.
  return static_cast<std::size_t>(std::clamp(2e5 / segments, 1.0, 16.0));
}

std::unique_ptr<Discretization> discretize(Setting setting, double level) {
  return std::make_unique<WallDiscretization>(std::move(setting), level);
}

}  // namespace colonnade::walls
