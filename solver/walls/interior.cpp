#include "solver/walls/interior.hpp"

#include "core/machine/parallel.hpp"

namespace colonnade::walls {
namespace {

constexpr Index segments_per_task = 512;

/// Calls visit(segment, weights) for each point of the loads whose segment lies in the range.
template <class Visit>
void for_points(ChainView view, const Loads& loads, Range segments, const Visit& visit) {
  for (const PointLoad& point : loads.points) {
    const Index segment = view.chain.nearest_wall(point.at.x);
    if (segments.holds(segment))
      visit(segment, weights_of(point, view.sections.basis(), *view.chain.segments[segment].section));
  }
}

template <class Real>
void put_loads_in(ChainView view, std::span<const Loads* const> sources, std::span<ChainField> fields) {
  const Packing<Real>& packing = view.sections.packings().template in<Real>();
  const Range segments = fields.front().segments();
  const auto left = [&](std::size_t i, Index segment) {
    return fields[i].part<Real>(segment, left_outward_slope);
  };
  const auto right = [&](std::size_t i, Index segment) {
    return fields[i].part<Real>(segment, right_outward_slope);
  };
  parallel_for(segments.size(), segments_per_task, [&](Index begin, Index end) {
    Interior<Real> interior(view);
    for (Index segment = segments.begin + begin; segment < segments.begin + end; ++segment) {
      interior.open(segment);
      for (std::size_t i = 0; i < sources.size(); ++i)
        interior.load(*sources[i], left(i, segment), right(i, segment));
    }
  });

  Interior<Real> interior(view);
  const Index last = view.chain.size() - 1;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const std::array<Vector, 2>& ends = sources[i]->wave.ends;
    if (segments.holds(0) && !ends[0].empty()) packing.add(left(i, 0), ends[0].data());
    if (segments.holds(last) && !ends[1].empty()) packing.add(right(i, last), ends[1].data());
    // A load on the slope is a jump in the amplitudes, which the segment's two ends feel.
    for_points(view, *sources[i], segments, [&](Index segment, const PointWeights& weights) {
      interior.open(segment);
      for (int mode = 0; mode < packing.size(); ++mode) {
        const Complex jump = weights.slope[mode];
        packing.add(left(i, segment), mode,
                    weights.value[mode] - packing.get(interior.couplings(), mode) * jump);
        packing.add(right(i, segment), mode,
                    -packing.get(interior.couplings() + packing.vector(), mode) * jump);
      }
    });
  }
}

template <class Real>
std::vector<Patches> traces_in(ChainView view, std::span<const Loads* const> sources,
                               std::span<const ChainField> fields) {
  const Range segments = fields.front().segments();
  std::vector<Patches> all(sources.size(), Patches(ceil_div(segments.size(), segments_per_task)));
  parallel_for(segments.size(), segments_per_task, [&](Index begin, Index end) {
    const Range run{segments.begin + begin, segments.begin + end};
    const auto patch = [&](std::size_t i) -> BoxValues& { return all[i][begin / segments_per_task]; };
    for (std::size_t i = 0; i < sources.size(); ++i)
      patch(i) = patch_over(view.frame.lattice, view.chain, run, fields[i]);
    Interior<Real> interior(view);
    for (Index segment = run.begin; segment < run.end; ++segment) {
      interior.open(segment);
      for (std::size_t i = 0; i < sources.size(); ++i) {
        interior.load(*sources[i], nullptr, nullptr);
        interior.add_traces(fields[i].part<Real>(segment, left_value),
                            fields[i].part<Real>(segment, right_value), patch(i));
      }
    }
  });
  return all;
}

/// The G of solver/chain/gradient.hpp. With u and q = M u' on a wall, and A and p the adjoint's,
///     G(section) = A^T K u + p^T M^-1 q,
/// which in that section's amplitudes is the sum of beta^2 A u + A' u'.
template <class Real>
class PlaneEnergy final : public Energy {
 public:
  PlaneEnergy(ChainView view, const Links& links, Solved forward, Solved adjoint)
      : view_(view),
        links_(links),
        packing_(links.packings.in<Real>()),
        solved_{forward, adjoint},
        work_(packing_.vectors(4)) {}

  void move_to_wall(Index segment, End end) override {
    const bool left = end == End::Left;
    for (std::size_t i = 0; i < solved_.size(); ++i) {
      const ChainField& field = solved_[i].field;
      state_[i] = {field.part<Real>(segment, left ? left_value : right_value),
                   field.part<Real>(segment, left ? left_outward_slope : right_outward_slope)};
    }
  }

  void open(Index segment) override {
    for (std::size_t i = 0; i < solved_.size(); ++i) {
      if (!interiors_[i]) interiors_[i].emplace(view_);
      interiors_[i]->expand(segment, solved_[i]);
    }
  }
  void move_inside(double x) override { state_ = {interiors_[0]->at(x), interiors_[1]->at(x)}; }

  double in(const Section& own, const Section& other) override {
    State moved = state_;
    for (int i = 0; &other != &own && i < 4; ++i) {
      const Real* link =
          i % 2 == 0 ? links_.get<Real>(other, own, true) : links_.get<Real>(own, other, false);
      Real* out = work_.as<Real>() + i * packing_.vector();
      packing_.kernels.product(packing_.shape, link, state_[i / 2][i % 2], out);
      moved[i / 2][i % 2] = out;
    }
    return packing_.kernels.energy(packing_.shape, other.squares<Real>(), moved[0][0], moved[0][1],
                                   moved[1][0], moved[1][1]);
  }

 private:
  /// The field's amplitudes and slopes, and then the adjoint's.
  using State = std::array<std::array<const Real*, 2>, 2>;

  ChainView view_;
  const Links& links_;
  const Packing<Real>& packing_;
  std::array<Solved, 2> solved_;
  Buffer work_;
  std::array<std::optional<Interior<Real>>, 2> interiors_;
  State state_{};
};

}  // namespace

void put_loads(ChainView view, std::span<const Loads* const> sources, std::span<ChainField> fields) {
  (fields.front().is_single() ? put_loads_in<float> : put_loads_in<double>)(view, sources, fields);
}

void cross_points(ChainView view, const Loads& source, ChainField& field) {
  field.with_packing([&]<class Real>(const Packing<Real>& packing) {
    for_points(view, source, field.segments(), [&](Index segment, const PointWeights& weights) {
      packing.add(field.part<Real>(segment, left_value), weights.slope.data());
      packing.add(field.part<Real>(segment, left_outward_slope), weights.value.data());
    });
  });
}

std::vector<Patches> traces_of(ChainView view, std::span<const Loads* const> sources,
                               std::span<const ChainField> fields) {
  return (fields.front().is_single() ? traces_in<float> : traces_in<double>)(view, sources, fields);
}

BoxValues whole_traces(ChainView view, const Patches& own, const Team& team) {
  BoxValues all = gathered(own, view.frame.lattice, view.sections.basis().size(), team);
  return view.chain.half ? all.symmetrized() : std::move(all);
}

Complex measure_points(ChainView view, const Loads& loads, const ChainField& field) {
  Complex sum = 0;
  for_points(view, loads, field.segments(), [&](Index segment, const PointWeights& weights) {
    sum += dot(weights.value, field.read(segment, left_value).data()) -
           dot(weights.slope, field.read(segment, left_outward_slope).data());
  });
  return sum;
}

FieldPair field_pair(ChainView view, Links& links, Solved forward, Solved adjoint) {
  constexpr Index per_task = 1024;
  const auto energy = [=, &links]() -> std::unique_ptr<Energy> {
    if (forward.field.is_single()) return std::make_unique<PlaneEnergy<float>>(view, links, forward, adjoint);
    return std::make_unique<PlaneEnergy<double>>(view, links, forward, adjoint);
  };
  return {view.chain, links, forward.field.segments(), per_task, energy};
}

}  // namespace colonnade::walls
