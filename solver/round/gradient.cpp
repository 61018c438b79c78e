// A measurement is minus the stationary value of an integral along the radius, in the field and the adjoint
// field. So the G of solver/chain/gradient.hpp is minus that integral's Hamiltonian. With a tilde for the
// adjoint, pi for the fluxes and (g_r, g_phi) for a mode's share in the faces' current, each mode adds
//     TE:  -r pi pi~ + beta^2 (r A_r A_r~ - v v~ / r) - g_phi v~ - g_phi~ v,
//     TM:  -r b' b'~ + (m^2 / r - beta^2 r) b b~ + m (g_phi b~ + g_phi~ b),
// with A_r = (m pi / r - g_r) / beta^2 and b' = pi / r + g_r.
#include <algorithm>

#include "solver/round/annulus.hpp"

namespace colonnade::round {
namespace {

/// All that the Hamiltonian needs of one field at one radius.
struct State {
  Vector values, fluxes;  ///< A wall's unknowns, and the curl of A in TE or r (b' - load) in TM.
  Channels currents{};
};

Channels currents_at(const Axis& lattice, const Loads& loads, double radius) {
  Channels currents{};
  if (loads.wave.line.empty()) return currents;
  const Taps near = lattice.taps_at(radius);
  for (int i = 0; i < taps; ++i)
    for (std::size_t c = 0; c < currents.size(); ++c)
      currents[c] += near.weights[i].real() * loads.wave.line[near.first + i][c];
  currents[0] /= radius, currents[2] /= radius;
  return currents;
}

/// g_r or g_phi.
Complex share_of(const ModeFamily& modes, int mode, const Channels& currents, int component) {
  return modes.faces[0][mode] * currents[component] + modes.faces[1][mode] * currents[2 + component];
}

class RoundEnergy final : public walls::Energy {
 public:
  RoundEnergy(const RoundChain& chain, Solved forward, Solved adjoint)
      : chain_(chain),
        solved_{forward, adjoint},
        annuli_{Annulus(chain), Annulus(chain)},
        work_(chain.packings().twice.vectors(2)) {}

  void move_to_wall(Index segment, End end) override {
    const bool left = end == End::Left;
    radius_ = chain_.chain.segments[left ? segment : segment + 1].left;
    for (std::size_t i = 0; i < solved_.size(); ++i) {
      const auto& [loads, field] = solved_[i];
      states_[i] = {field.read(segment, left ? walls::left_value : walls::right_value),
                    field.read(segment, left ? walls::left_outward_slope : walls::right_outward_slope),
                    currents_at(chain_.model.lattice, loads, radius_)};
      for (Complex& flux : states_[i].fluxes) flux *= left ? -1 : 1;
    }
  }

  void open(Index segment) override {
    opened_ = &chain_.section(segment).families[tm];
    for (std::size_t i = 0; i < solved_.size(); ++i) annuli_[i].expand(segment, solved_[i]);
  }

  void move_inside(double radius) override {
    radius_ = radius;
    for (std::size_t i = 0; i < solved_.size(); ++i) {
      const Annulus::Radial radial = annuli_[i].at(radius);
      State& state =
          states_[i] = {{}, radial.curl, currents_at(chain_.model.lattice, solved_[i].loads, radius)};
      for (const Complex around : radial.around) state.values.push_back(radius * around);
      for (int mode = 0; mode < opened_->count; ++mode) {
        state.values.push_back(radial.value[mode]);
        state.fluxes.push_back(radius * (radial.slope[mode] - share_of(*opened_, mode, state.currents, 0)));
      }
    }
  }

  double in(const walls::Section& own, const walls::Section& other) override {
    if (&other == &own) return -hamiltonian(own, states_[0], states_[1]);
    const walls::Links& links = chain_.harmonic.links;
    const auto moved = [&](const State& state) {
      return State{times(links.get<double>(other, own, true), state.values),
                   times(links.get<double>(own, other, false), state.fluxes), state.currents};
    };
    return -hamiltonian(other, moved(states_[0]), moved(states_[1]));
  }

 private:
  double hamiltonian(const walls::Section& section, const State& forward, const State& adjoint) const {
    const double r = radius_, m = chain_.harmonic.order;
    Complex sum = 0;
    const RoundSection& both = chain_.model.section(section);
    for (const int family : {te, tm}) {
      const ModeFamily& modes = both.families[family];
      for (int mode = 0; mode < modes.count; ++mode) {
        const int i = modes.first + mode;
        const Complex square = modes.squares[mode];
        const Complex u = forward.values[i], flux = forward.fluxes[i];
        const Complex other = adjoint.values[i], other_flux = adjoint.fluxes[i];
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

  Vector times(const double* matrix, const Vector& values) {
    const walls::Packing<double>& packing = chain_.packings().twice;
    double *in = work_.as<double>(), *out = in + packing.vector();
    std::fill_n(in, packing.vector(), 0);
    packing.add(in, values.data());
    packing.kernels.product(packing.shape, matrix, in, out);
    return packing.unpacked(out);
  }

  const RoundChain& chain_;
  std::array<Solved, 2> solved_;
  std::array<Annulus, 2> annuli_;
  Buffer work_;
  const ModeFamily* opened_ = nullptr;  ///< The TM modes of the open segment.
  double radius_ = 0;
  std::array<State, 2> states_;
};

}  // namespace

walls::FieldPair field_pair(const RoundChain& chain, Solved forward, Solved adjoint) {
  constexpr Index per_task = 32;
  return {chain.chain, chain.harmonic.links, forward.field.segments(), per_task,
          [=, &chain] { return std::make_unique<RoundEnergy>(chain, forward, adjoint); }};
}

}  // namespace colonnade::round
