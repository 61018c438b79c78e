#include "solver/boundary/mesh.hpp"

#include <algorithm>
#include <cmath>

#include "core/reach.hpp"
#include "solver/background/green/stack.hpp"

namespace colonnade::boundary {
namespace {

/// In radians, across one panel: of a wave, and of the tangent.
constexpr double most_phase = 2.5, most_turn = 0.8;
/// A wave dies in a metal's skin, which its outline follows only where the outline itself changes.
constexpr double skin_share = 0.25;
/// The least sum of the distances from a panel's ends to a singular point, over its length. Each degree then
/// gains a factor of three near a corner, and of four near a dipole.
constexpr double corner_clearance = 1.6, dipole_clearance = 2.2;
/// A panel that ends on such a point is cut at this share of its length, which just gives that clearance.
constexpr double grading = 0.25;
/// The last panel at a right angle, over the shortest side there, at a richness of 1. At a metal's corner in
/// TM the field is far more singular, and this is squared.
constexpr double corner_share = 0.05;
/// A gap's width changes by this factor at most along a panel, down to this share of the radius where it
/// closes.
constexpr double gap_ratio = 2, closed_gap_share = 0.05;
/// A panel is no longer than so many times its distance from the far face of a layer. Only the nearer face's
/// image is integrated exactly.
constexpr double layer_ratio = 3;
/// In wavelengths.
constexpr double shortest_panel = 1e-7;

struct Singularity {
  Point at;
  double clearance = 0, finest = 0;
};

Panel panel_on(Arc arc, Interval t) {
  arc.t = t;
  const double speeds = length(arc.curve.velocity(t.low)) + 4 * length(arc.curve.velocity(t.middle())) +
                        length(arc.curve.velocity(t.high));
  return {arc, arc.curve.at(t.middle()), t.length() * speeds / 6};
}

double angle_between(Point a, Point b) {
  return std::abs(std::atan2(cross(a, b), dot(a, b)));
}

class Cutter {
 public:
  Cutter(const Setting& setting, const Boundary& boundary, double richness)
      : boundary_(boundary), stack_(boundary.medium_of(background)), richness_(richness) {
    for (const Arc& arc : boundary.arcs()) {
      for (const double t : {arc.t.low, arc.t.high}) add_corner(arc.curve.at(t));
    }
    arcs_ = boundary.arcs();
    const std::vector<Singularity> corners = points_;
    for (const double shift : setting.ends.period ? std::vector{-*setting.ends.period, *setting.ends.period}
                                                  : std::vector<double>{}) {
      for (const Singularity& corner : corners) points_.emplace_back(corner).at.x += shift;
      for (const Arc& arc : boundary.arcs()) arcs_.emplace_back(arc).curve.origin.x += shift;
    }
    for (const Light& light : setting.lights) {
      if (const auto* dipole = std::get_if<Dipole>(&light.spec))
        points_.push_back({dipole->at, dipole_clearance, 0});
    }
  }

  /// The share of a panel at which it must be cut, if it must.
  std::optional<double> cut(const Panel& panel) const {
    if (panel.length < shortest_panel * stack_.wavelength) return {};
    const Curve& curve = panel.curve;
    if (panel.length > longest(panel) ||
        (curve.round &&
         (panel.t.length() > most_turn ||
          angle_between(curve.velocity(panel.t.low), curve.velocity(panel.t.high)) > most_turn)))
      return 0.5;
    for (const auto& [at, clearance, finest] : points_) {
      const double first = length(at - curve.at(panel.t.low)), second = length(at - curve.at(panel.t.high));
      if (panel.length <= finest || first + second >= clearance * panel.length) continue;
      return first < grading * second / 2 ? grading : second < grading * first / 2 ? 1 - grading : 0.5;
    }
    return spans_gap(panel) ? std::optional(0.5) : std::nullopt;
  }

 private:
  bool is_metal(const Arc& arc) const {
    return std::ranges::any_of(arc.regions, [&](int region) {
      return boundary_.medium_of(region).permittivity[arc.layer_in(region)].real() < 0;
    });
  }

  void add_corner(Point at) {
    const auto is_here = [&](Point point) { return length(point - at) < shortest_panel * stack_.wavelength; };
    if (std::ranges::any_of(points_, is_here, &Singularity::at)) return;
    std::vector<Point> ways;
    double size = HUGE_VAL;
    bool metal = false;
    for (const Arc& arc : boundary_.arcs()) {
      for (const double t : {arc.t.low, arc.t.high}) {
        if (!is_here(arc.curve.at(t))) continue;
        ways.push_back((t == arc.t.low ? 1 : -1) * arc.curve.velocity(t));
        const Panel whole = panel_on(arc, arc.t);
        size = std::min({size, whole.length, longest(whole)});
        metal = metal || is_metal(arc);
      }
    }
    const bool on_face = std::ranges::any_of(stack_.faces, [&](double y) { return is_here({at.x, y}); });
    // In right angles.
    const double turn = ways.size() == 2 && !on_face ? 2 - 2 * angle_between(ways[0], ways[1]) / pi : 1;
    const double depth = turn * richness_ * (metal && stack_.polarization == Polarization::TM ? 2 : 1);
    // A slight corner, as between the sides of a polygon that stands for a curve, needs no finer panel.
    if (const double share = std::pow(corner_share, depth); share < grading)
      points_.push_back({at, corner_clearance, size * share});
  }

  double longest(const Panel& panel) const {
    const auto for_wave = [](const Medium& medium, int layer) {
      const Complex k = layer_wavenumber(medium, layer);
      return most_phase / std::max(k.real(), skin_share * k.imag());
    };
    double most = HUGE_VAL;
    for (const int region : panel.regions) {
      if (region != background) most = std::min(most, for_wave(boundary_.medium_of(region), 0));
    }
    for (int layer = 0; panel.side_of(background) != 0 && layer < std::ssize(stack_.permittivity); ++layer) {
      const Interval span = layer_span(stack_, layer);
      const double distance = distance_from(span, panel.middle.y);
      most = std::min({most, for_wave(stack_, layer) + distance, layer_ratio * (span.length() + distance)});
    }
    return most;
  }

  /// Between straight sides, the corners stand for the gaps.
  bool spans_gap(const Panel& panel) const {
    constexpr int samples = 8;
    const auto varies = [&](const Curve& other, const auto& distance) {
      if (!panel.curve.round && !other.round) return false;
      const Point radii = (panel.curve.round ? panel.curve : other).extent;
      if (panel.length * richness_ < closed_gap_share * std::min(radii.x, radii.y) ||
          distance(panel.middle) > gap_ratio * panel.length)
        return false;
      Interval width{HUGE_VAL, 0};
      for (int i = 0; i <= samples; ++i) {
        const double own = distance(panel.curve.at(panel.t.low + panel.t.length() * i / samples));
        width = {std::min(width.low, own), std::max(width.high, own)};
      }
      return width.high > gap_ratio * width.low && width.high > shortest_panel * stack_.wavelength;
    };
    const auto to_arc = [&](const Arc& arc) {
      return varies(arc.curve, [&](Point point) { return arc.curve.distance(point); });
    };
    const auto to_face = [&](double y) {
      return varies({}, [&](Point point) { return std::abs(point.y - y); });
    };
    return std::ranges::any_of(arcs_, to_arc) ||
           (panel.side_of(background) != 0 && std::ranges::any_of(stack_.faces, to_face));
  }

  const Boundary& boundary_;
  const Medium& stack_;
  double richness_;
  /// Both with their neighbours, if there is a period.
  std::vector<Singularity> points_;
  std::vector<Arc> arcs_;
};

}  // namespace

Mesh::Mesh(const Setting& setting, double level)
    : boundary(setting.medium, setting.scene),
      richness(level / lean_level),
      order(static_cast<int>(std::clamp<long>(std::lround(1 + 4 * richness), 3, highest_order))),
      rule(legendre_rule(order)) {
  const Cutter cutter(setting, boundary, richness);
  std::vector<Panel> waiting;
  for (const Arc& arc : boundary.arcs()) waiting.push_back(panel_on(arc, arc.t));
  while (!waiting.empty() && size() <= most_nodes) {
    const Panel panel = waiting.back();
    waiting.pop_back();
    if (const std::optional<double> share = cutter.cut(panel)) {
      const double t = std::lerp(panel.t.low, panel.t.high, *share);
      waiting.insert(waiting.end(), {panel_on(panel, {t, panel.t.high}), panel_on(panel, {panel.t.low, t})});
      continue;
    }
    panels.push_back(panel);
    for (const Node node : rule) {
      const auto [t, weight] = node.on(panel.t);
      sites.push_back({panel.curve.at(t), panel.curve.normal(t), weight * length(panel.curve.velocity(t))});
    }
  }
}

}  // namespace colonnade::boundary
