// The parts of RoundSolution that say where the power goes.
#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"
#include "core/special/legendre.hpp"
#include "solver/background/green/modes.hpp"
#include "solver/round/solution.hpp"
#include "solver/round/supply.hpp"

namespace colonnade::round {
namespace {

/// A mode counts as bound if it decays by less over the device.
constexpr double least_decay = 1e-4;
/// A layer with a smaller loss tangent takes nothing that matters while light crosses it.
constexpr double transparent_layer_loss = 1e-6;
/// Along a segment: for the skin of a metal, and for a wide device, whose loss can only be slight.
constexpr int skin_nodes = 24, slab_nodes = 5;
constexpr Index many_segments = 5000;

/// A node of the integral across the thickness, with k Im(permittivity) in its weight.
struct LossNode {
  double weight;
  Profiles profiles;
};

std::vector<LossNode> loss_nodes(const walls::Basis& basis, const RoundSection& section) {
  std::vector<LossNode> nodes;
  for (std::size_t e = 0; e < basis.elements().size(); ++e) {
    const walls::Element& element = basis.elements()[e];
    const Complex permittivity = section.plane.permittivities[e];
    if (permittivity.imag() == 0 || permittivity == element.bare) continue;
    for (const Node node : legendre_rule(element.degree + 1)) {
      const auto [y, weight] = node.on(element.y);
      nodes.push_back({wavenumber * permittivity.imag() * weight, section.profiles(y, false)});
    }
  }
  return nodes;
}

}  // namespace

double RoundSolution::emitted() const {
  const Dipole& dipole = std::get<Dipole>(source_spec);
  const DipolePower asked{dipole.at, dipole.angle / radians(1)};
  const SolvedOrder& order = orders_.front();
  const Complex direct = incident_ != nullptr ? maker_.direct(asked, source_spec, *incident_) : 0;
  const Complex found =
      direct + order.measure(maker_.measurement(asked, order.chain->harmonic.order), lone_process);
  return (order.chain->loss_turn(dipole.at.y / unit_) * found).real();
}

std::optional<double> RoundSolution::absorbed_in_shapes() const {
  const auto is_lossy = [](Complex layer) { return absorbs(layer, transparent_layer_loss); };
  if (std::ranges::any_of(medium.permittivity, is_lossy)) return {};
  const RoundChain& first = *orders_.front().chain;
  // The integral would hold the loss in a dipole's own near field, which its power leaves out.
  const auto* dipole = std::get_if<Dipole>(&source_spec);
  if (dipole != nullptr && first.loss_turn(dipole->at.y / unit_) != 1.0) return {};
  std::map<const RoundSection*, std::vector<LossNode>> across;
  for (Index segment = 0; segment < first.chain.size(); ++segment) {
    if (const auto [place, is_new] = across.try_emplace(&first.section(segment)); is_new)
      place->second = loss_nodes(model_.functions(), first.section(segment));
  }
  const std::vector<Node> along = legendre_rule(first.chain.size() > many_segments ? slab_nodes : skin_nodes);
  const auto in_segment = [&](const SolvedOrder& order, Index segment) {
    const walls::Segment& own = first.chain.segments[segment];
    Annulus annulus(*order.chain);
    annulus.expand(segment, order.solved());
    double sum = 0;
    for (const Node node : along) {
      const Annulus::Radial radial = annulus.at(own.left + own.length * (1 + node.at) / 2);
      for (const LossNode& height : across.at(&first.section(segment))) {
        const Cylindrical field = annulus.fields(radial, height.profiles);
        sum += node.weight * radial.radius * height.weight *
               (std::norm(field[0]) + std::norm(field[1]) + std::norm(field[2]));
      }
    }
    return turn(order.chain->harmonic.order) * own.length / 2 * sum;
  };
  const Complex total = parallel_sum(first.chain.size(), 1, [&](Index segment, Index) {
    double sum = 0;
    if (across.at(&first.section(segment)).empty()) return sum;
    for (const SolvedOrder& order : orders_) sum += in_segment(order, segment);
    return sum;
  });
  return unit_ * unit_ * total.real();
}

void RoundSolution::add_guided(RoundPower& power) const {
  for (const int family : {te, tm}) {
    const ModeFamily& modes = model_.bare().families[family];
    std::vector<bool> counted(modes.count);
    for (const Mode& mode : find_modes(model_.stack.media[family])) {
      const Complex beta = wavenumber * mode.effective_index;
      const bool bound = beta.imag() * (2 * model_.radius() + 1) < least_decay;
      power.poles.push_back({mode.effective_index, bound});
      if (!bound) continue;
      // The basis has that mode too, and beyond the frame it carries the power by itself.
      const auto distance = [&](int i) {
        return counted[i] ? HUGE_VAL : std::abs(modes.squares[i] - beta * beta);
      };
      int nearest = 0;
      for (int i = 1; i < modes.count; ++i) nearest = distance(i) < distance(nearest) ? i : nearest;
      counted[nearest] = true;
      const int unknown = modes.first + nearest;
      for (const SolvedOrder& order : orders_) {
        const Harmonic& harmonic = order.chain->harmonic;
        Complex amplitude = order.traces.ends[1][unknown];
        // A dipole outside the frame feeds the mode without the device too.
        if (incident_ != nullptr && std::holds_alternative<Dipole>(source_spec))
          amplitude = order.field.read(order.chain->chain.size() - 1, walls::right_value)[unknown];
        power.guided -= unit_ * unit_ * turn(harmonic.order) / wavenumber * harmonic.endless[unknown].imag() *
                        std::norm(amplitude);
      }
    }
  }
}

RoundPower RoundSolution::power() const {
  RoundPower power;
  const Supply supply(source_spec, medium);
  if (const auto* dipole = std::get_if<Dipole>(&source_spec)) {
    power.incident = emitted();
    const Complex around = incident_ != nullptr ? model_.stack.permittivity(incident_->from())
                                                : orders_.front().chain->on_axis(dipole->at.y / unit_);
    power.purcell = power.incident / free_dipole_power(around);
  } else if (const auto* wave = std::get_if<PlaneWave>(&source_spec)) {
    const Interval lit = lit_radii(scene);
    power.incident = supply.power_on(lit, 0);
    for (const Side side : both_sides) {
      if (const std::optional<Specular> beam = supply.specular(*wave, side)) {
        power.specular[index_of(side)] =
            beam->intensity * pi * lit.high * lit.high +
            2 * (beam->cross * leaving({&beam->angle, 1}).front().in_plane).real();
      }
    }
  } else {
    power.incident = supply.power().value();
  }
  add_guided(power);
  power.absorbed = absorbed_in_shapes();
  return power;
}

}  // namespace colonnade::round
