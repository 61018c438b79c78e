#include "solver/background/green/contour.hpp"

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/outline.hpp"
#include "core/special/legendre.hpp"
#include "solver/background/green/poles.hpp"

namespace colonnade {
namespace {

constexpr int gauss_points = 12;
/// Of each panel, relative to G. Steps this small between octaves do not raise the compression's ranks.
constexpr double tolerance = 1e-9;
/// exp(-decay) is below the tolerance.
constexpr double decay = 22;
/// Left of a branch point, a lifted wave grows away from its face. This exponent is made up for by lifting
/// further, and then the integrand nowhere exceeds its size on the real axis by more than exp(1.4).
constexpr double largest_growth = 14;
/// The base path's depth times the largest x: exp(i kx x) grows by exp(dip).
constexpr double dip = 2;
/// About 1 GB of spectra. It takes a source some 10^5 wavelengths from its targets in both directions.
constexpr std::size_t most_nodes = 30'000'000;

/// The lowest and highest terminals of each layer and rule. Those between vary no faster with kx.
std::vector<Terminal> extremes(const std::vector<Terminal>& all) {
  std::vector<Terminal> ends;
  for (const Terminal& next : all) {
    std::size_t at = 0;
    const auto alike = [&](const Terminal& t) {
      return t.layer == next.layer && t.rule.along == next.rule.along && t.rule.across == next.rule.across;
    };
    while (at < ends.size() && !alike(ends[at])) at += 2;
    if (at == ends.size()) ends.insert(ends.end(), 2, next);
    ends[at].y = std::min(ends[at].y, next.y);
    ends[at + 1].y = std::max(ends[at + 1].y, next.y);
  }
  const auto same = [](const Terminal& a, const Terminal& b) {
    return a.y == b.y && a.rule.along == b.rule.along && a.rule.across == b.rule.across;
  };
  ends.erase(std::unique(ends.begin(), ends.end(), same), ends.end());
  return ends;
}

/// Halves segments until Gauss's rule is exact on each, for the extreme terminals at both ends of the range
/// of x. `field_size` is that of the field, against one near its source.
class Quadrature {
 public:
  Quadrature(const Terminals& terminals, Interval x, double field_size = 1)
      : sources_(extremes(terminals.sources)),
        targets_(extremes(terminals.targets)),
        spectrum_(terminals.medium, 0, shared_layers(terminals)),
        x_(x),
        unit_(field_size * 2 * pi * std::pow(terminals.medium.wavenumber(), 2)),
        depth_(dip / x.high) {
    // A backward plasmon lies on the wrong side of the axis, as far as its loss puts it.
    const double deepest = has_plasmons(terminals.medium) ? 0.02 : 0.3;
    depth_ = std::min(depth_, deepest * terminals.medium.wavenumber());
  }

  Complex base(double t) const { return {t, -std::clamp(t, -depth_, depth_)}; }

  /// The corners of the base path between two real parts.
  std::vector<Complex> base(Interval span) const {
    std::vector<Complex> corners{base(span.low)};
    for (const double knee : {-depth_, depth_}) {
      if (span.low < knee && knee < span.high) corners.push_back(base(knee));
    }
    corners.push_back(base(span.high));
    return corners;
  }

  void follow(const std::vector<Complex>& corners) {
    for (std::size_t end = 1; end < corners.size(); ++end) {
      refine(corners[end - 1], corners[end], integrate(corners[end - 1], corners[end]), 0);
    }
  }

  std::vector<ContourNode> nodes() && {
    for (ContourNode& node : nodes_) node.weight /= 2 * pi;
    return std::move(nodes_);
  }

 private:
  struct Panel {
    std::vector<Complex> integrals;
    double size = 0;  ///< Bounds the integral of the modulus.
  };

  Panel integrate(Complex from, Complex to) {
    std::vector<ContourNode> nodes;
    add_gauss_nodes(from, to, nodes);
    std::vector<Complex> values(targets_.size());
    Panel panel{std::vector<Complex>(2 * sources_.size() * targets_.size())};
    for (const ContourNode& node : nodes) {
      spectrum_.tune(node.kx);
      const std::array weights{node.weight * std::exp(imaginary_unit * node.kx * x_.low),
                               node.weight * std::exp(imaginary_unit * node.kx * x_.high)};
      auto integral = panel.integrals.begin();
      double largest = 0;
      for (const Terminal& source : sources_) {
        scattered_spectrum(spectrum_, source, targets_, values);
        for (const Complex value : values) {
          for (const Complex weight : weights) {
            *integral++ += weight * value;
            largest = std::max(largest, std::norm(weight * value));
          }
        }
      }
      panel.size += std::sqrt(largest);
    }
    return panel;
  }

  void refine(Complex from, Complex to, const Panel& whole, int depth) {
    constexpr int deepest = 40;
    const Complex middle = (from + to) / 2.0;
    const Panel first = integrate(from, middle), second = integrate(middle, to);
    const double size = first.size + second.size, allowed = tolerance * std::max(unit_, size);
    bool exact = true, finite = true;
    for (std::size_t test = 0; test < whole.integrals.size(); ++test) {
      const double error = std::norm(whole.integrals[test] - first.integrals[test] - second.integrals[test]);
      exact = exact && error < allowed * allowed;
      finite = finite && std::isfinite(error);
    }
    if (!finite || depth == deepest || nodes_.size() > most_nodes) {
      throw RunError(
          "the Green's function of the background does not converge: a layer has gain or a permittivity of "
          "0, or a point is too far from the stack");
    }
    if (exact && size < tolerance * unit_ / 100) return;
    if (exact) return add_gauss_nodes(from, to, nodes_);
    refine(from, middle, first, depth + 1);
    refine(middle, to, second, depth + 1);
  }

  std::vector<Terminal> sources_, targets_;
  StackSpectrum spectrum_;
  Interval x_;
  double unit_, depth_;
  std::vector<ContourNode> nodes_;
};

/// Adds the parts of `span` that have a pole between the base path and `height`, to within `width`.
void mark_poles(PoleFinder& finder, const Quadrature& path, Interval span, double height, double width,
                std::vector<Interval>& marked) {
  std::vector<Complex> box = path.base(span);
  box.insert(box.end(), {{span.high, height}, {span.low, height}});
  const int poles = finder.count(box);
  if (poles == 0) return;
  // Where poles crowd, as in a thick layer, the base path is cheaper than a hairpin for each.
  if (span.length() < width + (poles - 1) * height) return marked.push_back(span);
  mark_poles(finder, path, {span.low, span.middle()}, height, width, marked);
  mark_poles(finder, path, {span.middle(), span.high}, height, width, marked);
}

/// Widens the intervals by `margin`, and joins those that are less than `gap` apart.
std::vector<Interval> joined(std::vector<Interval> parts, double margin, double gap) {
  for (Interval& part : parts) part = {part.low - margin, part.high + margin};
  return union_of(std::move(parts), gap);
}

/// How far a wave can run across one layer: its thickness, or out to the furthest source and target.
double depth_in(const Terminals& terminals, int layer) {
  const auto& faces = terminals.medium.faces;
  if (layer > 0 && layer < std::ssize(faces)) return faces[layer] - faces[layer - 1];
  const auto furthest = [&](const std::vector<Terminal>& group) {
    double most = 0;
    for (const Terminal& terminal : group) {
      most = std::max(most, layer == 0 ? faces.front() - terminal.y : terminal.y - faces.back());
    }
    return most;
  };
  return furthest(terminals.sources) + furthest(terminals.targets);
}

/// The real parts left of a branch point k at which a lifted wave grows too much over `depth`.
Interval growing_span(Complex k, double depth, double height) {
  Interval bracket{0, k.real()};
  const auto grows = [&](double t) { return -outgoing_root(k, {t, height}).imag() * depth > largest_growth; };
  while (bracket.length() > height / 100)
    (grows(bracket.middle()) ? bracket.high : bracket.low) = bracket.middle();
  return {bracket.low, k.real()};
}

}  // namespace

void add_gauss_nodes(Complex from, Complex to, std::vector<ContourNode>& nodes) {
  static const std::vector<Node> rule = legendre_rule(gauss_points);
  const Complex half = (to - from) / 2.0;
  for (const Node& node : rule) nodes.push_back({from + (1 + node.at) * half, node.weight * half});
}

std::vector<ContourNode> base_contour(const Terminals& terminals, double reach) {
  // Points closer than this many wavelengths, both on a face, count as one point.
  constexpr double closest = 1e-7;
  // Panels that grow by this ratio resolve exp(-(1 + i) t x) for every x at once.
  constexpr double ratio = 2.5;
  const double limit = spectrum_limit(terminals.medium);
  const double end = 2 * decay / std::max(shortest_bounce(terminals), closest * terminals.medium.wavelength);
  Quadrature path(terminals, {0, reach});
  std::vector<Complex> corners = path.base({-limit, limit});
  for (double t = std::min(limit, 4 / reach); t < ratio * end; t *= ratio) {
    corners.insert(corners.begin(), path.base(-limit) + std::polar(t, 3 * pi / 4));
    corners.push_back(path.base(limit) + std::polar(t, pi / 4));
  }
  path.follow(corners);
  return std::move(path).nodes();
}

std::vector<ContourNode> flat_contour(const Terminals& terminals, double reach) {
  const double bounce = shortest_bounce(terminals);
  const double limit = spectrum_limit(terminals.medium) + decay / bounce;
  // The field of a distant source is weak, and the errors of its many panels add up.
  Quadrature path(terminals, {-reach, reach}, 1 / (terminals.medium.wavenumber() * (reach + bounce)));
  // Corners past each layer's k keep the start of its evanescent range from hiding between two nodes.
  std::vector<double> stops{0, limit};
  for (int layer = 0; layer < terminals.medium.layers(); ++layer) {
    const double k = layer_wavenumber(terminals.medium, layer).real();
    for (double past = 1 / (limit * bounce * bounce); k + past < limit; past *= 8) {
      stops.push_back(k + past);
    }
  }
  std::sort(stops.begin(), stops.end());
  for (std::size_t end = 1; end < stops.size(); ++end) path.follow(path.base({stops[end - 1], stops[end]}));
  return std::move(path).nodes();
}

std::vector<ContourNode> hairpin_contour(const Terminals& terminals, Interval x) {
  const Medium& medium = terminals.medium;
  const double step = 1 / x.low, highest = (decay + largest_growth) * step;
  std::vector<int> branching = shared_layers(terminals);
  branching.insert(branching.end(), {0, medium.outer_layer(Side::Above)});

  double growth = 0;
  std::vector<Interval> marked;
  for (const int layer : branching) {
    const Complex k = layer_wavenumber(medium, layer);
    if (k.imag() > highest) continue;
    const double depth = depth_in(terminals, layer);
    growth = std::max(growth, depth * std::sqrt(highest * (2 * std::abs(k) + highest)));
    marked.push_back(growing_span(k, depth, highest));
  }
  const double height = (decay + std::min(growth, largest_growth)) * step;

  Quadrature path(terminals, x);
  PoleFinder finder(medium);
  const double limit = spectrum_limit(medium);
  double from = -limit;
  for (const Interval cut : joined(marked, step / 10, 0)) {
    if (from < cut.low) mark_poles(finder, path, {from, cut.low}, height, step, marked);
    from = cut.high;
  }
  if (from < limit) mark_poles(finder, path, {from, limit}, height, step, marked);

  // Two legs cost as many nodes as a stretch of the base path that is about as long as they are.
  for (const Interval cluster : joined(marked, 2 * step, decay * step)) {
    std::vector<Complex> corners = path.base(cluster);
    for (const double rise : {4 * step, height}) {
      corners.emplace(corners.begin(), cluster.low, rise);
      corners.emplace_back(cluster.high, rise);
    }
    path.follow(corners);
  }
  return std::move(path).nodes();
}

}  // namespace colonnade
