#include "solver/round/gradient.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"

namespace colonnade::round {
namespace {

constexpr Index items_per_task = 32;

/// All that the Hamiltonian needs of one field at one radius.
struct State {
  WallState wall;
  Channels currents{};
};

Channels currents_at(const Axis& lattice, const Loads& loads, double radius) {
  Channels currents{};
  if (loads.line.empty()) return currents;
  const Taps near = lattice.taps_at(radius);
  for (int i = 0; i < taps; ++i)
    for (std::size_t c = 0; c < currents.size(); ++c)
      currents[c] += near.weights[i].real() * loads.line[near.first + i][c];
  currents[0] /= radius, currents[2] /= radius;
  return currents;
}

/// g_r or g_phi.
Complex share_of(const ModeFamily& modes, int mode, const Channels& currents, int component) {
  return modes.faces[0][mode] * currents[component] + modes.faces[1][mode] * currents[2 + component];
}

class Hamiltonian {
 public:
  explicit Hamiltonian(const RoundChain& chain) : chain_(chain), work_(chain.packings().twice.vectors(2)) {}

  double operator()(const walls::Section& section, double r, const State& forward,
                    const State& adjoint) const {
    const double m = chain_.harmonic.order;
    Complex sum = 0;
    for (const int family : {te, tm}) {
      const ModeFamily& modes = chain_.model.sections()[section].families[family];
      for (int mode = 0; mode < modes.count; ++mode) {
        const int i = modes.first + mode;
        const Complex square = modes.squares[mode];
        const Complex u = forward.wall.values[i], flux = forward.wall.fluxes[i];
        const Complex other = adjoint.wall.values[i], other_flux = adjoint.wall.fluxes[i];
        const Complex along = share_of(modes, mode, forward.currents, 0),
                      other_along = share_of(modes, mode, adjoint.currents, 0);
        const Complex around = share_of(modes, mode, forward.currents, 1) * other +
                               share_of(modes, mode, adjoint.currents, 1) * u;
        if (family == te) {
          sum +=
              r * ((m / r * flux - along) * (m / r * other_flux - other_along) / square - flux * other_flux) -
              square * u * other / r - around;
        } else {
          sum += (m * m / r - square * r) * u * other + m * around -
                 r * (flux / r + along) * (other_flux / r + other_along);
        }
      }
    }
    return sum.real();
  }

  /// What it loses if `own` gives way to `other`. The states are in the modes of `own`.
  double jump(const walls::Section& own, const walls::Section& other, double r, const State& forward,
              const State& adjoint) {
    return (*this)(own, r, forward, adjoint) -
           (*this)(other, r, moved(own, other, forward), moved(own, other, adjoint));
  }

 private:
  State moved(const walls::Section& own, const walls::Section& other, const State& state) {
    const Links& links = chain_.harmonic.links;
    return {{times(links.get<double>(other, own, true), state.wall.values),
             times(links.get<double>(own, other, false), state.wall.fluxes)},
            state.currents};
  }

  Vector times(const double* matrix, const Vector& values) {
    const walls::Packing<double>& packing = chain_.packings().twice;
    double *in = work_.as<double>(), *out = in + packing.vector();
    std::fill_n(in, packing.vector(), 0);
    packing.add(in, values.data());
    packing.kernels.product(packing.shape, matrix, in, out);
    return packing.unpacked(out);
  }

  const RoundChain& chain_;
  Buffer work_;
};

State state_on_wall(const RoundChain& chain, Solved solved, Index segment, End end, double radius) {
  const bool left = end == End::Left;
  State state{{solved.field.read(chain.packings(), segment, left ? walls::left_value : walls::right_value),
               solved.field.read(chain.packings(), segment,
                                 left ? walls::left_outward_slope : walls::right_outward_slope)},
              currents_at(chain.model.lattice, solved.loads, radius)};
  for (Complex& flux : state.wall.fluxes) flux *= left ? -1 : 1;
  return state;
}

State state_inside(const RoundChain& chain, const RoundSection& section, const Annulus& annulus,
                   const Loads& loads, double radius) {
  const Annulus::Radial radial = annulus.at(radius);
  State state{{{}, radial.curl}, currents_at(chain.model.lattice, loads, radius)};
  for (const Complex around : radial.around) state.wall.values.push_back(radius * around);
  for (int mode = 0; mode < section.families[tm].count; ++mode) {
    state.wall.values.push_back(radial.value[mode]);
    state.wall.fluxes.push_back(
        radius * (radial.slope[mode] - share_of(section.families[tm], mode, state.currents, 0)));
  }
  return state;
}

}  // namespace

void add_edge_gradient(const RoundChain& chain, Solved forward, Solved adjoint, Edges& gradient) {
  const std::vector<walls::Segment>& segments = chain.chain.segments;
  for (const walls::Crossing& crossing : chain.chain.crossings) {
    if (crossing.opens_left == nullptr) continue;
    chain.harmonic.links.join(*segments[crossing.wall - 1].section, *crossing.opens_left);
    chain.harmonic.links.join(*segments[crossing.wall].section, *crossing.opens_right);
  }
  parallel_for(std::ssize(chain.chain.crossings), items_per_task, [&](Index begin, Index end) {
    Hamiltonian hamiltonian(chain);
    for (const walls::Crossing& crossing : std::span(chain.chain.crossings).subspan(begin, end - begin)) {
      const double r = segments[crossing.wall].left;
      // An edge that shares its wall gets the mean of its rates to the left and to the right.
      const auto side = [&](Index segment, End at, const walls::Section* opens) {
        if (!forward.field.segments().holds(segment)) return 0.0;
        const State u = state_on_wall(chain, forward, segment, at, r),
                    a = state_on_wall(chain, adjoint, segment, at, r);
        const walls::Section& own = *segments[segment].section;
        return opens == nullptr ? hamiltonian(own, r, u, a) : hamiltonian.jump(own, *opens, r, u, a) / 2;
      };
      gradient[crossing.row][crossing.edge] += side(crossing.wall, End::Left, crossing.opens_right) -
                                               side(crossing.wall - 1, End::Right, crossing.opens_left);
    }
  });
}

void add_sliver_gains(const RoundChain& chain, walls::Layout& layout, int row, const walls::Lattice& places,
                      Solved forward, Solved adjoint, std::vector<double>& gains) {
  const std::vector<walls::Segment>& segments = chain.chain.segments;
  const Range own{
      std::max(forward.field.segments().begin, chain.chain.segment_at(places.first)),
      std::min(forward.field.segments().end, chain.chain.segment_at(places.x(places.count - 1)) + 1)};
  std::map<int, walls::Layout::Toggled> toggled;
  for (Index i = own.begin; i < own.end; ++i) {
    const auto [place, is_new] = toggled.try_emplace(segments[i].state);
    if (!is_new) continue;
    place->second = layout.toggled(segments[i].state, row);
    chain.harmonic.links.join(*segments[i].section, *place->second.section);
  }
  const auto first_place = [&](Index segment) {
    if (segment == chain.chain.size()) return places.count;
    const double place = std::ceil((segments[segment].left - places.first) / places.step);
    return static_cast<Index>(std::clamp(place, 0.0, static_cast<double>(places.count)));
  };
  parallel_for(std::max<Index>(own.size(), 0), items_per_task, [&](Index begin, Index end) {
    Hamiltonian hamiltonian(chain);
    Annulus field(chain), adjoint_field(chain);
    for (Index segment = own.begin + begin; segment < own.begin + end; ++segment) {
      const Range held{first_place(segment), first_place(segment + 1)};
      if (held.size() == 0) continue;
      for (const auto& [annulus, solved] : {std::pair{&field, forward}, {&adjoint_field, adjoint}}) {
        annulus->open(segment, true);
        annulus->load(solved.loads);
        annulus->expand(solved.field);
      }
      const RoundSection& section = chain.section(segment);
      const walls::Layout::Toggled other = toggled.at(segments[segment].state);
      for (Index i = held.begin; i < held.end; ++i) {
        const double r = places.x(i);
        gains[i] += (other.was_pillar ? -1 : 1) *
                    hamiltonian.jump(section.plane, *other.section, r,
                                     state_inside(chain, section, field, forward.loads, r),
                                     state_inside(chain, section, adjoint_field, adjoint.loads, r));
      }
    }
  });
}

}  // namespace colonnade::round
