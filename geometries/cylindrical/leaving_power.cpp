// The power that leaves within a range of angles, as a sum over measurements.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "colonnade/errors.hpp"
#include "core/special/legendre.hpp"
#include "geometries/cylindrical/cylindrical.hpp"
#include "monitors/cylindrical/radiation.hpp"
#include "monitors/power.hpp"

namespace colonnade {
namespace {

/// Each direction is a wave that the solver stores along the whole device.
constexpr std::size_t most_directions = 20'000;
/// A panel holds so many radians of the pattern's fastest fringe. Longer panels would save under a fifth of
/// their nodes.
constexpr double panel_radians = 256;
/// The error that a panel may make in the bare stack's response, against its mean.
constexpr double panel_tolerance = 1e-5;
/// Enough to find a resonance a million times narrower than its panel.
constexpr int deepest_halving = 20;
/// Farther from its centre, a beam has under 1e-4 of its amplitude.
constexpr double beam_waists = 3;
/// In degrees. A direction that was worked out from a sine still counts as on the end of a range.
constexpr double angle_slack = 1e-9;

double degrees(double angle) {
  return angle / radians(1);
}

/// The direction of the wave with this kx, in degrees.
double direction(const HalfSpace& out, double kx) {
  const double tilt = degrees(std::asin(kx / out.k.real()));
  return out.side == Side::Above ? tilt : 180 - tilt;
}

bool holds(Interval angles, double angle) {
  const double turns = std::ceil((angles.low - angle_slack - angle) / 360);
  return angle + 360 * turns <= angles.high + angle_slack;
}

/// The diagonal of the box from which light leaves. No fringe of the far field turns faster than k times
/// that.
double radiating_length(const Medium& medium, Box box, const SourceSpec& source) {
  const auto include = [&](Interval x, double y) { box = {hull(box.x, x), hull(box.y, {y, y})}; };
  for (const double face : medium.faces) include(box.x, face);
  if (const auto* beam = std::get_if<GaussianBeam>(&source))
    include({beam->center.x - beam_waists * beam->waist, beam->center.x + beam_waists * beam->waist},
            beam->center.y);
  if (const auto* dipole = std::get_if<Dipole>(&source)) include({dipole->at.x, dipole->at.x}, dipole->at.y);
  if (const auto* line = std::get_if<Samples>(&source))
    include({line->first_x, line->first_x + line->step * static_cast<double>(line->values.size())}, line->y);
  // A face mirrors the box, so its height counts twice.
  return std::hypot(box.x.length(), 2 * box.y.length()) + medium.wavelength;
}

/// The directions into one half-space.
class Fan {
 public:
  Fan(const Medium& medium, Side side, Interval heights, double length)
      : out_(medium, side),
        stack_(medium, 0),
        heights_(heights),
        rate_(radians(1) * out_.k.real() * length) {}

  /// The pattern has a square root's kink at each end of `angles` that is `critical`, and no other.
  void add(Interval angles, std::array<bool, 2> critical, PowerForm& form) {
    const int count = static_cast<int>(std::clamp(std::ceil(rate_ * angles.length() / panel_radians),
                                                  critical[0] && critical[1] ? 2.0 : 1.0,
                                                  static_cast<double>(most_directions)));
    for (int i = 0; i < count; ++i) {
      Panel panel{std::lerp(angles.low, angles.high, static_cast<double>(i) / count),
                  std::lerp(angles.low, angles.high, (i + 1.0) / count), i == 0 && critical[0]};
      if (i + 1 == count && critical[1]) panel = {panel.to, panel.from, true};
      const double whole = integral(panel, {0, 1});
      refine(panel, {0, 1}, whole, panel_tolerance * whole, 0, form);
    }
  }

 private:
  /// The angle goes with t from 0 to 1, or with its square, which takes a kink at `from` away.
  struct Panel {
    double from = 0, to = 0;
    bool squared = false;
  };

  std::vector<Node> nodes(const Panel& panel, Interval t) const {
    const double length = std::abs(panel.to - panel.from);
    // Gauss's rule follows a wave to 1e-6 with a node for every four radians, and these few more.
    const double phase = rate_ * length * t.length() * (panel.squared ? 2 * t.high : 1);
    std::vector<Node> rule = legendre_rule(static_cast<int>(phase / 4 + 2 * std::cbrt(phase)) + 4);
    for (Node& node : rule) {
      const auto [at, weight] = node.on(t);
      node = {std::lerp(panel.from, panel.to, panel.squared ? at * at : at),
              weight * radians(length) * (panel.squared ? 2 * at : 1)};
    }
    return rule;
  }

  /// By reciprocity, the layers shape the pattern as they do the light that comes in from each direction.
  double integral(const Panel& panel, Interval t) {
    double sum = 0;
    for (const Node& node : nodes(panel, t)) {
      stack_.tune(out_.k.real() * std::sin(radians(node.at)));
      for (const double y : {heights_.low, heights_.middle(), heights_.high})
        sum += node.weight * std::norm(stack_.plane_wave(out_.side, y, out_.face).value);
    }
    return sum;
  }

  void refine(const Panel& panel, Interval t, double whole, double tolerance, int depth, PowerForm& form) {
    const Interval left{t.low, t.middle()}, right{t.middle(), t.high};
    const double first = integral(panel, left), second = integral(panel, right);
    if (std::abs(first + second - whole) > tolerance && depth < deepest_halving) {
      refine(panel, left, first, tolerance, depth + 1, form);
      refine(panel, right, second, tolerance, depth + 1, form);
      return;
    }
    for (const Node& node : nodes(panel, t)) form.terms.push_back({FarField{node.at}, node.weight});
    if (form.terms.size() > most_directions) {
      throw InputError(fmt::format(
          "the far_field objective needs more than the limit of {} directions to resolve this device's "
          "lobes. Narrow its \"angles\"",
          most_directions));
    }
  }

  HalfSpace out_;
  StackSpectrum stack_;
  Interval heights_;
  double rate_;  ///< Radians of the fastest fringe, for each degree.
};

/// With b the bare stack's wave, and A the scattered field's spectrum at its kx, the wave and its
/// interference carry flux (|b|^2 width + 2 Re(conj(b) A)).
void add_specular(Interval angles, const Medium& medium, double width, const PlaneWave& wave,
                  PowerForm& form) {
  for (const Side side : {Side::Below, Side::Above}) {
    const HalfSpace out(medium, side);
    const auto bare = specular_wave(medium, wave, out, out.face);
    if (!bare || !holds(angles, direction(out, bare->kx))) continue;
    const auto [kx, b] = *bare;
    form.constant += out.flux(kx) * std::norm(b) * width;
    form.terms.push_back(
        {FarField{direction(out, kx)}, 0, out.flux(kx) * std::conj(b) / far_factor(out, kx, out.face)});
  }
}

/// A guided mode that leaks into a half-space, where it makes a narrow peak towards each end.
struct Leak {
  ModeAmplitude mode;
  double kx = 0;
  double share = 0;  ///< Of the mode's power, that leaks out there in the end. 0 if it counts as bound.
};

std::vector<Leak> leaks_into(const HalfSpace& out, const std::vector<Mode>& modes, double length) {
  std::vector<Leak> leaks;
  for (int order = 0; order < std::ssize(modes); ++order) {
    const Complex kx = out.vacuum_k * modes[order].effective_index;
    if (kx.real() >= out.k.real()) continue;
    const double share = kx.imag() * length < least_decay ? 0 : leaking_share(modes[order], out);
    leaks.push_back({{order, End::Left}, -kx.real(), share});
    leaks.push_back({{order, End::Right}, kx.real(), share});
  }
  return leaks;
}

/// Where the pattern is not smooth, as an angle.
struct Cut {
  double at = 0;
  bool critical = false;
  bool skips = false;  ///< All up to the next cut.
};

/// `normal` is that of the half-space, give or take whole turns.
std::vector<Cut> cuts_within(Interval angles, double normal, const HalfSpace& out, const HalfSpace& other,
                             const std::vector<Leak>& leaks, double length) {
  const auto angle = [&](double kx) {
    return normal + out.outward * degrees(std::asin(std::clamp(kx / out.k.real(), -1.0, 1.0)));
  };
  std::vector<Cut> cuts{{angles.low}, {angles.high}};
  for (const double way : {-1.0, 1.0}) {
    if (travelling_kx(other) > 0 && other.k.real() < out.k.real())
      cuts.push_back({angle(way * other.k.real()), true});
  }
  for (const Leak& leak : leaks) {
    const double gap = leak.share > 0 ? 0 : out.outward * pole_gap / length;
    cuts.push_back({angle(leak.kx + gap)});
    if (gap != 0) cuts.push_back({angle(leak.kx - gap), false, true});
  }
  std::erase_if(cuts, [&](const Cut& cut) { return !contains(angles, cut.at); });
  std::stable_sort(cuts.begin(), cuts.end(), [](const Cut& a, const Cut& b) { return a.at < b.at; });
  return cuts;
}

/// The far field leaves out what a guided source leaks by itself, from its entry on. This adds that light's
/// interference in each direction.
void add_source_leak(const Mode& mode, End from, Interval x, const HalfSpace& out,
                     std::span<PowerForm::Term> directions) {
  for (PowerForm::Term& term : directions) {
    const double kx = out.k.real() * std::sin(radians(std::get<FarField>(term.measurement).angle));
    term.cross = term.weight * std::conj(source_leak(mode, from, x, out, kx) * far_factor(out, kx, out.face));
  }
}

}  // namespace

PowerForm far_field_power(Interval angles, const Medium& medium, Box device, const SourceSpec& spec,
                          const Source& source) {
  const double length = radiating_length(medium, device, spec);
  const std::vector<Mode> modes = find_modes(medium);
  const auto* guided = std::get_if<GuidedMode>(&spec);
  Interval heights = device.y;
  if (const auto* dipole = std::get_if<Dipole>(&spec)) heights = hull(heights, {dipole->at.y, dipole->at.y});
  PowerForm form;
  // Each half-space in turn, by the direction of its normal.
  for (int half = -2; half <= 2; ++half) {
    const double normal = 180.0 * half;
    const Interval part = intersection(angles, {normal - 90, normal + 90});
    const Side side = half % 2 == 0 ? Side::Above : Side::Below;
    const HalfSpace out(medium, side), other(medium, side == Side::Above ? Side::Below : Side::Above);
    if (travelling_kx(out) == 0 || part.length() <= 0) continue;
    const std::vector<Leak> leaks = leaks_into(out, modes, length);
    const std::vector<Cut> cuts = cuts_within(part, normal, out, other, leaks, length);
    Fan fan(medium, side, heights, length);
    const std::size_t first = form.terms.size();
    for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
      if (!cuts[i].skips && cuts[i].at < cuts[i + 1].at)
        fan.add({cuts[i].at, cuts[i + 1].at}, {cuts[i].critical, cuts[i + 1].critical}, form);
    }
    const std::size_t count = form.terms.size() - first;
    for (const Leak& leak : leaks) {
      if (leak.share == 0) continue;
      const bool is_source =
          guided != nullptr && guided->order == leak.mode.order && guided->from != leak.mode.towards;
      if (is_source)
        add_source_leak(modes[guided->order], guided->from, device.x, out,
                        std::span(form.terms).subspan(first, count));
      if (!holds(part, direction(out, leak.kx))) continue;
      // What a mode carries past the device's end counts as guided, so its leak from there on is taken out.
      form.terms.push_back({leak.mode, -leak.share});
      if (is_source) form.constant += leak.share * source.power().value();
    }
  }
  if (form.terms.empty()) {
    throw InputError(fmt::format(
        "the far_field objective's angles, [{:g}, {:g}], point only into a metal, where no light leaves",
        angles.low, angles.high));
  }
  if (const auto* wave = std::get_if<PlaneWave>(&spec))
    add_specular(angles, medium, device.x.length(), *wave, form);
  return form;
}

PowerForm power_in_orders(Interval angles, const Medium& medium, double period, const PlaneWave& wave,
                          double incident) {
  const double first = HalfSpace(medium, wave.from).k.real() * std::sin(wave.angle), step = 2 * pi / period;
  PowerForm form;
  for (const Side side : {Side::Below, Side::Above}) {
    const HalfSpace out(medium, side);
    if (travelling_kx(out) == 0) continue;
    for (auto order = static_cast<int>(std::ceil((-out.k.real() - first) / step));
         first + order * step < out.k.real(); ++order) {
      if (holds(angles, direction(out, first + order * step)))
        form.terms.push_back({OrderAmplitude{order, side}, incident});
    }
  }
  // A sweep may carry every order out of the range, and an objective must measure something.
  if (form.terms.empty()) form.terms.push_back({OrderAmplitude{}, 0});
  return form;
}

}  // namespace colonnade
