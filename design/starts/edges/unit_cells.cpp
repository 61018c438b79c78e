#include "design/starts/edges/unit_cells.hpp"

#include <algorithm>

#include "colonnade/errors.hpp"
#include "core/machine/parallel.hpp"
#include "solver/interface/store.hpp"
#include "solver/interface/table.hpp"

namespace colonnade {
namespace {

/// The solver's errors at this level, of a percent or two, are far under those of taking a lens as locally
/// periodic.
constexpr double level = 14;
/// About the loss tangent that is added to the pillars and the inner layers. It flattens the resonances that
/// need more equal periods than a lens has.
constexpr double damping = 0.01;
/// The work grows as the cube of the unknowns on a wall, and past this a start would cost minutes.
constexpr double most_unknowns = 120;
/// Light that would graze the row is taken at this sine.
constexpr double steepest = 0.99;

/// A deflector has about so many walls.
constexpr double usual_walls = 8;
/// A cell's matrices are so small that its solve takes this many times what their arithmetic does.
constexpr double small_cell_factor = 1.5;

constexpr std::size_t only_light[] = {0};

const Solver& cell_solver() {
  return usual_solver("periodic");
}

Setting setting_of(const LensLight& light, double x, double period, int order) {
  Setting setting;
  setting.medium = light.medium;
  std::vector<Complex>& layers = setting.medium.permittivity;
  const auto damped = [](Complex value) {
    return value + Complex(0, damping * std::max(0.0, value.real() - 1));
  };
  for (std::size_t inner = 1; inner + 1 < layers.size(); ++inner) layers[inner] = damped(layers[inner]);
  setting.scene.rows.push_back({{0, period}, light.y, Permittivity::isotropic(damped(light.permittivity))});
  const double index = std::sqrt(light.from == Side::Below ? layers.front() : layers.back()).real();
  const double sine = light.incoming_kx(x) / (index * light.medium.wavenumber());
  setting.lights.push_back({PlaneWave{std::asin(std::clamp(sine, -steepest, steepest)), light.from},
                            nullptr,
                            {OrderAmplitude{order, light.towards}}});
  setting.ends.period = period;
  return setting;
}

/// The coarsest pitch, as a share of that at which a second order leaves.
constexpr double coarsest_share = 0.95;
/// The finest pitch leaves the widths at least this share of the least pitch to vary in.
constexpr double least_slack = 0.3;
/// More edges leave the optimizer more to gain. So a pitch that is one inner wavelength over the least costs
/// this much amplitude, which grows as the square, and a cell without edges costs a little more.
constexpr double cell_pitch_cost = 0.12, plain_cost = 0.15;
/// A lens of a few wavelengths has too few cells to repay a fine search. These grow with its width, and are
/// reached at `ample_width` wavelengths.
constexpr Interval pitch_count{2, 7}, width_count{10, 32};
constexpr double ample_width = 30;
/// Offsets are judged at so many places for each wavelength, which is about one for each cell, up to a limit.
constexpr double places_per_wavelength = 3, most_places = 300;
/// The search for offsets starts so many times for each group, and alternates so often between cells and
/// offsets.
constexpr int tries_per_group = 8, most_tries = 32, alternations = 6;
/// Offsets nearer than this, in radians, give the same lens.
constexpr double same_offset = 0.5;

int count_for(const LensSpec& lens, Interval count) {
  const double size = std::min(1.0, lens.x.length() / lens.lights.front().medium.wavelength / ample_width);
  return static_cast<int>(std::lerp(count.low, count.high, size));
}

Values pitches_for(const LensSpec& lens, int count) {
  if (lens.pitch) return {*lens.pitch};
  double coarsest = HUGE_VAL;
  for (const LensLight& light : lens.lights) {
    const std::vector<Complex>& layers = light.medium.permittivity;
    const double outer = std::sqrt(std::max({layers.front().real(), layers.back().real(), 1.0}));
    const double sine = std::abs(light.incoming_kx(lens.x.middle())) / light.medium.wavenumber();
    coarsest = std::min(coarsest, coarsest_share * light.medium.wavelength / (outer + sine));
  }
  const double finest =
      std::max(finest_pitch * inner_wavelength(lens), (1 + least_slack) * lens.least.pitch());
  coarsest = std::max(coarsest, (1 + least_slack) * finest);
  Values pitches(count);
  for (int i = 0; i < count; ++i) pitches[i] = finest * std::pow(coarsest / finest, i / (count - 1.0));
  return pitches;
}

Values group_weights(const LensSpec& lens) {
  Values weights;
  double total = 0;
  for (const LensLight& light : lens.lights) total += light.weight;
  for (const LensLight& light : lens.lights) {
    weights.resize(std::max(weights.size(), light.group + 1));
    weights[light.group] += light.weight / total;
  }
  return weights;
}

/// For each light, its weight times its group's phasor. The sizes add up to 1.
LensFactors factors_of(const LensSpec& lens, const std::vector<Complex>& phasors) {
  LensFactors factors;
  double total = 0;
  for (const LensLight& light : lens.lights)
    total += std::abs(factors.emplace_back(light.weight * phasors[light.group]));
  for (Complex& factor : factors) factor /= total;
  return factors;
}

bool are_alike(const LensFactors& a, const LensFactors& b) {
  return std::ranges::equal(
      a, b, [](Complex u, Complex v) { return std::abs(std::arg(u * std::conj(v))) < same_offset; });
}

struct Place {
  double weight = 0;             ///< They add up to 1.
  std::vector<Complex> phasors;  ///< exp(-i delay), for each light.
};

/// One at random in each of equal parts, so that they do not beat with the zones.
std::vector<Place> sample_places(const LensSpec& lens, Draws& draws) {
  const double waves = lens.x.length() / lens.lights.front().medium.wavelength;
  std::vector<Place> places(
      static_cast<std::size_t>(std::min(std::ceil(places_per_wavelength * waves), most_places)));
  const double part = lens.x.length() / static_cast<double>(places.size());
  double total = 0;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const double x = lens.x.low + part * (static_cast<double>(i) + draw_share(draws));
    places[i] = {lens.weight(x), factors_at(lens, LensFactors(lens.lights.size(), 1), x)};
    total += places[i].weight;
  }
  for (Place& place : places) place.weight /= total;
  return places;
}

}  // namespace

bool has_solvable_cells(const LensSpec& lens) {
  return std::ranges::all_of(lens.lights, [&](const LensLight& light) {
    const std::vector<Complex>& layers = light.medium.permittivity;
    const auto carries_light = [&](Side side) {
      return (side == Side::Below ? layers.front() : layers.back()).real() > 0;
    };
    if (!carries_light(light.from) || !carries_light(light.towards)) return false;
    const Setting setting = setting_of(light, lens.x.middle(), light.medium.wavelength / 2, 0);
    return !cell_solver().objection(setting, level) &&
           cell_solver().predict(setting, level, false, 1).unknowns <= most_unknowns;
  });
}

double wall_seconds(const LensSpec& lens) {
  double sum = 0;
  for (const LensLight& light : lens.lights) {
    Setting setting = setting_of(light, lens.x.middle(), 2 * light.medium.wavelength, 1);
    setting.value_count = usual_walls;
    sum += cell_solver().predict(setting, level, true, 1).evaluation_seconds / usual_walls;
  }
  return small_cell_factor * sum;
}

CellSolver::CellSolver(const LensSpec& lens, double x, double period, int order, Store& store) {
  for (const LensLight& light : lens.lights) {
    Setting setting = setting_of(light, x, period, order);
    setting.store = &store;
    setting.poll = [progress = lens.progress] { progress->poll(); };
    lights_.push_back(cell_solver().discretize(std::move(setting), level));
  }
}

std::vector<Complex> CellSolver::amplitudes(const Values& edges) {
  const Edges rows{edges};
  std::vector<Complex> found(lights_.size());
  for (std::size_t light = 0; light < lights_.size(); ++light) {
    Task task{rows, only_light};
    task.score = [&](std::size_t, const std::vector<Complex>& measured) {
      found[light] = measured.front();
      return std::nullopt;
    };
    task.deliver = [](std::size_t, const Answer&) {};
    try {
      std::int64_t hint = 0;
      lights_[light]->solve(task, hint);
    } catch (const RunError&) {
      // A resonance that defeats the solver is of no use to a lens.
      found[light] = 0;
    }
  }
  return found;
}

// Every adjoint source needs the whole sum, so each light's solve waits for the later ones in its middle.
void CellSolver::add_from(std::size_t light, const Edges& edges, std::span<const Complex> factors, Sum& sum) {
  if (light == lights_.size()) return;
  Task task{edges, only_light, true};
  task.score = [&](std::size_t, const std::vector<Complex>& measured) {
    sum.value += factors[light] * measured.front();
    add_from(light + 1, edges, factors, sum);
    return std::vector{factors[light] * std::polar(0.5, -std::arg(sum.value))};
  };
  task.deliver = [&](std::size_t, const Answer& answer) {
    sum.gradient = plus_scaled(std::move(sum.gradient), 1, answer.derivatives.gradient[0]);
  };
  std::int64_t hint = 0;
  lights_[light]->solve(task, hint);
}

CellSolver::Sum CellSolver::sum(const Values& edges, std::span<const Complex> factors) {
  Sum sum{0, Values(edges.size())};
  try {
    add_from(0, {edges}, factors, sum);
  } catch (const RunError&) {
    return {0, Values(edges.size())};
  }
  return sum;
}

std::vector<Complex> factors_at(const LensSpec& lens, const LensFactors& factors, double x) {
  std::vector<Complex> local = factors;
  for (std::size_t c = 0; c < local.size(); ++c) local[c] *= std::polar(1.0, -lens.lights[c].delay(x));
  return local;
}

int UnitCells::count(const LensSpec& lens) {
  return (lens.pitch ? 1 : count_for(lens, pitch_count)) * count_for(lens, width_count);
}

UnitCells::UnitCells(const LensSpec& lens) : lens_(lens) {
  const Values pitches = pitches_for(lens, count_for(lens, pitch_count));
  libraries_.resize(pitches.size());
  lens.progress->report("unit cells", 0);
  parallel_for(std::ssize(pitches), 1, [&](Index i, Index) {
    libraries_[i] = make_library(pitches[i], count_for(lens, width_count), i == 0);
  });
}

UnitCells::Library UnitCells::make_library(double pitch, int widths, bool finest) const {
  Store store(cell_store_bytes);
  CellSolver solver(lens_, lens_.x.middle(), pitch, 0, store);
  Library library{pitch, {}};
  const double cost = cell_pitch_cost * std::pow((pitch - lens_.least.pitch()) / inner_wavelength(lens_), 2);
  for (int i = 0; i < widths; ++i) {
    const double width = std::lerp(lens_.least.width, pitch - lens_.least.gap, i / (widths - 1.0));
    library.cells.push_back({width, cost, solver.amplitudes({-width / 2, width / 2})});
  }
  // Large least sizes cut off both ends of the range of fills, and an empty or a full cell may be nearer.
  if (finest && !lens_.pitch) {
    library.cells.push_back({0, cost + plain_cost, solver.amplitudes({})});
    library.cells.push_back({pitch, cost + plain_cost, solver.amplitudes({-pitch / 2, pitch / 2})});
  }
  return library;
}

void UnitCells::pick(const Library& library, const std::vector<Complex>& wanted, double pitch_penalty,
                     Pick& best) {
  for (const Cell& cell : library.cells) {
    double gain = -pitch_penalty * cell.cost;
    for (std::size_t c = 0; c < wanted.size(); ++c)
      gain +=
          wanted[c].real() * cell.transmissions[c].real() - wanted[c].imag() * cell.transmissions[c].imag();
    if (best.cell == nullptr || gain > best.gain) best = {library.pitch, &cell, gain};
  }
}

std::vector<UnitCells::Offsets> UnitCells::best_offsets(double pitch_penalty) const {
  const std::vector<LensLight>& lights = lens_.lights;
  Draws draws(0);
  const std::vector<Place> places = sample_places(lens_, draws);
  const Values weights = group_weights(lens_);
  const LensFactors plain = factors_of(lens_, std::vector<Complex>(weights.size(), 1));

  // Picks the cells for these phasors, gives their merit, and moves the phasors to the phases that they make.
  const auto alternate = [&](std::vector<Complex>& phasors) {
    const LensFactors factors = factors_of(lens_, phasors);
    std::vector<Complex> sums(weights.size()), wanted(lights.size());
    double cost = 0, mean = 0, weakest = HUGE_VAL;
    for (const Place& place : places) {
      for (std::size_t c = 0; c < lights.size(); ++c) wanted[c] = factors[c] * place.phasors[c];
      Pick best;
      for (const Library& library : libraries_) pick(library, wanted, pitch_penalty, best);
      for (std::size_t c = 0; c < lights.size(); ++c)
        sums[lights[c].group] += place.weight * plain[c] * place.phasors[c] * best.cell->transmissions[c];
      cost += place.weight * pitch_penalty * best.cell->cost;
    }
    for (const Complex sum : sums) mean += std::abs(sum);
    for (std::size_t group = 0; group < sums.size(); ++group) {
      const double amplitude = std::abs(sums[group]) / weights[group];
      weakest = std::min(weakest, amplitude);
      // For `worst`, a group that lags gains weight.
      const double lag = lens_.worst && mean > 0 ? (1 - amplitude / mean) / 2 : 0;
      phasors[group] = std::polar(std::abs(phasors[group]) * std::exp(lag), -std::arg(sums[group]));
    }
    return std::pair{(lens_.worst ? weakest : mean) - cost, Offsets{factors, mean}};
  };

  const int tries = std::min(tries_per_group * static_cast<int>(weights.size()), most_tries);
  std::vector<std::pair<double, Offsets>> found(tries);
  parallel_for(tries, 1, [&](Index start, Index) {
    Draws own(start);
    std::vector<Complex> phasors{std::polar(1.0, 2 * pi * static_cast<double>(start) / tries)};
    while (phasors.size() < weights.size()) phasors.push_back(std::polar(1.0, pi * own.next()));
    for (int round = 0; round < alternations; ++round) {
      if (auto next = alternate(phasors); round == 0 || next.first > found[start].first)
        found[start] = std::move(next);
    }
  });
  std::ranges::stable_sort(found, std::greater(), &std::pair<double, Offsets>::first);
  std::vector<Offsets> distinct;
  for (const auto& each : found) {
    const auto repeats = [&](const Offsets& known) { return are_alike(known.factors, each.second.factors); };
    if (std::ranges::none_of(distinct, repeats)) distinct.push_back(each.second);
  }
  return distinct;
}

UnitCells::Layout UnitCells::lay_out(const Wanted& wanted, Interval x, double pitch_penalty) const {
  Layout layout{{}, x.low};
  Values& edges = layout.edges;
  while (layout.end == x.low || layout.end + libraries_.front().pitch / 2 < x.high) {
    Pick best;
    for (const Library& library : libraries_)
      pick(library, wanted(layout.end + library.pitch / 2), pitch_penalty, best);
    const double pitch = best.pitch, width = best.cell->width;
    const double left = layout.end + (pitch - width) / 2;
    layout.end += pitch;
    if (width == 0) continue;
    // A full cell joins a neighbour that it would leave too narrow a gap.
    if (!lens_.pitch && !edges.empty() && left - edges.back() < (1 - least_slack) * lens_.least.gap) {
      edges.back() = left + width;
    } else {
      edges.insert(edges.end(), {left, left + width});
    }
  }
  return layout;
}

}  // namespace colonnade
