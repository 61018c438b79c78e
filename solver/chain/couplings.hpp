// What the sweep of factors.hpp needs to know of a chain. Within a segment each mode joins the two ends by
// itself, and a wall links the modes of the segments beside it.
#pragma once

#include "solver/chain/chain_field.hpp"

namespace colonnade::walls {

/// Safe to use from many threads.
template <class Real>
class Couplings {
 public:
  virtual ~Couplings() = default;

  virtual const Packing<Real>& packing() const = 0;
  /// O, with the amplitudes of `segment` = O times those of `next`, which is it or its neighbour.
  virtual const Real* link(Index segment, Index next) const = 0;
  virtual const Real* transposed_link(Index segment, Index next) const = 0;
  /// What each mode sees beyond an end of the chain.
  virtual Vector beyond(End end) const = 0;

  /// Whether the two ends of a segment differ in what they see of themselves.
  virtual bool is_skewed() const { return false; }
  /// Writes `own`, as the end `far` sees it, and `across`. If the chain is skewed, `skew` gets the other
  /// end's `own` less that one. `scratch` has room for two vectors of each degree up to most_degree.
  virtual void condense(Index segment, End far, Real* factor, Real* skew, Real* scratch) const = 0;
};

/// Those of a cylindrical device.
template <class Real>
class PlaneCouplings final : public Couplings<Real> {
 public:
  explicit PlaneCouplings(ChainView view) : view_(view) {}

  const Packing<Real>& packing() const override { return view_.sections.packings().template in<Real>(); }
  const Real* link(Index segment, Index next) const override {
    return section(segment).template link<Real>(section(next));
  }
  const Real* transposed_link(Index segment, Index next) const override {
    return section(segment).template transposed_link<Real>(section(next));
  }
  Vector beyond(End end) const override {
    Vector seen(packing().size());
    for (std::size_t mode = 0; (end == End::Right || !view_.chain.half) && mode < seen.size(); ++mode)
      seen[mode] = -imaginary_unit * forward_root(view_.sections.bare().modes.squares[mode]);
    return seen;
  }
  void condense(Index segment, End /*far*/, Real* factor, Real* /*skew*/, Real* scratch) const override {
    const double length = view_.chain.segments[segment].length;
    packing().kernels.condense(
        packing().shape, section(segment).template squares<Real>(),
        {section(segment).template degree<Real>(length), 0, static_cast<Real>(length / 2), scratch}, factor);
  }

 private:
  const Section& section(Index segment) const { return *view_.chain.segments[segment].section; }

  ChainView view_;
};

}  // namespace colonnade::walls
