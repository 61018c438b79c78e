// The inside of one segment: what a wave's loads put on its ends, and the field between those. After it come
// the passes that take it along a chain.
#pragma once

#include <algorithm>

#include "solver/chain/gradient.hpp"
#include "solver/walls/loads.hpp"

namespace colonnade::walls {

/// What every pass over a chain needs. All of it must outlive the pass.
struct ChainView {
  const Frame& frame;
  const Sections& sections;
  const SegmentChain& chain;
};

/// A source and its field.
struct Solved {
  const Loads& loads;
  const ChainField& field;
};

/// Work space, which is moved from segment to segment. Each thread needs its own.
template <class Real>
class Interior {
 public:
  explicit Interior(ChainView view)
      : view_(view),
        packing_(view.sections.packings().template in<Real>()),
        sampling_(sampling_for<Real>()),
        memory_(
            packing_.vectors(2 + (lanes::most_terms + 2) + 2 + (most_degree + 3) + 2 * (most_degree + 1))),
        couplings_(memory_.as<Real>()),
        reduced_(couplings_ + 2 * packing_.vector()),
        ends_(reduced_ + (lanes::most_terms + 2) * packing_.vector()),
        series_(ends_ + 2 * packing_.vector()),
        condensed_{0, load_terms<Real>, 0, series_ + (most_degree + 3) * packing_.vector()} {}

  void open(Index segment) {
    segment_ = &view_.chain.segments[segment];
    condensed_.degree = segment_->section->degree<Real>(segment_->length);
    condensed_.half = static_cast<Real>(segment_->length / 2);
    packing_.kernels.condense(packing_.shape, segment_->section->squares<Real>(), condensed_, couplings_);
  }

  /// `own` and `across` of lanes/kernels.hpp, one after the other.
  const Real* couplings() const { return couplings_; }

  /// Takes the line of these loads. If `left` is not null, both ends get their loads.
  void load(const Loads& loads, Real* left, Real* right) {
    double moments[lanes::most_terms * lanes::channel_reals] = {};
    if (const std::vector<Channels>& line = loads.wave.line; !line.empty())
      packing_.kernels.sample(sampling_, window_of(*segment_, view_.frame.lattice, 0),
                              reinterpret_cast<const double*>(line.data()), moments);
    packing_.kernels.load(packing_.shape, condensed_, segment_->section->channels<Real>(), moments, reduced_,
                          left, right);
  }

  /// After `load`: adds the field's weights to a patch that covers the segment.
  void add_traces(const Real* left, const Real* right, BoxValues& patch) {
    double values[lanes::most_terms * lanes::channel_reals];
    packing_.kernels.expand(packing_.shape, condensed_, reduced_, left, right, condensed_.terms, series_);
    packing_.kernels.trace(packing_.shape, segment_->section->channels<Real>(), series_, condensed_.terms,
                           values);
    packing_.kernels.spread(sampling_, window_of(*segment_, view_.frame.lattice, patch.first), values,
                            segment_->length / 2, reinterpret_cast<double*>(patch.line.data()));
  }

  /// Opens a segment with its field, in any precision, for the two functions below.
  void expand(Index segment, Solved solved) {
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

  int degree() const { return condensed_.degree; }

  /// The amplitudes at x and their slopes, as packed vectors that are valid until the next call.
  std::array<const Real*, 2> at(double x) {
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

 private:
  ChainView view_;
  const Packing<Real>& packing_;
  const lanes::Sampling& sampling_;
  Buffer memory_;
  Real *couplings_, *reduced_, *ends_, *series_;
  lanes::Condensed<Real> condensed_;
  const Segment* segment_ = nullptr;
};

/// Puts each source's loads on the ends of the segments of its blank field, ready for Elimination::solve.
void put_loads(ChainView view, std::span<const Loads* const> sources, std::span<ChainField> fields);

/// After the solve. A point's load makes the field or its slope jump, and its segment gets the values to its
/// right.
void cross_points(ChainView view, const Loads& source, ChainField& field);

/// For each source, patches of traces that may overlap.
using Patches = std::vector<BoxValues>;
std::vector<Patches> traces_of(ChainView view, std::span<const Loads* const> sources,
                               std::span<const ChainField> fields);
/// Those of all members of the team, and of both halves of an even field.
BoxValues whole_traces(ChainView view, const Patches& own, const Team& team);

/// What the points of `loads` take from the field, as far as it holds them.
Complex measure_points(ChainView view, const Loads& loads, const ChainField& field);

/// For the derivatives by the edges. All that it is given must outlive it.
FieldPair field_pair(ChainView view, Links& links, Solved forward, Solved adjoint);

/// See solution.cpp. `solved` covers the whole chain. `scattered` are the gathered traces, less those of the
/// bare background. All arguments but that must outlive the case.
std::unique_ptr<SolvedCase> solved_case(const Setting& setting, const Light& light, const Edges& edges,
                                        ChainView view, Solved solved, BoxValues scattered);

}  // namespace colonnade::walls
