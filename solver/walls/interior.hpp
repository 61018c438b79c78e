// The inside of one segment: what a wave's loads put on its ends, and the field between those.
#pragma once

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
  explicit Interior(ChainView view);

  void open(Index segment);
  /// `own` and `across` of lanes/kernels.hpp, one after the other.
  const Real* couplings() const { return couplings_; }
  /// Takes the line of these loads. If `left` is not null, both ends get their loads.
  void load(const Loads& loads, Real* left, Real* right);
  /// After `load`: adds the field's weights to a patch that covers the segment.
  void add_traces(const Real* left, const Real* right, BoxValues& patch);

  /// Opens a segment with its field, in any precision, for the two functions below.
  void expand(Index segment, Solved solved);
  int degree() const { return condensed_.degree; }
  /// The amplitudes at x and their slopes, as packed vectors that are valid until the next call.
  std::array<const Real*, 2> at(double x);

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

}  // namespace colonnade::walls
