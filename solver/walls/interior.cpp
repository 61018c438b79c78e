#include "solver/walls/interior.hpp"

#include <algorithm>
#include <cmath>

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

}  // namespace

template <class Real>
Interior<Real>::Interior(ChainView view)
    : view_(view),
      packing_(view.sections.packings().template in<Real>()),
      sampling_(sampling_for<Real>()),
      memory_(packing_.vectors(2 + (lanes::most_terms + 2) + 2 + (most_degree + 3) + 2 * (most_degree + 1))),
      couplings_(memory_.as<Real>()),
      reduced_(couplings_ + 2 * packing_.vector()),
      ends_(reduced_ + (lanes::most_terms + 2) * packing_.vector()),
      series_(ends_ + 2 * packing_.vector()),
      condensed_{0, load_terms<Real>, 0, series_ + (most_degree + 3) * packing_.vector()} {}

template <class Real>
void Interior<Real>::open(Index segment) {
  segment_ = &view_.chain.segments[segment];
  condensed_.degree = segment_->section->degree<Real>(segment_->length);
  condensed_.half = static_cast<Real>(segment_->length / 2);
  packing_.kernels.condense(packing_.shape, segment_->section->squares<Real>(), condensed_, couplings_);
}

template <class Real>
void Interior<Real>::load(const Loads& loads, Real* left, Real* right) {
  double moments[lanes::most_terms * lanes::channel_reals] = {};
  if (const std::vector<Channels>& line = loads.wave.line; !line.empty())
    packing_.kernels.sample(sampling_, window_of(*segment_, view_.frame.lattice, 0),
                            reinterpret_cast<const double*>(line.data()), moments);
  packing_.kernels.load(packing_.shape, condensed_, segment_->section->channels<Real>(), moments, reduced_,
                        left, right);
}

template <class Real>
void Interior<Real>::add_traces(const Real* left, const Real* right, BoxValues& patch) {
  double values[lanes::most_terms * lanes::channel_reals];
  packing_.kernels.expand(packing_.shape, condensed_, reduced_, left, right, condensed_.terms, series_);
  packing_.kernels.trace(packing_.shape, segment_->section->channels<Real>(), series_, condensed_.terms,
                         values);
  packing_.kernels.spread(sampling_, window_of(*segment_, view_.frame.lattice, patch.first), values,
                          segment_->length / 2, reinterpret_cast<double*>(patch.line.data()));
}

template <class Real>
void Interior<Real>::expand(Index segment, Solved solved) {
  open(segment);
  load(solved.loads, nullptr, nullptr);
  Real *left = ends_, *right = ends_ + packing_.vector();
  std::fill_n(ends_, 2 * packing_.vector(), Real{0});
  solved.field.with_packing([&]<class Stored>(const Packing<Stored>& stored) {
    for (int mode = 0; mode < stored.size(); ++mode) {
      packing_.add(left, mode, stored.get(solved.field.part<Stored>(segment, left_value), mode));
      packing_.add(right, mode, stored.get(solved.field.part<Stored>(segment, right_value), mode));
    }
  });
  packing_.kernels.expand(packing_.shape, condensed_, reduced_, left, right, degree() + 1, series_);
}

template <class Real>
std::array<const Real*, 2> Interior<Real>::at(double x) {
  const double scale = 2 / segment_->length, t = (x - segment_->left) * scale - 1;
  double values[most_degree + 1], slopes[most_degree + 1];
  values[0] = 1, values[1] = t, slopes[0] = 0, slopes[1] = scale;
  for (int p = 1; p < degree(); ++p) {
    values[p + 1] = ((2 * p + 1) * t * values[p] - p * values[p - 1]) * (1.0 / (p + 1));
    slopes[p + 1] = slopes[p - 1] + (2 * p + 1) * scale * values[p];
  }
  packing_.kernels.combine(packing_.shape, series_, values, degree() + 1, ends_);
  packing_.kernels.combine(packing_.shape, series_, slopes, degree() + 1, ends_ + packing_.vector());
  return {ends_, ends_ + packing_.vector()};
}

namespace {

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

template class Interior<float>;
template class Interior<double>;

}  // namespace colonnade::walls
