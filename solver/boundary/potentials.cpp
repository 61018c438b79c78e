#include "solver/boundary/potentials.hpp"

#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"
#include "core/reach.hpp"
#include "core/special/hankel.hpp"

namespace colonnade::boundary {
namespace {

/// From this many of its lengths on, a panel's own nodes integrate it.
constexpr double far_lengths = 2.5;
/// Nearer, it is halved until each part is as far away as it is long. Eight nodes then err by 1e-9.
constexpr int part_nodes = 8, deepest_halving = 44;
/// The footprint's spacing is this share of the device's size, within these bounds in wavelengths.
constexpr double detail_share = 0.05;
constexpr Interval detail{1.0 / 400, 1.0 / 48};
/// The least distance of a target from a panel, over its length. Nearer, the slopes would show the small
/// jumps between one panel's polynomials and the next one's.
constexpr double least_distance = 2e-3;

using Pair = std::array<Jet, 2>;

/// hankel(i z). Most of a period's screened terms lie where that is slow, so there it is a table, with
/// Hermite's cubics between the entries. They err by 1e-8.
Hankel screened_hankel(double z) {
  constexpr double first = 2, step = 1.0 / 64;
  constexpr int count = 1024;
  static const std::vector<std::array<Hankel, 2>> table = [] {
    std::vector<std::array<Hankel, 2>> entries;
    for (int i = 0; i <= count; ++i) {
      const Complex at(0, first + i * step), change(0, step);
      const Hankel h = hankel(at);
      entries.push_back({h, Hankel{-change * h.h1, change * (h.h0 - h.h1 / at)}});
    }
    return entries;
  }();
  const double place = (z - first) / step;
  if (place < 0 || place >= count) return hankel(Complex(0, z));
  const auto index = static_cast<std::size_t>(place);
  const double t = place - static_cast<double>(index), s = 1 - t;
  const auto between = [&](Complex Hankel::*order) {
    return s * s * ((1 + 2 * t) * (table[index][0].*order) + t * (table[index][1].*order)) +
           t * t * ((1 + 2 * s) * (table[index + 1][0].*order) - s * (table[index + 1][1].*order));
  };
  return {between(&Hankel::h0), between(&Hankel::h1)};
}

/// What u and q add for each unit of length.
Pair kernels(const Term& term, Point source, Point normal, bool with_slopes) {
  const double r = length(term.at - source);
  const Point way = 1 / r * (term.at - source);
  const Hankel h = term.k.real() == 0 ? screened_hankel(term.k.imag() * r) : hankel(term.k * r);
  const Complex scale = Complex(0, 0.25) * term.strength, falling = scale * term.k * h.h1;
  const double facing = dot(way, normal);
  Pair pair{Jet{falling * facing / term.divisor}, Jet{-scale * h.h0}};
  if (!with_slopes) return pair;
  const Complex along_way = (scale * term.k * term.k * h.h0 - 2.0 * falling / r) * facing / term.divisor;
  const Complex along_normal = falling / r / term.divisor;
  pair[0][1] = along_way * way.x + along_normal * normal.x;
  pair[0][2] = term.flip * (along_way * way.y + along_normal * normal.y);
  pair[1][1] = falling * way.x;
  pair[1][2] = term.flip * falling * way.y;
  return pair;
}

class PanelSum {
 public:
  PanelSum(const Mesh& mesh, bool with_slopes) : mesh_(mesh), with_slopes_(with_slopes) {
    for (int i = 0; i < mesh.order; ++i) {
      const auto [at, weight] = mesh.rule[i];
      barycentric_[i] = (i % 2 == 0 ? 1 : -1) * std::sqrt((1 - at * at) * weight);
    }
  }

  void add(Index number, const Term& term) {
    const Panel& panel = mesh_.panels[number];
    if (length(term.at - panel.middle) < far_lengths * panel.length) return add_part(panel, term, {-1, 1}, 0);
    for (int i = 0; i < mesh_.order; ++i) {
      const Sample& site = mesh_.sites[number * mesh_.order + i];
      add_to(i, site.weight, kernels(term, site.at, site.normal, with_slopes_));
    }
  }

  /// For each node of the panel.
  std::array<Pair, highest_order> sums{};

 private:
  void add_to(int node, double weight, const Pair& pair) {
    for (std::size_t kind = 0; kind < pair.size(); ++kind)
      for (std::size_t c = 0; c < (with_slopes_ ? 3 : 1); ++c) sums[node][kind][c] += weight * pair[kind][c];
  }

  void add_part(const Panel& panel, const Term& term, Interval part, int depth) {
    const auto t = [&](double s) { return panel.t.middle() + s * panel.t.length() / 2; };
    if (depth < deepest_halving &&
        length(term.at - panel.curve.at(t(part.middle()))) < panel.length * part.length() / 2) {
      add_part(panel, term, {part.low, part.middle()}, depth + 1);
      return add_part(panel, term, {part.middle(), part.high}, depth + 1);
    }
    static const std::vector<Node> rule = legendre_rule(part_nodes);
    for (const Node node : rule) {
      const double s = part.middle() + node.at * part.length() / 2;
      const Point velocity = panel.curve.velocity(t(s));
      const double speed = length(velocity);
      const Pair pair =
          kernels(term, panel.curve.at(t(s)), 1 / speed * Point{velocity.y, -velocity.x}, with_slopes_);
      std::array<double, highest_order> shares{};
      double sum = 0;
      for (int i = 0; i < mesh_.order; ++i) {
        constexpr double on_node = 1e-100;
        sum += shares[i] = barycentric_[i] / (s - mesh_.rule[i].at + on_node);
      }
      const double weight = node.weight * part.length() * panel.t.length() / 4 * speed / sum;
      for (int i = 0; i < mesh_.order; ++i) add_to(i, weight * shares[i], pair);
    }
  }

  const Mesh& mesh_;
  bool with_slopes_;
  std::array<double, highest_order> barycentric_{};
};

std::vector<Term> repeated(const std::vector<Term>& terms, const Repetition& repetition) {
  const auto [period, kx, screening] = repetition;
  const int copies = 1 + static_cast<int>(decay / (screening * period));
  std::vector<Term> all;
  for (const Term& term : terms) {
    for (int copy = -copies; copy <= copies; ++copy)
      all.push_back({term.at - Point{copy * period, 0},
                     term.flip,
                     {0, screening},
                     term.strength * std::polar(1.0, kx * copy * period),
                     term.divisor});
  }
  return all;
}

}  // namespace

std::vector<Term> terms_of(const Medium& medium, const Target& target, int source) {
  const Complex k = layer_wavenumber(medium, source), p = slope_divisor(medium, source);
  if (std::abs(target.layer - source) == 1)
    return {{target.at, 1, k, static_transmission(medium, source, target.layer), p}};
  if (target.layer != source) return {};
  std::vector<Term> terms{{target.at, 1, k, p, p}};
  for (const int other : {source - 1, source + 1}) {
    if (other < 0 || other > std::ssize(medium.faces) || medium.polarization == Polarization::TE) continue;
    const Point image{target.at.x, 2 * medium.faces[std::min(source, other)] - target.at.y};
    terms.push_back({image, -1, k, static_transmission(medium, source, other) - p, p});
  }
  return terms;
}

double followed_wavenumber(const Medium& medium) {
  constexpr double thin_decay = 6;
  double most = 0;
  for (int layer = 0; layer < std::ssize(medium.permittivity); ++layer)
    most = std::max({most, followed * std::abs(layer_wavenumber(medium, layer)),
                     thin_decay / layer_span(medium, layer).length()});
  return most;
}

void for_potentials(const Mesh& mesh, const Target& target, const std::optional<Repetition>& repetition,
                    bool with_slopes, const Influence& influence) {
  const Medium& medium = mesh.boundary.medium_of(target.region);
  PanelSum sum(mesh, with_slopes);
  std::vector<Term> terms;
  int layer = -1;
  for (Index number = 0; number < std::ssize(mesh.panels); ++number) {
    const Panel& panel = mesh.panels[number];
    const double side = panel.side_of(target.region);
    if (side == 0) continue;
    if (const int own = panel.layer_in(target.region); own != layer) {
      terms = terms_of(medium, target, layer = own);
      if (repetition && target.region == background) terms = repeated(terms, *repetition);
    }
    std::fill_n(sum.sums.begin(), mesh.order, Pair{});
    for (Term term : terms) {
      if (term.k.imag() * (length(term.at - panel.middle) - panel.length / 2) > decay) continue;
      term.strength *= side;
      sum.add(number, term);
    }
    for (int i = 0; i < mesh.order; ++i) influence(number * mesh.order + i, sum.sums[i][0], sum.sums[i][1]);
  }
}

Target target_at(const Mesh& mesh, Point point) {
  const Medium& medium = mesh.boundary.medium_of(background);
  constexpr double rounding = 1e-12;
  for (const Panel& panel : mesh.panels) {
    const double least = least_distance * panel.length;
    if (length(point - panel.middle) > panel.length / 2 + least || panel.curve.distance(point) >= least)
      continue;
    const double t = panel.curve.parameter(point);
    const Point normal = panel.curve.normal(t);
    const double offset = dot(point - panel.curve.at(t), normal);
    const double side = std::abs(offset) > rounding * medium.wavelength ? offset
                        : std::abs(normal.y) > rounding                 ? normal.y
                                                                        : normal.x;
    point = point + (std::copysign(least, side) - offset) * normal;
  }
  const int region = mesh.boundary.region_at(point);
  return {point, region, region == background ? medium.layer_at(point.y) : 0};
}

Fields scattered_at(const Mesh& mesh, const Vector& unknowns, const Target& target, Jet rest,
                    const std::optional<Repetition>& repetition) {
  Jet sum = target.region == background ? rest : Jet{};
  for_potentials(mesh, target, repetition, true, [&](Index site, const Jet& by_value, const Jet& by_flux) {
    for (std::size_t c = 0; c < sum.size(); ++c)
      sum[c] += by_value[c] * unknowns[2 * site] + by_flux[c] * unknowns[2 * site + 1];
  });
  const Medium& medium = mesh.boundary.medium_of(target.region);
  Fields fields;
  for (std::size_t c = 0; c < field_members.size(); ++c) {
    const ComponentRule rule = component_rule(medium, components_of(medium.polarization)[c], target.layer);
    fields.*field_members[c] = rule.plain * sum[0] + rule.along * sum[1] + rule.across * sum[2];
  }
  return fields;
}

double absorbed_in_shapes(const Mesh& mesh, const Vector& unknowns, int skipped) {
  double sum = 0;
  for (int region = background + 1; region < mesh.boundary.region_count(); ++region) {
    if (region == skipped || !is_lossy(mesh.boundary.medium_of(region))) continue;
    for (Index site = 0; site < mesh.size(); ++site) {
      sum += mesh.panel_of(site).side_of(region) * mesh.sites[site].weight *
             (std::conj(unknowns[2 * site]) * unknowns[2 * site + 1]).imag();
    }
  }
  return sum / mesh.boundary.medium_of(background).wavenumber();
}

Footprint footprint_of(const Medium& medium, const Scene& scene) {
  const double unit = medium.wavelength;
  Box box = bounds(scene);
  const double spacing = std::clamp(detail_share * std::min(box.x.length(), box.y.length()),
                                    detail.low * unit, detail.high * unit);
  for (const double face : medium.faces) box.y = hull(box.y, {face, face});
  return {{box.x, {box.y.low - room * unit, box.y.high + room * unit}}, spacing, {}, 2};
}

}  // namespace colonnade::boundary
