#include "solver/round/elimination.hpp"

#include <algorithm>
#include <utility>

#include "core/machine/parallel.hpp"
#include "solver/chain/elimination.hpp"

namespace colonnade::round {
namespace {

constexpr Index segments_per_task = 32;

template <class Real>
void write(const walls::Packing<Real>& packing, Real* to, const Vector& values) {
  std::fill_n(to, packing.vector(), Real{0});
  packing.add(to, values.data());
}

template <class Real>
class RingCouplings final : public walls::Couplings<Real> {
 public:
  explicit RingCouplings(const RoundChain& chain) : chain_(chain) {}

  const walls::Packing<Real>& packing() const override { return chain_.packings().template in<Real>(); }
  const Real* link(Index segment, Index next) const override { return get(segment, next, false); }
  const Real* transposed_link(Index segment, Index next) const override { return get(segment, next, true); }
  Vector beyond(End end) const override {
    return end == End::Right ? chain_.harmonic.endless : Vector(packing().size());
  }
  bool is_skewed() const override { return true; }

  void condense(Index segment, End far, Real* factor, Real* skew, Real* /*scratch*/) const override {
    Annulus annulus(chain_);
    annulus.open(segment, false);
    std::array<Vector, 3> seen = annulus.couplings();
    const Vector& own = seen[far == End::Right ? 1 : 0];
    Vector& other = seen[far == End::Right ? 0 : 1];
    for (std::size_t mode = 0; mode < own.size(); ++mode) other[mode] -= own[mode];
    write(packing(), factor, own);
    write(packing(), factor + packing().vector(), seen[2]);
    write(packing(), skew, other);
    for (int mode = packing().size(); mode < packing().shape.modes; ++mode) packing().add(factor, mode, 1);
  }

 private:
  const Real* get(Index segment, Index next, bool transposed) const {
    return chain_.harmonic.links.get<Real>(chain_.section(segment).plane, chain_.section(next).plane,
                                           transposed);
  }

  const RoundChain& chain_;
};

template <class Real>
class FactoredSweep final : public Sweep {
 public:
  FactoredSweep(const RoundChain& chain, int pieces, const Team& team)
      : chain_(chain),
        couplings_(chain),
        partition_(chain.chain.size(), pieces, team),
        factors_(couplings_, partition_, team) {}

  ChainField solve(const Loads& loads, double& error) const override {
    const walls::Packing<Real>& packing = couplings_.packing();
    const Range own = partition_.own_segments();
    ChainField field(packing, own);
    parallel_for(own.size(), segments_per_task, [&](Index begin, Index end) {
      Annulus annulus(chain_);
      for (Index segment = own.begin + begin; segment < own.begin + end; ++segment) {
        const bool pointed = has_probe(chain_.chain, loads, segment);
        std::array<Vector, 2> ends{Vector(packing.size()), Vector(packing.size())};
        if (pointed || !loads.line.empty()) {
          annulus.open(segment, pointed);
          annulus.load(loads);
          ends = annulus.end_loads();
        }
        for (std::size_t i = 0; segment + 1 == chain_.chain.size() && i < loads.end.size(); ++i)
          ends[1][i] += loads.end[i];
        write(packing, field.part<Real>(segment, walls::left_outward_slope), ends[0]);
        write(packing, field.part<Real>(segment, walls::right_outward_slope), ends[1]);
      }
    });
    // This keeps a NaN.
    if (const double jump = factors_.solve({&field, 1}).front(); !(jump <= error)) error = jump;
    return field;
  }

 private:
  const RoundChain& chain_;
  RingCouplings<Real> couplings_;
  walls::Partition partition_;
  walls::Factors<Real> factors_;
};

}  // namespace

std::unique_ptr<Sweep> Sweep::factor(const RoundChain& chain, int pieces, const Team& team, bool single) {
  if (single) return std::make_unique<FactoredSweep<float>>(chain, pieces, team);
  return std::make_unique<FactoredSweep<double>>(chain, pieces, team);
}

void share(const Team& team, std::span<Complex> values) {
  team.sum({reinterpret_cast<double*>(values.data()), 2 * values.size()});
}

Traces traces_of(const RoundChain& chain, Solved solved, const Team& team) {
  const Range own = solved.field.segments();
  const Axis& lattice = chain.model.lattice;
  // Each task fills a patch of its own, and the patches are added in order.
  std::vector<std::pair<Index, std::vector<Channels>>> patches(ceil_div(own.size(), segments_per_task));
  parallel_for(own.size(), segments_per_task, [&](Index begin, Index end) {
    auto& [first, patch] = patches[begin / segments_per_task];
    const walls::Segment& last = chain.chain.segments[own.begin + end - 1];
    first = static_cast<Index>(chain.chain.segments[own.begin + begin].left / lattice.step);
    patch.resize(static_cast<Index>((last.left + last.length) / lattice.step) + taps - first);
    Annulus annulus(chain);
    for (Index segment = own.begin + begin; segment < own.begin + end; ++segment) {
      annulus.open(segment, has_probe(chain.chain, solved.loads, segment));
      annulus.load(solved.loads);
      annulus.expand(solved.field);
      annulus.add_traces(first, patch);
    }
  });
  Traces traces{std::vector<Channels>(lattice.count), Vector(chain.model.unknowns()), {}};
  for (const auto& [first, patch] : patches)
    for (std::size_t i = 0; i < patch.size(); ++i)
      for (std::size_t c = 0; c < patch[i].size(); ++c) traces.line[first + i][c] += patch[i][c];
  if (const Index last = chain.chain.size() - 1; own.holds(last))
    traces.end = solved.field.read(chain.packings(), last, walls::right_value);
  team.sum({reinterpret_cast<double*>(traces.line.data()), traces.line.size() * walls::lanes::channel_reals});
  share(team, traces.end);
  return traces;
}

Complex probed(const RoundChain& chain, Solved solved, const std::vector<Probe>& probes, const Team& team) {
  if (probes.empty()) return 0;
  Annulus annulus(chain);
  Index opened = -1;
  Complex sum = 0;
  for (const Probe& probe : probes) {
    const Index segment = chain.chain.segment_at(probe.radius);
    if (!solved.field.segments().holds(segment)) continue;
    if (std::exchange(opened, segment) != segment) {
      annulus.open(segment, true);
      annulus.load(solved.loads);
      annulus.expand(solved.field);
    }
    const Cylindrical fields =
        annulus.fields(annulus.at(probe.radius), chain.section(segment).profiles(probe.y, probe.smeared));
    for (std::size_t i = 0; i < fields.size(); ++i) sum += probe.weights[i] * fields[i];
  }
  share(team, {&sum, 1});
  return sum;
}

}  // namespace colonnade::round
