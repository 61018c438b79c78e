#include "solver/grid/waves/line_source.hpp"

#include <cmath>

#include "solver/background/green/stack.hpp"

namespace colonnade {
namespace {

// s, in cells. A narrower source is aliased by the grid, which the second derivatives of TM feel most.
constexpr double te_width = 0.9, tm_width = 1.05;
constexpr double core_widths = 6;        // d has fallen to 1e-16 there.
constexpr double plain_clearance = 1.5;  // Cells. From there on a plain sum errs by exp(-2 pi 1.5).
constexpr double least_distance = 1e-3;  // Cells. G and d cancel, and a slot any nearer would lose digits.
constexpr double layered_noise = 1e-8;   // Of the Green's function of a stack.

/// d and its derivatives at (x, y).
struct Spread {
  Spread(double x, double y, double width)
      : offset{x, y}, width(width), t((x * x + y * y) / (width * width)) {
    if (t > core_widths * core_widths) return;
    bell = std::exp(-t) / (4 * pi);
    integral = -std::expint(-t) / (4 * pi);
  }

  double value() const { return bell - integral; }
  double slope(int i) const { return 2 * bell * (1 / t - 1) * offset[i] / (width * width); }
  double curvature(int i, int j) const {
    return 2 * bell * ((i == j ? 1 / t - 1 : 0) + 2 * (t - 1 - 1 / t) * direction(i, j)) / (width * width);
  }
  /// What the term in k^2 of (k^2 + grad grad) g gains, over k^2.
  double dynamic(int i, int j) const {
    return (i == j ? value() + integral / 2 : 0) - bell * direction(i, j);
  }
  double direction(int i, int j) const { return offset[i] * offset[j] / (t * width * width); }
  Complex derivative(const ComponentRule& rule) const {
    return rule.along * slope(0) + rule.across * slope(1);
  }

  std::array<double, 2> offset;
  double width, t, bell = 0, integral = 0;
};

int axis_of(Component component) {
  return component == Component::Ex ? 0 : 1;
}

}  // namespace

struct LineSources::State {
  struct Group {  ///< The slots of one shift.
    double offset;
    std::vector<std::size_t> slots;
    Green green;
  };

  Medium medium;
  std::vector<Component> components;
  double y;
  Grid window;
  bool spread = false;
  std::vector<Group> groups;

  double width() const {
    return window.spacing * (medium.polarization == Polarization::TE ? te_width : tm_width);
  }

  /// What spreading adds to the field in a slot that lies x to the right of the source.
  Complex spreading(Component source, const Slot& slot, double x) const {
    const double k = medium.wavenumber();
    const int from = medium.layer_at(y), to = medium.layer_at(slot.y);
    const Spread direct(x, slot.y - y, width());
    if (source == Component::Ez) return k * k * direct.value();
    if (slot.component == Component::Ez)
      return k * k * direct.derivative(component_rule(medium, source, from));

    const Complex own = medium.permittivity[from];
    const int i = axis_of(slot.component), j = axis_of(source);
    const bool magnetic = source == Component::Hz;
    // A magnetization is mirrored as it is. A polarization is mirrored with the opposite charge.
    const auto singular = [&](const Spread& term) -> Complex {
      if (magnetic) return k * k * own * term.derivative(component_rule(medium, slot.component, to));
      return term.curvature(i, j) / own;
    };
    const auto reflection = [&](int layer) {
      return (medium.permittivity[layer] - own) / (medium.permittivity[layer] + own);
    };
    const double smooth = magnetic ? 0 : k * k * direct.dynamic(i, j);
    if (to != from)
      return smooth + (magnetic ? 1.0 + reflection(to) : 1.0 - reflection(to)) * singular(direct);
    Complex sum = smooth + singular(direct);
    for (const int other : {from - 1, from + 1}) {
      if (other < 0 || other >= std::ssize(medium.permittivity)) continue;
      const Spread image(x, slot.y + y - 2 * medium.faces[std::min(from, other)], width());
      sum += (source == Component::Ex ? -1.0 : 1.0) * reflection(other) * singular(image);
    }
    return sum;
  }

  void add(int source, double distance, Complex strength, std::span<Complex> column) const {
    std::vector<Complex> values;
    for (const Group& group : groups) {
      const double x = distance + group.offset;
      const bool near = spread && std::abs(x) < core_widths * width();
      const double least = least_distance * window.spacing;
      values.resize(group.slots.size());
      group.green.field(x, source, values);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const Slot& slot = window.slots[group.slots[i]];
        if (near && std::hypot(x, slot.y - y) < least) {
          values[i] = on_top(group, source, i, least);
        } else if (near) {
          values[i] += spreading(components[source], slot, x);
        }
        column[group.slots[i]] += strength * values[i];
      }
    }
  }

  /// The spread field is smooth, so on top of the source it is the mean of its values on both sides.
  Complex on_top(const Group& group, int source, std::size_t target, double aside) const {
    std::vector<Complex> values(group.slots.size());
    Complex sum = 0;
    for (const double x : {-aside, aside}) {
      group.green.field(x, source, values);
      sum += values[target] + spreading(components[source], window.slots[group.slots[target]], x);
    }
    return sum / 2.0;
  }
};

LineSources::LineSources(const Medium& medium, const std::vector<Component>& components, Interval x, double y,
                         const Grid& window) {
  auto state = std::make_shared<State>(State{medium, components, y, window, false, {}});
  std::vector<Site> sources;
  sources.reserve(components.size());
  for (const Component component : components) sources.push_back({component, y});
  const double reach = std::max(window.x(window.columns) - x.low, x.high - window.x(-2));

  std::vector<double> shifts;
  for (const Slot& slot : window.slots) {
    if (std::abs(slot.y - y) < plain_clearance * window.spacing) state->spread = true;
    if (std::find(shifts.begin(), shifts.end(), slot.shift) == shifts.end()) shifts.push_back(slot.shift);
  }
  for (const double shift : shifts) {
    std::vector<std::size_t> slots;
    std::vector<Site> targets;
    for (std::size_t s = 0; s < window.slots.size(); ++s) {
      if (window.slots[s].shift != shift) continue;
      slots.push_back(s);
      targets.push_back({window.slots[s].component, window.slots[s].y});
    }
    state->groups.push_back({shift * window.spacing, slots, Green(medium, sources, targets, reach)});
  }
  state_ = std::move(state);
}

ColumnSampler LineSources::sampler(double x, std::vector<Complex> strengths) const {
  ColumnSampler sampler(
      [state = state_, x, strengths = std::move(strengths)](double at, std::span<Complex> column) {
        std::fill(column.begin(), column.end(), Complex{});
        for (std::size_t source = 0; source < strengths.size(); ++source) {
          if (strengths[source] != 0.0)
            state->add(static_cast<int>(source), at - x, strengths[source], column);
        }
      });
  if (state_->spread) sampler.rough = {x - core_widths * state_->width(), x + core_widths * state_->width()};
  if (!state_->medium.uniform()) sampler.noise = layered_noise;
  return sampler;
}

}  // namespace colonnade
