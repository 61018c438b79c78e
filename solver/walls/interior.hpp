// The inside of one segment: what a wave's loads put on its ends, and the field between those.
#pragma once

#include "solver/chain/chain_field.hpp"
#include "solver/walls/loads.hpp"

namespace colonnade::walls {

/// For the terms of a load in this precision.
template <class Real>
const lanes::Sampling& sampling_for();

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
  void add_traces(const Real* left, const Real* right, Traces::Patch& patch);

  /// Takes the field of these loads, in any precision, for the two functions below.
  void expand(const Loads& loads, const ChainField& field);
  int degree() const { return condensed_.degree; }
  /// The amplitudes at x and their slopes, as packed vectors that are valid until the next call.
  std::array<const Real*, 2> at(double x);

 private:
  lanes::Window window(Index first) const;

  ChainView view_;
  const lanes::Path& path_;
  const Packing<Real>& packing_;
  const lanes::Sampling& sampling_;
  Buffer memory_;
  Real *couplings_, *reduced_, *ends_, *series_;
  lanes::Condensed<Real> condensed_;
  Index index_ = 0;
  const Segment* segment_ = nullptr;
};

/// Puts each source's loads on the ends of these segments, ready for Factors::solve.
template <class Real>
std::vector<ChainField> loaded_fields(ChainView view, Range segments, std::span<const Loads* const> sources);

/// After the solve. A point's load makes the field or its slope jump, and its segment gets the values to its
/// right.
void cross_points(ChainView view, const Loads& source, ChainField& field);

template <class Real>
std::vector<Traces> traces_of(ChainView view, std::span<const Loads* const> sources,
                              std::span<const ChainField> fields);

/// What the points of `loads` take from the field, as far as it holds them.
Complex measure_points(ChainView view, const Loads& loads, const ChainField& field);

}  // namespace colonnade::walls
