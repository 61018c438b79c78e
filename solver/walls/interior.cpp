#include "solver/walls/interior.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"
#include "core/special/legendre.hpp"

namespace colonnade::walls {
namespace {

constexpr Index segments_per_task = 512;

lanes::Sampling make_sampling(int terms) {
  lanes::Sampling rule;
  rule.terms = terms;
  const std::vector<Node> nodes = legendre_rule(terms);
  for (int q = 0; q < terms; ++q) {
    rule.nodes[q] = nodes[q].at;
    for (int p = 0; p < terms; ++p) rule.moments[p][q] = nodes[q].weight * std::legendre(p, nodes[q].at);
  }
  // Lagrange's polynomials, in the offset from the middle of the taps.
  const auto place = [](int tap) { return tap - (lanes::taps - 1) / 2.0; };
  for (int tap = 0; tap < lanes::taps; ++tap) {
    rule.lagrange[0][tap] = 1;
    for (int other = 0; other < lanes::taps; ++other) {
      for (int d = lanes::taps - 1; other != tap && d >= 0; --d) {
        const double lower = d > 0 ? rule.lagrange[d - 1][tap] : 0;
        rule.lagrange[d][tap] = (lower - place(other) * rule.lagrange[d][tap]) / (tap - other);
      }
    }
  }
  return rule;
}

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
const lanes::Sampling& sampling_for() {
  static const lanes::Sampling rule = make_sampling(load_terms<Real>);
  return rule;
}
template const lanes::Sampling& sampling_for<float>();
template const lanes::Sampling& sampling_for<double>();

template <class Real>
Interior<Real>::Interior(ChainView view)
    : view_(view),
      path_(chosen_path()),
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
  index_ = segment;
  segment_ = &view_.chain.segments[segment];
  condensed_.degree = segment_->section->degree<Real>(segment_->length);
  condensed_.half = static_cast<Real>(segment_->length / 2);
  packing_.kernels.condense(packing_.shape, segment_->section->squares<Real>(), condensed_, couplings_);
}

template <class Real>
lanes::Window Interior<Real>::window(Index first) const {
  const Lattice& lattice = view_.frame.lattice;
  const double half = segment_->length / 2 / lattice.step;
  return {(segment_->left - lattice.first) / lattice.step + half - static_cast<double>(first), half};
}

template <class Real>
void Interior<Real>::load(const Loads& loads, Real* left, Real* right) {
  double moments[lanes::most_terms * lanes::channel_reals];
  if (loads.line.empty()) {
    std::fill(std::begin(moments), std::end(moments), 0.0);
  } else {
    path_.sample(sampling_, window(0), reinterpret_cast<const double*>(loads.line.data()), moments);
  }
  packing_.kernels.load(packing_.shape, condensed_, segment_->section->channels<Real>(), moments, reduced_,
                        left, right);
}

template <class Real>
void Interior<Real>::add_traces(const Real* left, const Real* right, Traces::Patch& patch) {
  double values[lanes::most_terms * lanes::channel_reals];
  packing_.kernels.expand(packing_.shape, condensed_, reduced_, left, right, condensed_.terms, series_);
  packing_.kernels.trace(packing_.shape, segment_->section->channels<Real>(), series_, condensed_.terms,
                         values);
  path_.spread(sampling_, window(patch.first), values, segment_->length / 2,
               reinterpret_cast<double*>(patch.weights.data()));
}

template <class Real>
void Interior<Real>::expand(const Loads& loads, const ChainField& field) {
  load(loads, nullptr, nullptr);
  Real *left = ends_, *right = ends_ + packing_.vector();
  std::fill_n(ends_, 2 * packing_.vector(), Real{0});
  field.with_packing(view_.sections.packings(), [&]<class Stored>(const Packing<Stored>& stored) {
    for (int mode = 0; mode < stored.size(); ++mode) {
      packing_.add(left, mode, stored.get(field.part<Stored>(index_, left_value), mode));
      packing_.add(right, mode, stored.get(field.part<Stored>(index_, right_value), mode));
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

template <class Real>
std::vector<ChainField> loaded_fields(ChainView view, Range segments, std::span<const Loads* const> sources) {
  const Packing<Real>& packing = view.sections.packings().template in<Real>();
  std::vector<ChainField> fields;
  while (fields.size() < sources.size()) fields.emplace_back(packing, segments);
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
    const std::array<Vector, 2>& ends = sources[i]->ends;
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
  return fields;
}

void cross_points(ChainView view, const Loads& source, ChainField& field) {
  field.with_packing(view.sections.packings(), [&]<class Real>(const Packing<Real>& packing) {
    for_points(view, source, field.segments(), [&](Index segment, const PointWeights& weights) {
      packing.add(field.part<Real>(segment, left_value), weights.slope.data());
      packing.add(field.part<Real>(segment, left_outward_slope), weights.value.data());
    });
  });
}

template <class Real>
std::vector<Traces> traces_of(ChainView view, std::span<const Loads* const> sources,
                              std::span<const ChainField> fields) {
  const Range segments = fields.front().segments();
  const Lattice& lattice = view.frame.lattice;
  std::vector<Traces> all(sources.size(),
                          {std::vector<Traces::Patch>(ceil_div(segments.size(), segments_per_task)), {}});
  parallel_for(segments.size(), segments_per_task, [&](Index begin, Index end) {
    const Segment &first = view.chain.segments[segments.begin + begin],
                  &last = view.chain.segments[segments.begin + end - 1];
    const auto cell = [&](double x) { return static_cast<Index>((x - lattice.first) / lattice.step); };
    // With a point to spare on each side, against rounding.
    const Index from = std::max<Index>(0, cell(first.left) - lanes::taps / 2);
    const Index to = std::min(lattice.count, cell(last.left + last.length) + lanes::taps / 2 + 2);
    for (Traces& traces : all)
      traces.patches[begin / segments_per_task] = {from, std::vector<Channels>(to - from)};
    Interior<Real> interior(view);
    for (Index segment = segments.begin + begin; segment < segments.begin + end; ++segment) {
      interior.open(segment);
      for (std::size_t i = 0; i < sources.size(); ++i) {
        interior.load(*sources[i], nullptr, nullptr);
        interior.add_traces(fields[i].part<Real>(segment, left_value),
                            fields[i].part<Real>(segment, right_value),
                            all[i].patches[begin / segments_per_task]);
      }
    }
  });
  const Packings& packings = view.sections.packings();
  const Index last = view.chain.size() - 1;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    if (segments.holds(0) && !view.chain.half) all[i].ends[0] = fields[i].read(packings, 0, left_value);
    if (segments.holds(last)) all[i].ends[1] = fields[i].read(packings, last, right_value);
  }
  return all;
}

Complex measure_points(ChainView view, const Loads& loads, const ChainField& field) {
  Complex sum = 0;
  for_points(view, loads, field.segments(), [&](Index segment, const PointWeights& weights) {
    sum += dot(weights.value, field.read(view.sections.packings(), segment, left_value).data()) -
           dot(weights.slope, field.read(view.sections.packings(), segment, left_outward_slope).data());
  });
  return sum;
}

template class Interior<float>;
template class Interior<double>;
template std::vector<ChainField> loaded_fields<float>(ChainView, Range, std::span<const Loads* const>);
template std::vector<ChainField> loaded_fields<double>(ChainView, Range, std::span<const Loads* const>);
template std::vector<Traces> traces_of<float>(ChainView, std::span<const Loads* const>,
                                              std::span<const ChainField>);
template std::vector<Traces> traces_of<double>(ChainView, std::span<const Loads* const>,
                                               std::span<const ChainField>);

}  // namespace colonnade::walls
