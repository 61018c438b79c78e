#include "monitors/space/flux.hpp"

#include <numeric>

#include "core/special/legendre.hpp"
#include "monitors/space/light.hpp"
#include "monitors/space/taps.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {
namespace {

/// At the default accuracy, for each period of the finest wave. The flux has half that period.
constexpr double flux_samples = 6;
/// An evanescent wave counts until it has decayed by exp(-this). Its flux has then decayed twice as much.
constexpr double counted_decay = 2;
/// In wavelengths. Nearer to the posts, the samples get no closer.
constexpr double least_distance = 0.05;
/// Gauss's rule has so many nodes on so many steps of the grid.
constexpr int chord_nodes = 8, steps_per_panel = 4;
/// The points that are held at once, each with about 350 bytes. Every strip costs a sum over the device, so a
/// large one gets so many for each post, which is small beside its solve.
constexpr Index least_strip = 1 << 17, strip_per_post = 4;

struct Chord {
  Interval x;
  Taps rows;  ///< At its y.
  double weight = 0;
};

double flux_step(const Setting& setting, const SpaceSource& source, double z) {
  const Medium& medium = setting.medium;
  double distance = distance_from(heights_of(setting.scene.posts), z);
  if (const auto* dipole = std::get_if<SpaceDipole>(&source))
    distance = std::min(distance, std::abs(z - dipole->at.z));
  const double index = std::sqrt(std::abs(medium.permittivity[medium.layer_at(z)])),
               decay = counted_decay / (2 * pi * std::max(distance / medium.wavelength, least_distance));
  return medium.wavelength / (flux_samples * std::hypot(index, decay)) *
         std::pow(std::min(1.0, setting.accuracy / default_accuracy), 1.0 / Taps::size);
}

Index strip_size(Index posts) {
  return std::max(least_strip, strip_per_post * posts);
}

/// By rising y. A disc's are even in the angle, in which their lengths are smooth.
std::vector<Chord> chords_of(const LevelArea& area, const Ticks& rows) {
  const auto [x, y] = area.box;
  const double half = y.length() / 2;
  const Interval range = area.is_disc ? Interval{-pi / 2, pi / 2} : Interval{-1, 1};
  const auto panels = static_cast<Index>(std::ceil(half * range.length() / (steps_per_panel * rows.step)));
  const Ticks ends = ticks_over(range, panels + 1);
  const std::vector<Node> rule = legendre_rule(chord_nodes);
  std::vector<Chord> chords;
  for (Index panel = 0; panel < panels; ++panel) {
    for (const Node& node : rule) {
      const auto [t, weight] = node.on({ends[panel], ends[panel + 1]});
      const double share = area.is_disc ? std::cos(t) : 1, reach = share * x.length() / 2;
      chords.push_back({{x.middle() - reach, x.middle() + reach},
                        {rows, y.middle() + half * (area.is_disc ? std::sin(t) : t)},
                        weight * half * share});
    }
  }
  return chords;
}

/// The weights of the taps in the integral between its middle two, in steps.
std::array<double, Taps::size> step_weights() {
  std::array<double, Taps::size> weights{};
  for (const Node& node : legendre_rule(Taps::size / 2)) {
    const LagrangeWeights<Taps::size> at((Taps::size - 1 + node.at) / 2);
    for (int i = 0; i < Taps::size; ++i) weights[i] += node.weight / 2 * at.value[i];
  }
  return weights;
}

}  // namespace

Sampling sampling_of(const Setting& setting, const LevelArea& area) {
  const double step = flux_step(setting, std::get<SpaceSource>(setting.lights.front().spec), area.z);
  const double places =
      (area.box.x.length() / step + 2 * Taps::size) * (area.box.y.length() / step + Taps::size);
  Index posts = 0;
  for (const PostGroup& group : setting.scene.posts) posts += std::ssize(*group.posts);
  return {area.box, {area.z, area.z}, places, 1, std::min(places, static_cast<double>(strip_size(posts)))};
}

double flux_through(const Observer& observer, const LevelArea& area) {
  const PostsLight light(observer.solved);
  const double step = flux_step(observer.solved.setting, light.source, area.z);
  constexpr int half = Taps::size / 2;
  const Ticks x = ticks_round(area.box.x, step, Taps::size), y = ticks_round(area.box.y, step, half);
  const std::vector<Chord> chords = chords_of(area, y);
  const std::array<double, Taps::size> weights = step_weights();
  // F is known where all the taps fit round each step.
  const Ticks known{x[half - 1], step, x.count - Taps::size + 2};
  std::vector<double> integral(known.count);
  const Index rows_together = std::max<Index>(1, strip_size(light.posts) / x.count);
  auto begun = chords.begin();
  double power = 0;
  for (Index first = 0; first < y.count; first += rows_together) {
    observer.poll();
    const Index rows = std::min(rows_together, y.count - first);
    const std::vector<double> flux = light.means_on({x, {y[first], step, rows}, area.z}).upward_flux;
    for (Index row = first; row < first + rows; ++row) {
      const double* values = &flux[(row - first) * x.count];
      for (Index i = 1; i < known.count; ++i)
        integral[i] =
            integral[i - 1] + step * std::inner_product(weights.begin(), weights.end(), values + i - 1, 0.0);
      while (begun != chords.end() && begun->rows.first + Taps::size <= row) ++begun;
      for (auto chord = begun; chord != chords.end() && chord->rows.first <= row; ++chord) {
        power +=
            chord->weight * chord->rows.weights[row - chord->rows.first] *
            (Taps(known, chord->x.high).of(integral.data()) - Taps(known, chord->x.low).of(integral.data()));
      }
    }
  }
  return power;
}

}  // namespace colonnade
