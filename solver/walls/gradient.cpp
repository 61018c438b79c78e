#include "solver/walls/gradient.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"

namespace colonnade::walls {
namespace {

constexpr Index gradient_segments_per_task = 1024;

/// The forward field's amplitudes and slopes, and then the adjoint's.
template <class Real>
using State = std::array<const Real*, 4>;

template <class Real>
State<Real> state_at(const ChainField& forward, const ChainField& adjoint, Index segment, Part value,
                     Part slope) {
  return {forward.part<Real>(segment, value), forward.part<Real>(segment, slope),
          adjoint.part<Real>(segment, value), adjoint.part<Real>(segment, slope)};
}

/// Finds Re G.
template <class Real>
class Energy {
 public:
  explicit Energy(const Sections& sections)
      : packing_(sections.packings().template in<Real>()), work_(packing_.vectors(4)) {}

  double operator()(const Section& section, const State<Real>& state) const {
    return packing_.kernels.energy(packing_.shape, section.squares<Real>(), state[0], state[1], state[2],
                                   state[3]);
  }

  /// For `other`, from the state in the amplitudes of `own`.
  double operator()(const Section& own, const State<Real>& state, const Section& other) {
    State<Real> moved;
    for (int i = 0; i < 4; ++i) {
      Real* out = work_.as<Real>() + i * packing_.vector();
      packing_.kernels.product(packing_.shape,
                               i % 2 == 0 ? other.transposed_link<Real>(own) : own.link<Real>(other),
                               state[i], out);
      moved[i] = out;
    }
    return (*this)(other, moved);
  }

 private:
  const Packing<Real>& packing_;
  Buffer work_;
};

}  // namespace

template <class Real>
Edges edge_gradient(ChainView view, const Edges& edges, const ChainField& forward,
                    const ChainField& adjoint) {
  const Range own = forward.segments();
  const std::vector<Segment>& segments = view.chain.segments;
  Edges gradient;
  for (const std::vector<double>& row : edges) gradient.emplace_back(row.size());
  parallel_for(std::ssize(view.chain.crossings), gradient_segments_per_task, [&](Index begin, Index end) {
    Energy<Real> energy(view.sections);
    for (const Crossing& crossing : std::span(view.chain.crossings).subspan(begin, end - begin)) {
      const Index wall = crossing.wall;
      const Section &left = *segments[wall - 1].section, &right = *segments[wall].section;
      double& sum = gradient[crossing.row][crossing.edge];
      // A point's load makes the two sides' states differ, and a sliver sees that of its own side.
      const auto side = [&](const Section& section, const State<Real>& state, const Section* opens) {
        const double plain = energy(section, state);
        return opens == nullptr ? plain : (plain - energy(section, state, *opens)) / 2;
      };
      if (own.holds(wall - 1))
        sum += side(left, state_at<Real>(forward, adjoint, wall - 1, right_value, right_outward_slope),
                    crossing.opens_left);
      if (own.holds(wall))
        sum -= side(right, state_at<Real>(forward, adjoint, wall, left_value, left_outward_slope),
                    crossing.opens_right);
    }
  });
  return gradient;
}

template <class Real>
std::vector<double> sliver_gains(ChainView view, Layout& layout, int row, const Lattice& places,
                                 Solved forward, Solved adjoint) {
  const std::vector<Segment>& segments = view.chain.segments;
  const Range own{
      std::max(forward.field.segments().begin, view.chain.segment_at(places.first)),
      std::min(forward.field.segments().end, view.chain.segment_at(places.x(places.count - 1)) + 1)};
  std::vector<Layout::Toggled> toggled;
  for (Index i = own.begin; i < own.end; ++i) {
    const int state = segments[i].state;
    if (state >= std::ssize(toggled)) toggled.resize(state + 1);
    if (toggled[state].section == nullptr) toggled[state] = layout.toggled(state, row);
  }
  const auto first_place = [&](Index segment) {
    if (segment == view.chain.size()) return places.count;
    const double place = std::ceil((segments[segment].left - places.first) / places.step);
    return static_cast<Index>(std::clamp(place, 0.0, static_cast<double>(places.count)));
  };
  std::vector<double> gains(places.count);
  parallel_for(std::max<Index>(own.size(), 0), gradient_segments_per_task, [&](Index begin, Index end) {
    Energy<Real> energy(view.sections);
    Interior<Real> field(view), adjoint_field(view);
    for (Index segment = own.begin + begin; segment < own.begin + end; ++segment) {
      const Range held{first_place(segment), first_place(segment + 1)};
      if (held.size() == 0) continue;
      field.open(segment);
      field.expand(forward.loads, forward.field);
      adjoint_field.open(segment);
      adjoint_field.expand(adjoint.loads, adjoint.field);
      const Section& section = *segments[segment].section;
      const Layout::Toggled other = toggled[segments[segment].state];
      for (Index i = held.begin; i < held.end; ++i) {
        const auto u = field.at(places.x(i)), a = adjoint_field.at(places.x(i));
        const State<Real> state{u[0], u[1], a[0], a[1]};
        gains[i] =
            (other.was_pillar ? -1 : 1) * (energy(section, state, *other.section) - energy(section, state));
      }
    }
  });
  return gains;
}

template Edges edge_gradient<float>(ChainView, const Edges&, const ChainField&, const ChainField&);
template Edges edge_gradient<double>(ChainView, const Edges&, const ChainField&, const ChainField&);
template std::vector<double> sliver_gains<float>(ChainView, Layout&, int, const Lattice&, Solved, Solved);
template std::vector<double> sliver_gains<double>(ChainView, Layout&, int, const Lattice&, Solved, Solved);

}  // namespace colonnade::walls
