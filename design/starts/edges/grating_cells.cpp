#include "design/starts/edges/grating_cells.hpp"

#include <algorithm>
#include <cmath>

#include "design/engine.hpp"
#include "solver/background/green/modes.hpp"

namespace colonnade {
namespace {

/// A grating that sends light nearly straight out also reflects the mode, which would hide its leak. So cells
/// are measured with at least this wavenumber along u, over the vacuum's.
constexpr double least_tilt = 0.2;
/// Under this, the beam lies within the band that a grating reflects.
constexpr double straight_tilt = 0.04;
/// Of the gratings that give t, which have one cell more and one less too, and of the one that gives a.
constexpr int short_count = 6, long_count = 16;
/// A cell's delay sets its pitch, and the pitch changes the delay a little. In radians: what counts as none.
constexpr double settled_delay = 0.03;
constexpr int most_passes = 4;
/// Of the bare mode's pitch: the step between the widths that are measured.
constexpr double width_step = 1.0 / 16;
/// Of that pitch: the width at which the stagger is first sought, and so many shifts of each later row.
constexpr double middling_width = 0.25;
constexpr int shifts_tried = 8;
/// Of the search for a later row's width and shift, which halves its step when no neighbour is better.
constexpr int most_moves = 5;
/// Of the pitch: the spacings of triplets. At a quarter they leak as much as one pillar.
constexpr double triplet_spacings[] = {0.275, 0.295, 0.315};
/// A long grating that passes more of the power than this shows its leak better than the short ones do.
constexpr double weak_grating = 0.2;
/// Of the bare mode's pitch. A cell that would need a longer one has lost the mode.
constexpr double longest_pitch = 2;

/// About how many gratings are solved: for the first row, and for the stagger of each further one.
constexpr double solves_for_one_row = 100, solves_for_stagger = 1000;
/// Most of them are short: this share of the longest, on average.
constexpr double usual_length = 0.4;

double usual_solves(std::size_t rows) {
  return solves_for_one_row + solves_for_stagger * static_cast<double>(rows - 1);
}

/// Of the half-space that the beam is in.
double outer_wavenumber(const Medium& medium, const GaussianBeam& beam) {
  const Complex outer = beam.from == Side::Above ? medium.permittivity.back() : medium.permittivity.front();
  return medium.wavenumber() * std::sqrt(outer).real();
}

/// Keeps the amplitudes that it is shown.
class Listener : public Objective {
 public:
  Listener(std::vector<Measurement> measurements, std::vector<Complex>& heard)
      : measurements_(std::move(measurements)), heard_(heard) {}
  std::vector<Measurement> measurements(const Context& /*context*/) const override { return measurements_; }
  Score score(const Context& /*context*/, const std::vector<Complex>& amplitudes) const override {
    heard_ = amplitudes;
    return {0, std::vector<Complex>(amplitudes.size())};
  }

 private:
  std::vector<Measurement> measurements_;
  std::vector<Complex>& heard_;
};

double nearest_turn(double phase, double near) {
  return near + std::remainder(phase - near, 2 * pi);
}

class CellBench {
 public:
  CellBench(const Problem& problem, std::span<const StartRow> rows, const Coupling& coupling,
            const StartWatch& watch)
      : rows_(rows), sign_(coupling.sign()), problem_(problem), watch_(watch) {
    const auto [mode_wavenumber, beam_wavenumber] = wavenumbers_of(problem, coupling);
    const Case& given = problem.cases[coupling.which];
    const Medium medium = medium_of(problem, given);
    const double outer = outer_wavenumber(medium, coupling.beam);
    const double along = std::copysign(std::max(std::abs(beam_wavenumber), least_tilt * medium.wavenumber()),
                                       beam_wavenumber == 0 ? 1 : beam_wavenumber);
    beta_ = mode_wavenumber;
    mismatch_ = mode_wavenumber - along;
    // The cells' reflections add up more, the straighter the beam.
    echo_weight_ = std::pow(along / std::max(std::abs(beam_wavenumber), std::abs(along) / 2), 2);
    const double angle = std::asin(std::clamp(sign_ * along / outer, -1.0, 1.0)) / radians(1);
    const std::vector<Measurement> measurements{
        ModeAmplitude{coupling.mode.order, sign_ > 0 ? End::Right : End::Left},
        FarField{coupling.beam.from == Side::Above ? angle : 180 - angle},
        ModeAmplitude{coupling.mode.order, coupling.mode.from}};
    problem_.cases = {Case{given.wavelength, given.polarization, coupling.mode,
                           std::make_shared<Listener>(measurements, heard_)}};

    const Interval x = problem.regions[rows.front().region].x;
    first_ = sign_ > 0 ? x.low : -x.high;
    const double last = first_ + (long_count + 4) * longest_pitch * bare_pitch();
    problem_.regions.clear();
    for (const StartRow& row : rows) {
      DesignRegion& region = problem_.regions.emplace_back(problem.regions[row.region]);
      region.x = sign_ > 0 ? Interval{first_, last} : Interval{-last, -first_};
      region.placement = region.placement->upright();
      region.start_size = std::size_t{2} * long_count;
    }
    problem_.mirror = false;
    problem_.team = &lone_process;
    problem_.solver = {};
    problem_.solver.chosen = &fastest_solver(problem_, 1);
  }

  double seconds_per_solve() const {
    return predict_cost(problem_, base_fidelity(problem_), false).evaluation_seconds;
  }

  double bare_pitch() const { return 2 * pi / mismatch_; }
  double pitch(const GratingCell& cell) const { return (2 * pi - cell.delay) / mismatch_; }

  /// Of a cell by itself, which is near enough to keep the first grating's pitch clear of that reflection.
  double lone_delay(GratingCell cell) {
    space_pair(cell);
    return std::arg(solve(cell, bare_pitch(), 1)[0]);
  }

  /// The cell's own figures are the first guess. Nothing if it breaks a rule at the pitch that it needs, or
  /// if the time is up and there is a cell to go on with.
  std::optional<GratingCell> measure(GratingCell cell) {
    if (has_cell_ && watch_.spent() >= 1) return {};
    for (int pass = 0; pass < most_passes; ++pass) {
      const double guess = cell.delay;
      space_pair(cell);
      if (!fits(cell) || !measure_passage(cell)) return {};
      if (std::abs(cell.delay - guess) < settled_delay) break;
    }
    space_pair(cell);
    if (!fits(cell)) return {};
    const double period = pitch(cell);
    const std::vector<Complex> heard = solve(cell, period, long_count);
    if (std::norm(heard[0]) > weak_grating)
      cell.passed = std::pow(std::norm(heard[0]) / (1 - std::norm(heard[2])), 0.5 / long_count);
    if (!(cell.passed < 1)) return {};
    Complex arriving = 0;
    for (int j = 0; j < long_count; ++j)
      arriving += std::polar(std::pow(cell.passed, j), j * cell.delay + mismatch_ * centre(period, j));
    // A grating that begins gently reflects nothing, so only what has leaked counts.
    const double leaked = 1 - std::norm(heard[0]) - std::norm(heard[2]);
    cell.sent =
        std::abs(heard[1] / arriving) * std::sqrt((1 - std::pow(cell.passed, 2 * long_count)) / leaked);
    cell.sent_phase = nearest_turn(std::arg(heard[1] / arriving), cell.sent_phase);
    cell.merit = cell.sent * cell.sent / (period * (1 - cell.passed * cell.passed)) *
                 std::pow(1 - std::norm(heard[2]), echo_weight_);
    if (!std::isfinite(cell.merit)) return {};
    has_cell_ = true;
    return cell;
  }

  /// Takes the changed cell in place of the best one, if it has more merit.
  bool improve(GratingCell& best, std::size_t row, double widening, double shift) {
    GratingCell changed = best;
    changed.widths[row] = std::max(changed.widths[row] + widening, rows_[row].rules.spacing.least().width);
    changed.shifts[row] += shift;
    if (changed.widths == best.widths && shift == 0) return false;
    const std::optional<GratingCell> measured = measure(changed);
    if (!measured || measured->merit <= best.merit) return false;
    best = *measured;
    return true;
  }

  /// Seeks the later rows' widths and shifts nearby.
  void stagger(GratingCell& cell) {
    for (std::size_t row = 1; row < rows_.size(); ++row) {
      double step = width_step * bare_pitch();
      for (int move = 0; move < most_moves; ++move) {
        const bool widened = improve(cell, row, step, 0) || improve(cell, row, -step, 0);
        const bool shifted = improve(cell, row, 0, step / 2) || improve(cell, row, 0, -step / 2);
        if (!widened && !shifted) step /= 2;
        if (step < width_step * bare_pitch() / 3) break;
      }
    }
  }

 private:
  /// As near to a quarter of a wave as the rules allow.
  void space_pair(GratingCell& cell) const {
    if (cell.copies != 2) return;
    const double nearest = cell.widths.front() + rows_.front().rules.spacing.padded().gap;
    cell.spacing = std::max((pi - cell.delay) / (2 * beta_), nearest);
  }

  /// Whatever its ends reflect, a grating of n cells passes an amplitude T_n with
  ///     1 / T_(n-1) + 1 / T_(n+1) = (q + 1 / q) / T_n,        q = t exp(i beta pitch).
  bool measure_passage(GratingCell& cell) {
    const double period = pitch(cell);
    const Complex bare = std::polar(1.0, beta_ * period), middle = solve(cell, period, short_count)[0];
    const Complex cosine = (middle / solve(cell, period, short_count - 1)[0] * bare +
                            middle / solve(cell, period, short_count + 1)[0] / bare) /
                           2.0;
    // The other root is the wave that goes back.
    Complex q = cosine + std::sqrt(cosine * cosine - 1.0);
    const Complex expected = bare * std::polar(1.0, cell.delay);
    if (std::abs(1.0 / q - expected) < std::abs(q - expected)) q = 1.0 / q;
    cell.passed = std::min(std::abs(q), 1 / std::abs(q));
    cell.delay = nearest_turn(std::arg(q / bare), cell.delay);
    return std::isfinite(cell.delay);
  }

  bool fits(const GratingCell& cell) const {
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const double room = cell.copies > 1
                              ? std::min(cell.spacing, pitch(cell) - (cell.copies - 1) * cell.spacing)
                              : pitch(cell);
      if (cell.widths[row] + rows_[row].rules.spacing.least().gap > room ||
          std::abs(cell.shifts[row]) > pitch(cell))
        return false;
    }
    return pitch(cell) <= longest_pitch * bare_pitch();
  }

  double centre(double period, int cell) const { return first_ + (cell + 2) * period; }

  /// The amplitudes of the mode behind the grating, of the far field, and of the reflected mode.
  std::vector<Complex> solve(const GratingCell& cell, double period, int count) {
    Edges edges(rows_.size());
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      for (int j = 0; j < count; ++j) {
        for (const Interval pillar : cell.pillars(row)) {
          for (const double edge : {pillar.low, pillar.high})
            edges[row].push_back(sign_ * (centre(period, j) + edge));
        }
      }
      std::ranges::sort(edges[row]);
    }
    watch_.report("the grating's cells", ++solves_ / usual_solves(rows_.size()));
    if (!engine_) engine_.emplace(problem_, base_fidelity(problem_));
    engine_->evaluate(edges);
    return heard_;
  }

  std::span<const StartRow> rows_;
  double sign_, beta_ = 0, mismatch_ = 0, echo_weight_ = 1, first_ = 0;
  std::vector<Complex> heard_;
  Problem problem_;
  std::optional<Engine> engine_;
  const StartWatch& watch_;
  double solves_ = 0;
  bool has_cell_ = false;
};

/// Of equal widths, with each later row at the best of all its shifts.
std::optional<GratingCell> first_cell(CellBench& bench, std::span<const StartRow> rows, double width,
                                      int copies) {
  GratingCell cell{{}, std::vector<double>(rows.size())};
  for (const StartRow& row : rows) cell.widths.push_back(std::max(width, row.rules.spacing.least().width));
  cell.copies = copies;
  cell.delay = bench.lone_delay(cell);
  std::optional<GratingCell> best = bench.measure(cell);
  for (std::size_t row = 1; best && row < rows.size(); ++row) {
    cell = *best;
    for (int i = 1; i < shifts_tried; ++i) {
      cell.shifts[row] = bench.pitch(cell) * std::remainder(static_cast<double>(i) / shifts_tried, 1);
      cell.delay = nearest_turn(bench.lone_delay(cell), cell.delay);
      const std::optional<GratingCell> other = bench.measure(cell);
      if (other && other->merit > best->merit) best = other;
    }
  }
  if (best) bench.stagger(*best);
  return best;
}

}  // namespace

std::vector<Interval> GratingCell::pillars(std::size_t row) const {
  std::vector<Interval> all;
  for (int copy = 0; copy < copies; ++copy) {
    const double centre = shifts[row] + (copy - (copies - 1) / 2.0) * spacing;
    all.push_back({centre - widths[row] / 2, centre + widths[row] / 2});
  }
  return all;
}

Wavenumbers wavenumbers_of(const Problem& problem, const Coupling& coupling) {
  const Medium medium = medium_of(problem, problem.cases[coupling.which]);
  return {medium.wavenumber() * find_mode(medium, coupling.mode.order).effective_index.real(),
          -coupling.sign() * outer_wavenumber(medium, coupling.beam) * std::sin(coupling.beam.angle)};
}

double measuring_seconds(const Problem& problem, std::span<const StartRow> rows, const Coupling& coupling) {
  const StartWatch watch;
  return usual_length * usual_solves(rows.size()) *
         CellBench(problem, rows, coupling, watch).seconds_per_solve();
}

std::vector<GratingCell> measure_cells(const Problem& problem, std::span<const StartRow> rows,
                                       const Coupling& coupling, const StartWatch& watch) {
  CellBench bench(problem, rows, coupling, watch);
  if (!(bench.bare_pitch() > 0)) return {};
  std::optional<GratingCell> middle;
  // Where the beam is straight, the reflections of all cells add up. A second row can cancel them itself.
  const double straight = straight_tilt * 2 * pi / problem.cases[coupling.which].wavelength;
  if (rows.size() == 1 && std::abs(wavenumbers_of(problem, coupling).beam) < straight)
    middle = first_cell(bench, rows, 0, 2);
  if (!middle) middle = first_cell(bench, rows, middling_width * bench.bare_pitch(), 1);
  if (!middle) middle = first_cell(bench, rows, 0, 1);
  if (!middle) return {};

  const double step = width_step * bench.bare_pitch() / (middle->copies * middle->copies),
               least = rows.front().rules.spacing.least().width;
  const auto resized = [&](GratingCell cell, double width) {
    const double ratio = width / cell.widths.front();
    for (std::size_t row = 0; row < rows.size(); ++row)
      cell.widths[row] = std::max(ratio * cell.widths[row], rows[row].rules.spacing.least().width);
    cell.widths.front() = width;
    cell.delay *= ratio;
    std::optional<GratingCell> measured = bench.measure(cell);
    if (measured) bench.stagger(*measured);
    return measured;
  };
  std::vector<GratingCell> cells{*middle};
  while (cells.back().widths.front() > least) {
    const double width = cells.back().widths.front();
    // The leak goes as the square of a narrow width, so those are measured more closely.
    const std::optional<GratingCell> cell = resized(cells.back(), std::max({width - step, width / 2, least}));
    if (!cell) break;
    cells.push_back(*cell);
  }
  GratingCell triplet = cells.back();
  triplet.copies = 3;
  triplet.delay *= 3;
  for (const double spacing : triplet_spacings) {
    if (middle->copies > 1) break;
    triplet.spacing = spacing * bench.pitch(triplet);
    const std::optional<GratingCell> cell = bench.measure(triplet);
    if (cell && cell->sent < cells.back().sent) cells.push_back(*cell);
  }
  std::ranges::reverse(cells);
  while (const std::optional<GratingCell> cell = resized(cells.back(), cells.back().widths.front() + step)) {
    if (cell->sent <= cells.back().sent) break;
    cells.push_back(*cell);
  }
  return cells;
}

}  // namespace colonnade
