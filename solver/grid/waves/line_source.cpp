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
  Medium medium;
  std::vector<Component> components;
  double y;
  double spacing, width;
  bool spread;
  std::vector<SlotRun> runs;
  std::vector<Green> greens{};  ///< For each run.

  /// What spreading adds to the field in a slot that lies x to the right of the source.
  Complex spreading(Component source, const Site& slot, double x) const {
    const double k = medium.wavenumber();
    const int from = medium.layer_at(y), to = medium.layer_at(slot.y);
    const Spread direct(x, slot.y - y, width);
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
      if (other < 0 || other >= medium.layers()) continue;
      const Spread image(x, slot.y + y - 2 * medium.faces[std::min(from, other)], width);
      sum += (source == Component::Ex ? -1.0 : 1.0) * reflection(other) * singular(image);
    }
    return sum;
  }

  /// The field in a run of slots that lies x to the right of the sources.
  void field(std::size_t run, double x, std::span<const Complex> strengths, std::span<Complex> out) const {
    greens[run].field(x, strengths, out);
    if (!spread || std::abs(x) >= core_widths * width) return;
    const double least = least_distance * spacing;
    for (std::size_t i = 0; i < out.size(); ++i) {
      const Site& slot = runs[run].sites[i];
      if (std::hypot(x, slot.y - y) < least) {
        // The spread field is smooth, so on top of the source it is the mean of its values on both sides.
        std::vector<Complex> left(out.size()), right(out.size());
        field(run, -least, strengths, left);
        field(run, least, strengths, right);
        out[i] = (left[i] + right[i]) / 2.0;
        continue;
      }
      for (std::size_t source = 0; source < strengths.size(); ++source) {
        if (strengths[source] != 0.0) out[i] += strengths[source] * spreading(components[source], slot, x);
      }
    }
  }
};

LineSources::LineSources(const Medium& medium, const std::vector<Component>& components, Interval x, double y,
                         const Grid& window) {
  const double h = window.spacing,
               width = h * (medium.polarization == Polarization::TE ? te_width : tm_width);
  const auto is_near = [&](const Slot& slot) { return std::abs(slot.y - y) < plain_clearance * h; };
  State state{medium, components, y, h, width, std::ranges::any_of(window.slots, is_near), slot_runs(window)};
  const double reach = std::max(window.x(window.columns) - x.low, x.high - window.x(-2));
  for (const SlotRun& run : state.runs)
    state.greens.emplace_back(medium, sites_at(components, y), run.sites, reach);
  state_ = std::make_shared<State>(std::move(state));
}

FieldSampler LineSources::sampler(double x, std::vector<Complex> strengths) const {
  FieldSampler sampler{
      [state = state_, x, strengths = std::move(strengths)](double at, std::span<Complex> column) {
        for (std::size_t run = 0; run < state->runs.size(); ++run)
          state->field(run, at - x + state->runs[run].offset, strengths, state->runs[run].of(column));
      }};
  if (state_->spread) sampler.rough = {x - core_widths * state_->width, x + core_widths * state_->width};
  if (!state_->medium.uniform()) sampler.noise = layered_noise;
  return sampler;
}

}  // namespace colonnade
