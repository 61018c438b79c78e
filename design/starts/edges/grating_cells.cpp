#include "design/starts/edges/grating_cells.hpp"

#include <algorithm>
#include <cmath>

#include "design/engine.hpp"
#include "design/starts/edges/row_start.hpp"
#include "solver/background/green/modes.hpp"

namespace colonnade {
namespace {

/// A grating that sends light nearly straight out also reflects the mode, which would hide its leak. So cells
/// are measured with at least this wavenumber along u, over the vacuum's.
constexpr double least_tilt = 0.2;
/// Under this, the beam lies within the band that a grating reflects.
constexpr double straight_tilt = 0.04;
/// The cells of the gratings that give t, which are also solved with one more and one less, and of the
/// grating that gives a.
constexpr int short_count = 6, long_count = 16;
/// A cell's delay sets its pitch, and the pitch changes the delay. They are iterated until that change is
/// under so many radians.
constexpr double settled_delay = 0.03;
constexpr int most_passes = 4;
/// As shares of the bare mode's pitch: the step between the widths that are measured, and the width at which
/// the stagger is first sought, which is half of the one that leaks most.
constexpr double width_step = 1.0 / 16, middling_width = 0.25;
/// A later row is tried at so many shifts. A search then moves its width and shift up to so many times, and
/// halves its step when no neighbour is better.
constexpr int shifts_tried = 8, most_moves = 5;
/// The spacings of triplets, as shares of the pitch. At a quarter they leak as much as one pillar, and at a
/// third nothing.
constexpr double triplet_spacings[] = {0.275, 0.295, 0.315};
/// A long grating that passes more of the power than this shows its leak better than the short ones do.
constexpr double weak_grating = 0.2;
/// A cell that would need more than so many of the bare mode's pitches has lost the mode.
constexpr double longest_pitch = 2;

/// About how many gratings are solved: for the first row, and for the stagger of each further one.
constexpr double solves_for_one_row = 100, solves_for_stagger = 1000;
/// Most of them are short: this share of the longest, on average.
constexpr double usual_length = 0.4;

double usual_solves(std::size_t rows) {
  return solves_for_one_row + solves_for_stagger * static_cast<double>(rows - 1);
}

/// Keeps the amplitudes that it is shown.
class AmplitudeRecorder : public Objective {
 public:
  AmplitudeRecorder(std::vector<Measurement> measurements, std::vector<Complex>& amplitudes)
      : measurements_(std::move(measurements)), amplitudes_(amplitudes) {}
  std::vector<Measurement> measurements(const Context& /*context*/) const override { return measurements_; }
  Score score(const Context& /*context*/, const std::vector<Complex>& amplitudes) const override {
    amplitudes_ = amplitudes;
    return {0, std::vector<Complex>(amplitudes.size())};
  }

 private:
  std::vector<Measurement> measurements_;
  std::vector<Complex>& amplitudes_;
};

double nearest_turn(double phase, double near) {
  return near + std::remainder(phase - near, 2 * pi);
}

class CellMeter {
 public:
  CellMeter(const Problem& problem, StartRegions rows, const Coupling& coupling,
            const StartProgress& progress)
      : rows_(rows),
        sign_(coupling.sign()),
        padded_gap_(spacing_of(problem, rows.front()).padded().gap),
        problem_(problem),
        progress_(progress) {
    const auto [mode_wavenumber, beam_wavenumber] = wavenumbers_of(problem, coupling);
    const Case& given = problem.cases[coupling.which];
    const Medium medium = medium_of(problem, given);
    const double outer = wavenumber_beyond(medium, coupling.beam.from);
    const double along = std::copysign(std::max(std::abs(beam_wavenumber), least_tilt * medium.wavenumber()),
                                       beam_wavenumber == 0 ? 1 : beam_wavenumber);
    beta_ = mode_wavenumber;
    mismatch_ = mode_wavenumber - along;
    // The cells' reflections add up more, the straighter the beam.
    reflection_weight_ = std::pow(along / std::max(std::abs(beam_wavenumber), std::abs(along) / 2), 2);
    const double angle = std::asin(std::clamp(sign_ * along / outer, -1.0, 1.0)) / radians(1);
    const std::vector<Measurement> measurements{
        ModeAmplitude{coupling.mode.order, sign_ > 0 ? End::Right : End::Left},
        FarField{coupling.beam.from == Side::Above ? angle : 180 - angle},
        ModeAmplitude{coupling.mode.order, coupling.mode.from}};
    problem_.cases = {Case{given.wavelength, given.polarization, coupling.mode,
                           std::make_shared<AmplitudeRecorder>(measurements, amplitudes_)}};

    const Interval x = rows.front().x;
    first_ = sign_ > 0 ? x.low : -x.high;
    const double last = first_ + (long_count + 4) * longest_pitch * bare_pitch();
    problem_.regions.clear();
    for (const StartRegion& row : rows) {
      DesignRegion& region = problem_.regions.emplace_back(problem.regions[row.index]);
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
  double pitch(const GratingCell& cell) const { return cell.pitch(mismatch_); }

  /// The delay of a cell by itself, which is near enough to keep the first grating's pitch clear of that
  /// reflection.
  double lone_delay(GratingCell cell) {
    space_pair(cell);
    return std::arg(solve(cell, bare_pitch(), 1).passing);
  }

  /// The cell's own figures are the first guess. Nothing if it breaks a rule at the pitch that it needs, or
  /// if the time is up and there is a cell to go on with.
  std::optional<GratingCell> measure(GratingCell cell) {
    if (has_cell_ && progress_.is_out_of_time()) return {};
    for (int pass = 0; pass < most_passes; ++pass) {
      const double guess = cell.delay;
      space_pair(cell);
      if (!fits(cell) || !measure_transmission(cell)) return {};
      if (std::abs(cell.delay - guess) < settled_delay) break;
    }
    space_pair(cell);
    if (!fits(cell)) return {};
    const double period = pitch(cell);
    const auto [passing, radiated, reflected] = solve(cell, period, long_count);
    if (std::norm(passing) > weak_grating)
      cell.transmission = std::pow(std::norm(passing) / (1 - std::norm(reflected)), 0.5 / long_count);
    if (!(cell.transmission < 1)) return {};
    Complex arriving = 0;
    for (int j = 0; j < long_count; ++j)
      arriving += std::polar(std::pow(cell.transmission, j), j * cell.delay + mismatch_ * centre(period, j));
    // A grating that begins gently reflects nothing, so only what has leaked counts.
    const double leaked = 1 - std::norm(passing) - std::norm(reflected);
    cell.emission =
        std::abs(radiated / arriving) * std::sqrt((1 - std::pow(cell.transmission, 2 * long_count)) / leaked);
    cell.emission_phase = nearest_turn(std::arg(radiated / arriving), cell.emission_phase);
    cell.merit = cell.emission * cell.emission / (period * (1 - cell.transmission * cell.transmission)) *
                 std::pow(1 - std::norm(reflected), reflection_weight_);
    if (!std::isfinite(cell.merit)) return {};
    has_cell_ = true;
    return cell;
  }

  /// Takes the changed cell in place of the best one, if it has more merit.
  bool improve(GratingCell& best, std::size_t row, double widening, double shift) {
    GratingCell changed = best;
    changed.widths[row] = std::max(changed.widths[row] + widening, rows_[row].min_width);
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
    const double nearest = cell.widths.front() + padded_gap_;
    cell.spacing = std::max((pi - cell.delay) / (2 * beta_), nearest);
  }

  /// Whatever its ends reflect, a grating of n cells passes an amplitude T_n with
  ///     1 / T_(n-1) + 1 / T_(n+1) = (q + 1 / q) / T_n,        q = t exp(i beta pitch).
  bool measure_transmission(GratingCell& cell) {
    const double period = pitch(cell);
    const Complex bare = std::polar(1.0, beta_ * period), middle = solve(cell, period, short_count).passing;
    const Complex cosine = (middle / solve(cell, period, short_count - 1).passing * bare +
                            middle / solve(cell, period, short_count + 1).passing / bare) /
                           2.0;
    // The other root is the wave that goes back.
    Complex q = cosine + std::sqrt(cosine * cosine - 1.0);
    const Complex expected = bare * std::polar(1.0, cell.delay);
    if (std::abs(1.0 / q - expected) < std::abs(q - expected)) q = 1.0 / q;
    cell.transmission = std::min(std::abs(q), 1 / std::abs(q));
    cell.delay = nearest_turn(std::arg(q / bare), cell.delay);
    return std::isfinite(cell.delay);
  }

  bool fits(const GratingCell& cell) const {
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const double room = cell.copies > 1
                              ? std::min(cell.spacing, pitch(cell) - (cell.copies - 1) * cell.spacing)
                              : pitch(cell);
      if (cell.widths[row] + rows_[row].min_gap > room || std::abs(cell.shifts[row]) > pitch(cell))
        return false;
    }
    return pitch(cell) <= longest_pitch * bare_pitch();
  }

  double centre(double period, int cell) const { return first_ + (cell + 2) * period; }

  /// Those of the mode behind the grating, of the far field, and of the reflected mode.
  struct Amplitudes {
    Complex passing, radiated, reflected;
  };
  Amplitudes solve(const GratingCell& cell, double period, int count) {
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
    progress_.report("the grating's cells", ++solves_ / usual_solves(rows_.size()));
    if (!engine_) engine_.emplace(problem_, base_fidelity(problem_));
    engine_->evaluate(edges);
    return {amplitudes_[0], amplitudes_[1], amplitudes_[2]};
  }

  StartRegions rows_;
  double sign_, padded_gap_, beta_ = 0, mismatch_ = 0, reflection_weight_ = 1, first_ = 0;
  std::vector<Complex> amplitudes_;
  Problem problem_;
  std::optional<Engine> engine_;
  const StartProgress& progress_;
  double solves_ = 0;
  bool has_cell_ = false;
};

/// A cell of equal widths, with each later row at the best of all its shifts.
std::optional<GratingCell> first_cell(CellMeter& meter, StartRegions rows, double width, int copies) {
  GratingCell cell{{}, std::vector<double>(rows.size())};
  for (const StartRegion& row : rows) cell.widths.push_back(std::max(width, row.min_width));
  cell.copies = copies;
  cell.delay = meter.lone_delay(cell);
  std::optional<GratingCell> best = meter.measure(cell);
  for (std::size_t row = 1; best && row < rows.size(); ++row) {
    cell = *best;
    for (int i = 1; i < shifts_tried; ++i) {
      cell.shifts[row] = meter.pitch(cell) * std::remainder(static_cast<double>(i) / shifts_tried, 1);
      cell.delay = nearest_turn(meter.lone_delay(cell), cell.delay);
      const std::optional<GratingCell> other = meter.measure(cell);
      if (other && other->merit > best->merit) best = other;
    }
  }
  if (best) meter.stagger(*best);
  return best;
}

}  // namespace

Wavenumbers wavenumbers_of(const Problem& problem, const Coupling& coupling) {
  const Medium medium = medium_of(problem, problem.cases[coupling.which]);
  return {medium.wavenumber() * find_mode(medium, coupling.mode.order).effective_index.real(),
          -coupling.sign() * wavenumber_beyond(medium, coupling.beam.from) * std::sin(coupling.beam.angle)};
}

double measuring_seconds(const Problem& problem, StartRegions rows, const Coupling& coupling) {
  const StartProgress progress;
  return usual_length * usual_solves(rows.size()) *
         CellMeter(problem, rows, coupling, progress).seconds_per_solve();
}

std::vector<GratingCell> measure_cells(const Problem& problem, StartRegions rows, const Coupling& coupling,
                                       const StartProgress& progress) {
  CellMeter meter(problem, rows, coupling, progress);
  if (!(meter.bare_pitch() > 0)) return {};
  std::optional<GratingCell> middle;
  // Where the beam is straight, the reflections of all cells add up. A second row can cancel them itself.
  const double straight = straight_tilt * 2 * pi / problem.cases[coupling.which].wavelength;
  if (rows.size() == 1 && std::abs(wavenumbers_of(problem, coupling).beam) < straight)
    middle = first_cell(meter, rows, 0, 2);
  if (!middle) middle = first_cell(meter, rows, middling_width * meter.bare_pitch(), 1);
  if (!middle) middle = first_cell(meter, rows, 0, 1);
  if (!middle) return {};

  const double step = width_step * meter.bare_pitch() / (middle->copies * middle->copies),
               least = rows.front().min_width;
  const auto resized = [&](GratingCell cell, double width) {
    const double ratio = width / cell.widths.front();
    for (std::size_t row = 0; row < rows.size(); ++row)
      cell.widths[row] = std::max(ratio * cell.widths[row], rows[row].min_width);
    cell.widths.front() = width;
    cell.delay *= ratio;
    std::optional<GratingCell> measured = meter.measure(cell);
    if (measured) meter.stagger(*measured);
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
    triplet.spacing = spacing * meter.pitch(triplet);
    const std::optional<GratingCell> cell = meter.measure(triplet);
    if (cell && cell->emission < cells.back().emission) cells.push_back(*cell);
  }
  std::ranges::reverse(cells);
  while (const std::optional<GratingCell> cell = resized(cells.back(), cells.back().widths.front() + step)) {
    if (cell->emission <= cells.back().emission) break;
    cells.push_back(*cell);
  }
  return cells;
}

}  // namespace colonnade
