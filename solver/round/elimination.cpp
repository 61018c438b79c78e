#include "solver/round/elimination.hpp"

#include <algorithm>
#include <utility>

#include "core/machine/parallel.hpp"

namespace colonnade::round {
namespace {

constexpr Index segments_per_task = 32;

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

}  // namespace

OrderFactors::OrderFactors(const RoundChain& chain, bool single, int pieces, const Team& team)
    : chain_(chain),
      single_(single),
      factors_(walls::Elimination::of(couplings_of(chain), single, pieces, team)) {}

ChainField OrderFactors::solve(const Loads& loads, double& error) const {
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

Complex probed(const RoundChain& chain, Solved solved, const std::vector<Probe>& probes, const Team& team) {
  if (probes.empty()) return 0;
  Annulus annulus(chain);
  Index opened = -1;
  Complex sum = 0;
  for (const Probe& probe : probes) {
    const Index segment = chain.chain.segment_at(probe.radius);
    if (!solved.field.segments().holds(segment)) continue;
    if (std::exchange(opened, segment) != segment) annulus.expand(segment, solved);
    const Cylindrical fields =
        annulus.fields(annulus.at(probe.radius), chain.section(segment).profiles(probe.y, probe.smeared));
    for (std::size_t i = 0; i < fields.size(); ++i) sum += probe.weights[i] * fields[i];
  }
  sum_over(team, {&sum, 1});
  return sum;
}

}  // namespace colonnade::round
