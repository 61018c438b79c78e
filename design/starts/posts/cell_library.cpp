#include "design/starts/posts/cell_library.hpp"

#include <algorithm>
#include <bitset>

#include "colonnade/errors.hpp"
#include "design/fidelity.hpp"
#include "parametrizations/posts/post_region.hpp"
#include "solver/interface/store.hpp"

namespace colonnade {
namespace {

/// Posts turn the phase once or twice over their range, so the phase of neighbouring cells differs by about a
/// tenth of a radian. A resonance that is too narrow to show among them meets few posts of a lens.
constexpr int library_steps = 64;
/// Between two cells, whose amplitudes are interpolated.
constexpr int finer_steps = 16;
/// What the cells have in common: the modes across the thickness, and the sums over the lattice.
constexpr double library_bytes = 5e7;
/// Of the logarithm of the amplitude. Without a resonance its steps from cell to cell differ by far less.
constexpr double resonant_bend = 0.2;
/// As a share of the median cell's efficiency. A cell that sends on less is in a resonance's dip.
constexpr double resonant_dip = 0.5;
/// A turn of phase is covered once each of so many equal parts of it has a cell.
constexpr int turn_parts = 32;

Setting cell_setting(const Problem& problem, std::size_t which, std::size_t region, const SpaceWave& wave,
                     Side towards) {
  const PostRegion& posts = PostRegion::of(problem.regions[region]);
  Setting setting = setting_of(problem, {which});
  // The scene has the fixed posts first.
  PostGroup group = setting.scene.posts[problem.posts.size() + region];
  const double widest = posts.rules.sizes.high;
  group.posts = std::make_shared<const std::vector<Post>>(1, Post{{}, widest, widest});
  group.least_share = 1;
  setting.scene.posts = {group};
  setting.ends.cell = posts.sites.lattice().vectors();
  const Jones jones = wave.polarization.value_or(Jones{1, 0});
  setting.lights = {
      {SpaceSource(SpaceWave{wave.angle, wave.azimuth, wave.from, jones}),
       nullptr,
       {CrossedOrder{0, 0, towards, jones[0], jones[1]},
        CrossedOrder{0, 0, towards == Side::Above ? Side::Below : Side::Above, jones[0], jones[1]}}}};
  setting.value_count = 1;
  // A start does not change with the accuracy to which it is then solved.
  setting.accuracy = default_accuracy;
  setting.team = &lone_process;
  return setting;
}

std::vector<bool> find_resonant(const std::vector<LibraryCell>& library) {
  std::vector<double> efficiencies;
  for (const LibraryCell& cell : library) efficiencies.push_back(std::norm(cell.amplitude));
  std::ranges::sort(efficiencies);
  const double median = efficiencies[efficiencies.size() / 2];
  std::vector<bool> resonant(library.size());
  for (std::size_t i = 0; i < library.size(); ++i) {
    const Complex own = library[i].amplitude;
    const bool is_inner = i > 0 && i + 1 < library.size();
    const double bend =
        is_inner ? std::abs(std::log(library[i - 1].amplitude * library[i + 1].amplitude / (own * own))) : 0;
    resonant[i] = !(bend <= resonant_bend) || !(std::norm(own) > resonant_dip * median);
  }
  return resonant;
}

/// From the narrowest up, until their phases cover a turn.
std::vector<LibraryCell> usable_cells(const std::vector<LibraryCell>& library) {
  const std::vector<bool> resonant = find_resonant(library);
  std::vector<LibraryCell> usable;
  std::bitset<turn_parts> covered;
  for (std::size_t i = 0; i < library.size() && !covered.all(); ++i) {
    if (resonant[i]) continue;
    const bool joins = i + 1 < library.size() && !resonant[i + 1];
    const LibraryCell &own = library[i], &next = library[joins ? i + 1 : i];
    for (int step = 0; step < (joins ? finer_steps : 1) && !covered.all(); ++step) {
      const double share = static_cast<double>(step) / finer_steps;
      const Complex amplitude = own.amplitude * std::pow(next.amplitude / own.amplitude, share);
      usable.push_back({std::lerp(own.diameter, next.diameter, share), amplitude,
                        std::lerp(own.astray, next.astray, share)});
      covered.set(static_cast<std::size_t>((std::arg(amplitude) / (2 * pi) + 1) * turn_parts) % turn_parts);
    }
  }
  return usable.empty() ? library : usable;
}

}  // namespace

std::vector<LibraryCell> solve_cells(const Problem& problem, std::size_t which, std::size_t region,
                                     const SpaceWave& wave, Side towards, const StartProgress& progress) {
  Store own_store(library_bytes);
  Setting setting = cell_setting(problem, which, region, wave, towards);
  if (setting.store == nullptr) setting.store = &own_store;
  setting.poll = [&] { progress.poll(); };
  const Solver& solver = *problem.solver.chosen;
  const double level = solver.default_level(setting);
  if (const auto reason = solver.objection(setting, level))
    throw InputError("the lens start cannot solve its unit cells: " + *reason);
  const auto cells = solver.discretize(std::move(setting), level);
  const Interval sizes = PostRegion::of(problem.regions[region]).rules.sizes;
  std::vector<LibraryCell> library;
  std::int64_t hint = 0;
  for (int step = 0; step <= library_steps; ++step) {
    const double share = static_cast<double>(step) / library_steps;
    progress.report("unit cells", share);
    LibraryCell& cell = library.emplace_back(LibraryCell{std::lerp(sizes.low, sizes.high, share), {}});
    const DesignValues values{{cell.diameter}};
    const std::size_t only = 0;
    Task task{values, {&only, 1}};
    task.score = [&](std::size_t, const std::vector<Complex>& amplitudes) {
      cell.amplitude = amplitudes[0];
      cell.astray = std::norm(amplitudes[1]);
      return std::optional<std::vector<Complex>>();
    };
    task.deliver = [](std::size_t, const Answer&) {};
    cells->solve(task, hint);
  }
  return library;
}

double cell_seconds(const Problem& problem, std::size_t which, std::size_t region) {
  const Setting setting = cell_setting(problem, which, region, {}, Side::Above);
  const Solver& solver = *problem.solver.chosen;
  const Cost cost = solver.predict(setting, solver.default_level(setting), false, library_steps + 1);
  return cost.setup_seconds + (library_steps + 1) * cost.evaluation_seconds;
}

std::vector<LibraryCell> cells_by_phase(const std::vector<LibraryCell>& library, int phases) {
  const std::vector<LibraryCell> usable = usable_cells(library);
  std::vector<LibraryCell> chosen;
  for (int i = 0; i < phases; ++i) {
    const Complex wanted = std::polar(1.0, 2 * pi * i / phases);
    chosen.push_back(std::ranges::max(usable, {}, [&](const LibraryCell& cell) {
      const double kept = 1 - cell.astray;
      return kept * kept * (cell.amplitude.real() * wanted.real() + cell.amplitude.imag() * wanted.imag());
    }));
  }
  return chosen;
}

}  // namespace colonnade
