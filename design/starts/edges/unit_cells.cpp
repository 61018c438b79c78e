#include "design/starts/edges/unit_cells.hpp"

#include <algorithm>
#include <cmath>

#include "core/draws.hpp"
#include "core/machine/parallel.hpp"
#include "design/starts/edges/cell_solver.hpp"
#include "solver/interface/store.hpp"

namespace colonnade {
namespace {

/// The coarsest pitch, as a share of that at which a second order leaves.
constexpr double coarsest_share = 0.95;
/// The finest, in wavelengths within the densest material. Finer pillars act as the same mean medium.
constexpr double finest_pitch = 0.5;
/// The finest pitch leaves the widths at least this share of the least pitch to vary in.
constexpr double least_play = 0.3;
/// In amplitude: the cost of a pitch that is one such wavelength over the least, which grows as the square,
/// and that of a cell without edges.
constexpr double cell_pitch_cost = 0.12, plain_cost = 0.15;
/// A lens of a few wavelengths has too few cells to repay a fine search. These grow with its width, and are
/// reached at `ample_width` wavelengths.
constexpr Interval pitch_count{2, 7}, width_count{10, 32};
constexpr double ample_width = 30;
/// Offsets are judged at so many places for each wavelength, and at most.
constexpr double places_per_wavelength = 3, most_places = 300;
/// The search for offsets starts so many times for each group, and alternates so often between cells and
/// offsets.
constexpr int tries_per_group = 8, most_tries = 32, alternations = 6;
/// Offsets nearer than this, in radians, give the same lens.
constexpr double same_offset = 0.5;
constexpr double cell_store_bytes = 1e7;

int grown(const LensBrief& brief, Interval count) {
  const double size = std::min(1.0, brief.x.length() / brief.lights.front().medium.wavelength / ample_width);
  return static_cast<int>(std::lerp(count.low, count.high, size));
}

std::vector<double> pitches_for(const LensBrief& brief, int count) {
  if (brief.pitch) return {*brief.pitch};
  double coarsest = HUGE_VAL;
  for (const LensLight& light : brief.lights) {
    const std::vector<Complex>& layers = light.medium.permittivity;
    const double outer = std::sqrt(std::max({layers.front().real(), layers.back().real(), 1.0}));
    const double sine = std::abs(light.incoming_kx(brief.x.middle())) / light.medium.wavenumber();
    coarsest = std::min(coarsest, coarsest_share * light.medium.wavelength / (outer + sine));
  }
  const double finest =
      std::max(finest_pitch * inner_wavelength(brief), (1 + least_play) * brief.least.pitch());
  coarsest = std::max(coarsest, (1 + least_play) * finest);
  std::vector<double> pitches(count);
  for (int i = 0; i < count; ++i) pitches[i] = finest * std::pow(coarsest / finest, i / (count - 1.0));
  return pitches;
}

std::vector<double> group_weights(const LensBrief& brief) {
  std::vector<double> weights;
  double total = 0;
  for (const LensLight& light : brief.lights) total += light.weight;
  for (const LensLight& light : brief.lights) {
    weights.resize(std::max(weights.size(), light.group + 1));
    weights[light.group] += light.weight / total;
  }
  return weights;
}

/// For each light, its weight times its group's turn. The sizes add up to 1.
LensFactors factors_of(const LensBrief& brief, const std::vector<Complex>& turns) {
  LensFactors factors;
  double total = 0;
  for (const LensLight& light : brief.lights)
    total += std::abs(factors.emplace_back(light.weight * turns[light.group]));
  for (Complex& factor : factors) factor /= total;
  return factors;
}

bool are_alike(const LensFactors& a, const LensFactors& b) {
  return std::equal(a.begin(), a.end(), b.begin(),
                    [](Complex u, Complex v) { return std::abs(std::arg(u * std::conj(v))) < same_offset; });
}

struct Place {
  double weight = 0;           ///< They add up to 1.
  std::vector<Complex> turns;  ///< exp(-i delay), for each light.
};

/// One at random in each of equal parts, so that they do not beat with the zones.
std::vector<Place> sample_places(const LensBrief& brief, Draws& draws) {
  const double waves = brief.x.length() / brief.lights.front().medium.wavelength;
  std::vector<Place> places(
      static_cast<std::size_t>(std::min(std::ceil(places_per_wavelength * waves), most_places)));
  const double part = brief.x.length() / static_cast<double>(places.size());
  double total = 0;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const double x = brief.x.low + part * (static_cast<double>(i) + (draws.next() + 1) / 2);
    places[i] = {brief.weight(x), factors_at(brief, LensFactors(brief.lights.size(), 1), x)};
    total += places[i].weight;
  }
  for (Place& place : places) place.weight /= total;
  return places;
}

}  // namespace

std::vector<Complex> factors_at(const LensBrief& brief, const LensFactors& factors, double x) {
  std::vector<Complex> local = factors;
  for (std::size_t c = 0; c < local.size(); ++c) local[c] *= std::polar(1.0, -brief.lights[c].delay(x));
  return local;
}

int UnitCells::count(const LensBrief& brief) {
  return (brief.pitch ? 1 : grown(brief, pitch_count)) * grown(brief, width_count);
}

UnitCells::UnitCells(const LensBrief& brief) : brief_(brief) {
  const std::vector<double> pitches = pitches_for(brief, grown(brief, pitch_count));
  libraries_.resize(pitches.size());
  brief.watch->report("unit cells", 0);
  parallel_for(std::ssize(pitches), 1, [&](Index i, Index) {
    libraries_[i] = make_library(pitches[i], grown(brief, width_count), i == 0);
  });
}

UnitCells::Library UnitCells::make_library(double pitch, int widths, bool finest) const {
  Store store(cell_store_bytes);
  CellSolver solver(brief_, brief_.x.middle(), pitch, 0, store);
  Library library{pitch, {}};
  const double cost =
      cell_pitch_cost * std::pow((pitch - brief_.least.pitch()) / inner_wavelength(brief_), 2);
  for (int i = 0; i < widths; ++i) {
    const double width = std::lerp(brief_.least.width, pitch - brief_.least.gap, i / (widths - 1.0));
    library.cells.push_back({width, cost, solver.amplitudes({-width / 2, width / 2})});
  }
  // Large least sizes cut off both ends of the range of fills, and an empty or a full cell may be nearer.
  if (finest && !brief_.pitch) {
    library.cells.push_back({0, cost + plain_cost, solver.amplitudes({})});
    library.cells.push_back({pitch, cost + plain_cost, solver.amplitudes({-pitch / 2, pitch / 2})});
  }
  return library;
}

void UnitCells::pick(std::size_t library, const std::vector<Complex>& wanted, double thrift,
                     Pick& best) const {
  for (const Cell& cell : libraries_[library].cells) {
    double gain = -thrift * cell.cost;
    for (std::size_t c = 0; c < wanted.size(); ++c)
      gain +=
          wanted[c].real() * cell.transmissions[c].real() - wanted[c].imag() * cell.transmissions[c].imag();
    if (best.cell == nullptr || gain > best.gain) best = {library, &cell, gain};
  }
}

std::vector<UnitCells::Aim> UnitCells::best_aims(double thrift) const {
  const std::vector<LensLight>& lights = brief_.lights;
  Draws draws(0);
  const std::vector<Place> places = sample_places(brief_, draws);
  const std::vector<double> weights = group_weights(brief_);
  const LensFactors plain = factors_of(brief_, std::vector<Complex>(weights.size(), 1));

  // Picks the cells for these turns, gives their merit, and moves the turns to the phases that they make.
  const auto alternate = [&](std::vector<Complex>& turns) {
    const LensFactors factors = factors_of(brief_, turns);
    std::vector<Complex> sums(weights.size()), wanted(lights.size());
    double cost = 0, mean = 0, weakest = HUGE_VAL;
    for (const Place& place : places) {
      for (std::size_t c = 0; c < lights.size(); ++c) wanted[c] = factors[c] * place.turns[c];
      Pick best;
      for (std::size_t library = 0; library < libraries_.size(); ++library)
        pick(library, wanted, thrift, best);
      for (std::size_t c = 0; c < lights.size(); ++c)
        sums[lights[c].group] += place.weight * plain[c] * place.turns[c] * best.cell->transmissions[c];
      cost += place.weight * thrift * best.cell->cost;
    }
    for (const Complex sum : sums) mean += std::abs(sum);
    for (std::size_t group = 0; group < sums.size(); ++group) {
      const double amplitude = std::abs(sums[group]) / weights[group];
      weakest = std::min(weakest, amplitude);
      // For `worst`, a group that lags gains weight.
      const double lag = brief_.worst && mean > 0 ? (1 - amplitude / mean) / 2 : 0;
      turns[group] = std::polar(std::abs(turns[group]) * std::exp(lag), -std::arg(sums[group]));
    }
    return std::pair{(brief_.worst ? weakest : mean) - cost, Aim{factors, mean}};
  };

  const int tries = std::min(tries_per_group * static_cast<int>(weights.size()), most_tries);
  std::vector<std::pair<double, Aim>> found(tries);
  parallel_for(tries, 1, [&](Index start, Index) {
    Draws own(start);
    std::vector<Complex> turns{std::polar(1.0, 2 * pi * static_cast<double>(start) / tries)};
    while (turns.size() < weights.size()) turns.push_back(std::polar(1.0, pi * own.next()));
    for (int round = 0; round < alternations; ++round) {
      if (auto next = alternate(turns); round == 0 || next.first > found[start].first)
        found[start] = std::move(next);
    }
  });
  std::stable_sort(found.begin(), found.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<Aim> distinct;
  for (const auto& each : found) {
    const auto repeats = [&](const Aim& known) { return are_alike(known.factors, each.second.factors); };
    if (std::none_of(distinct.begin(), distinct.end(), repeats)) distinct.push_back(each.second);
  }
  return distinct;
}

UnitCells::Layout UnitCells::lay_out(const Wanted& wanted, Interval x, double thrift) const {
  Layout layout{{}, x.low};
  std::vector<double>& edges = layout.edges;
  while (layout.end == x.low || layout.end + libraries_.front().pitch / 2 < x.high) {
    Pick best;
    for (std::size_t library = 0; library < libraries_.size(); ++library)
      pick(library, wanted(layout.end + libraries_[library].pitch / 2), thrift, best);
    const double pitch = libraries_[best.library].pitch, width = best.cell->width;
    const double left = layout.end + (pitch - width) / 2;
    layout.end += pitch;
    if (width == 0) continue;
    // A full cell joins a neighbour that it would leave too narrow a gap.
    if (!brief_.pitch && !edges.empty() && left - edges.back() < (1 - least_play) * brief_.least.gap) {
      edges.back() = left + width;
    } else {
      edges.insert(edges.end(), {left, left + width});
    }
  }
  return layout;
}

}  // namespace colonnade
