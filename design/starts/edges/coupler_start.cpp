// The `coupler` start. With t and a of grating_cells.hpp, and g the beam's field in the waveguide, a grating
// couples the amplitude
//     sum over cells j of   a_j g(u_j) exp(i beta u_j) t_0 ... t_(j-1).
// It is apodized by choosing the cells that make the sum of those terms' sizes largest, and phase-matched by
// placing each where its term has the phase of the first.
// Rows that lie over one another are staggered, so that they send the light towards the beam alone.

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/draws.hpp"
#include "design/geometry.hpp"
#include "design/starts/edges/grating_cells.hpp"
#include "design/starts/edges/row_start.hpp"

namespace colonnade {
namespace {

/// So many cells are interpolated between two that were measured, and one is chosen at so many places in each
/// pitch.
constexpr int cells_between = 8, places_per_pitch = 8;
/// The choices are averaged over so many places to either side.
constexpr std::size_t smoothing_reach = 2 * places_per_pitch;
/// In waists. Beyond this, a beam has under a thousandth of its power.
constexpr double beam_reach = 1.7;
/// Later attempts take the leak to be up to so many times stronger or weaker, and lean the beam by up to so
/// many radians of phase across its waist.
constexpr double leak_spread = 2, phase_spread = 0.5;

std::optional<Coupling> coupling_of(const Problem& problem, std::size_t index) {
  const Case& which = problem.cases[index];
  std::optional<GuidedMode> mode;
  std::optional<GaussianBeam> beam;
  if (const auto* given = std::get_if<GuidedMode>(&which.source)) mode = *given;
  if (const auto* dipole = std::get_if<Dipole>(&which.source); dipole != nullptr && dipole->guided_order)
    mode = {*dipole->guided_order, dipole->at.x < aperture_of(problem).x.middle() ? End::Left : End::Right};
  if (const auto* given = std::get_if<GaussianBeam>(&which.source)) beam = *given;
  if (which.weight == 0 || (!mode && !beam)) return {};
  try {
    for (const Measurement& each : measurements_of(problem, which)) {
      if (const auto* out = std::get_if<BeamOverlap>(&each); out != nullptr && !beam)
        beam = {out->center, out->waist, -radians(out->angle), out->towards};
      if (const auto* out = std::get_if<ModeAmplitude>(&each); out != nullptr && !mode)
        mode = {out->order, out->towards};
    }
  } catch (const InputError&) {
    // The check of the cases reports it, with the job's name.
  }
  return mode && beam ? std::optional(Coupling{index, *mode, *beam}) : std::nullopt;
}

/// Among several cases, the one with the middle wavelength.
std::optional<Coupling> coupling_of(const Problem& problem) {
  std::vector<Coupling> all;
  for (std::size_t i = 0; i < problem.cases.size(); ++i) {
    if (const std::optional<Coupling> coupling = coupling_of(problem, i)) all.push_back(*coupling);
  }
  std::ranges::stable_sort(all, {},
                           [&](const Coupling& each) { return problem.cases[each.which].wavelength; });
  return all.empty() ? std::nullopt : std::optional(all[(all.size() - 1) / 2]);
}

GratingCell between(GratingCell cell, const GratingCell& other, double share) {
  for (std::size_t row = 0; row < cell.widths.size(); ++row) {
    cell.widths[row] = std::lerp(cell.widths[row], other.widths[row], share);
    cell.shifts[row] = std::lerp(cell.shifts[row], other.shifts[row], share);
  }
  // The root of the leak is an amplitude, as `emission` is.
  const double root =
      std::lerp(std::sqrt(-std::log(cell.transmission)), std::sqrt(-std::log(other.transmission)), share);
  cell.transmission = std::exp(-root * root);
  for (const auto figure :
       {&GratingCell::spacing, &GratingCell::delay, &GratingCell::emission, &GratingCell::emission_phase})
    cell.*figure = std::lerp(cell.*figure, other.*figure, share);
  return cell;
}

/// The grating of some rows that lie over one another.
class CouplerGrating {
 public:
  CouplerGrating(const Problem& problem, StartRegions rows, const Coupling& coupling, int attempt,
                 const StartProgress& progress)
      : rows_(rows), sign_(coupling.sign()) {
    const Case& which = problem.cases[coupling.which];
    const Medium medium = medium_of(problem, which);
    const Wavenumbers along = wavenumbers_of(problem, coupling);
    beta_ = along.mode;
    mismatch_ = along.mode - along.beam;
    const std::vector<GratingCell> measured = measure_cells(problem, rows, coupling, progress);
    if (measured.empty()) return;
    cells_ = {measured.front()};
    for (std::size_t i = 1; i < measured.size(); ++i) {
      const bool alike = measured[i - 1].copies == measured[i].copies;
      for (int j = 1; alike && j < cells_between; ++j)
        cells_.push_back(between(measured[i - 1], measured[i], static_cast<double>(j) / cells_between));
      cells_.push_back(measured[i]);
    }

    Interval x = rows.front().x;
    for (const StartRegion& row : rows) x = hull(x, row.x);
    first_ = sign_ > 0 ? x.low : -x.high;
    step_ = 2 * pi / mismatch_ / places_per_pitch;
    const auto count = static_cast<Index>(x.length() / step_) + 1;
    const Line line{sign_ > 0 ? x.low : x.high - static_cast<double>(count - 1) * step_, step_, count,
                    problem.regions[rows.front().index].y.middle()};
    for (const Fields& fields : make_source(coupling.beam, medium, scene_of(problem, which))->along(line))
      beam_.push_back(fields.z);
    if (sign_ < 0) std::ranges::reverse(beam_);
    if (attempt > 0) vary(attempt, coupling.beam.waist);
    apodize();
    smooth();
  }

  /// Empty if no cell fits.
  Edges edges() const {
    if (cells_.empty()) return {};
    Edges edges(rows_.size());
    std::optional<double> wanted;  // The phase of the first cell's term.
    double delay = 0;
    for (double u = first_; place(u) < choices_.size();) {
      const GratingCell* cell = choices_[place(u)];
      if (cell == nullptr) {
        u += step_;
        continue;
      }
      const auto phase = [&] { return beta_ * u + delay + cell->emission_phase + beam_phase(u); };
      if (!wanted) {
        if (Edges trial(rows_.size()); !add(*cell, u, trial)) {
          u += step_;
          continue;
        }
        wanted = phase();
      }
      // Never back by as much as half a pitch, so the grating moves on whatever the beam's phase does.
      const double pitch = cell->pitch(mismatch_);
      u -= std::clamp(std::remainder(phase() - *wanted, 2 * pi) / mismatch_, -pitch / 2, pitch / 2);
      add(*cell, u, edges);
      delay += cell->delay;
      u += pitch;
    }
    for (std::vector<double>& row : edges) std::ranges::sort(row);
    return edges;
  }

 private:
  std::size_t place(double u) const {
    return static_cast<std::size_t>(std::max(0.0, (u - first_) / step_ + 0.5));
  }

  double beam_phase(double u) const {
    const std::size_t near = std::min(place(u), beam_.size() - 1);
    return std::arg(beam_[near]) + (mismatch_ - beta_) * (u - first_ - static_cast<double>(near) * step_);
  }

  void vary(int attempt, double waist) {
    Draws draws(static_cast<std::uint64_t>(attempt));
    const double leak = std::pow(leak_spread, draws.next()), lean = phase_spread * draws.next() / waist;
    for (GratingCell& cell : cells_) cell.transmission = std::pow(cell.transmission, leak);
    for (std::size_t i = 0; i < beam_.size(); ++i)
      beam_[i] *= std::polar(1.0, lean * step_ * static_cast<double>(i));
  }

  /// From the far end: the most that the rest of the grating can couple, for a unit mode at each place.
  void apodize() {
    std::vector<double> most(beam_.size() + 1);
    choices_.resize(beam_.size());
    for (std::size_t i = beam_.size(); i-- > 0;) {
      most[i] = most[i + 1];
      for (const GratingCell& cell : cells_) {
        const double next = static_cast<double>(i) + std::max(1.0, cell.pitch(mismatch_) / step_);
        const auto below = static_cast<std::size_t>(next);
        const double rest =
            below < beam_.size() ? std::lerp(most[below], most[below + 1], next - std::floor(next)) : 0;
        if (const double sum = cell.emission * std::abs(beam_[i]) + cell.transmission * rest; sum > most[i]) {
          most[i] = sum;
          choices_[i] = &cell;
        }
      }
    }
  }

  /// A sudden change of cell would reflect. So each cell but a triplet takes the mean of the choices near it.
  void smooth() {
    const std::vector<const GratingCell*> chosen = choices_;
    const auto is_usual = [&](std::size_t i) {
      return chosen[i] != nullptr && chosen[i]->copies == cells_.back().copies;
    };
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      if (!is_usual(i)) continue;
      std::ptrdiff_t sum = chosen[i] - cells_.data(), count = 1;
      for (std::size_t j = 1; j <= std::min(i, smoothing_reach) && i + j < chosen.size(); ++j) {
        if (!is_usual(i - j) || !is_usual(i + j)) break;
        sum += (chosen[i - j] - cells_.data()) + (chosen[i + j] - cells_.data());
        count += 2;
      }
      choices_[i] = &cells_[(sum + count / 2) / count];
    }
  }

  /// Only if all its pillars lie within their rows. A part of a cell would scatter more than the whole.
  bool add(const GratingCell& cell, double u, Edges& edges) const {
    Edges added(rows_.size());
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      for (const Interval pillar : cell.pillars(row))
        added[row].insert(added[row].end(), {sign_ * (u + pillar.low), sign_ * (u + pillar.high)});
      const auto [low, high] = std::ranges::minmax(added[row]);
      if (low < rows_[row].x.low || high > rows_[row].x.high) return false;
    }
    for (std::size_t row = 0; row < rows_.size(); ++row)
      edges[row].insert(edges[row].end(), added[row].begin(), added[row].end());
    return true;
  }

  StartRegions rows_;
  double sign_, beta_ = 0, mismatch_ = 0;
  double first_ = 0, step_ = 0;  ///< The first place, and the distance between two.
  std::vector<GratingCell> cells_;
  std::vector<Complex> beam_;                ///< At each place.
  std::vector<const GratingCell*> choices_;  ///< For each place. Null where no cell is best.
};

bool lie_over(const StartRegion& a, const StartRegion& b) {
  return intersection(a.x, b.x).length() > std::max(a.x.length(), b.x.length()) / 2;
}

/// Where a free number moves the beam along x, and the regions would cut the beam off, it starts with the
/// beam within them.
std::vector<double> start_free_numbers(const Problem& problem) {
  std::vector<double> values = free_values(problem);
  const GaussianBeam beam = coupling_of(problem).value().beam;
  const Box box = aperture_of(problem);
  const double lands = beam.center.x + (beam.from == Side::Above ? 1 : -1) *
                                           (beam.center.y - box.y.middle()) * std::tan(beam.angle);
  const double reach = std::min(beam_reach * beam.waist, box.x.length() / 2);
  const double shift = std::max(box.x.low + reach, std::min(lands, box.x.high - reach)) - lands;
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::vector<double> moved = values;
    moved[i] = std::clamp(values[i] + shift, problem.free[i].range.low, problem.free[i].range.high);
    if (coupling_of(with_free_numbers(problem, moved)).value().beam.center.x != beam.center.x) return moved;
  }
  return values;
}

double coupler_seconds(const Problem& problem, StartRegions rows) {
  return measuring_seconds(problem, rows, coupling_of(problem).value());
}

Edges design_coupler(const Problem& problem, StartRegions rows, int attempt, const StartProgress& progress) {
  const Coupling coupling = coupling_of(problem).value();
  Edges edges(rows.size());
  std::vector<bool> done(rows.size());
  for (std::size_t first = 0; first < rows.size(); ++first) {
    if (done[first]) continue;
    std::vector<std::size_t> members;
    std::vector<StartRegion> stack;
    for (std::size_t i = first; i < rows.size(); ++i) {
      if (done[i] || !lie_over(rows[first], rows[i])) continue;
      members.push_back(i);
      stack.push_back(rows[i]);
    }
    Edges laid = CouplerGrating(problem, stack, coupling, attempt, progress).edges();
    if (laid.empty()) return {};
    for (std::size_t i = 0; i < members.size(); ++i) {
      edges[members[i]] = std::move(laid[i]);
      done[members[i]] = true;
    }
  }
  return edges;
}

}  // namespace

const DesignedStart coupler_start{
    .type = "coupler",
    .suits = [](const Problem& problem) { return coupling_of(problem).has_value(); },
    .needs = "a guided mode and a Gaussian beam, as the source and the objective",
    .design = design_coupler,
    .seconds = coupler_seconds,
    .free_numbers = start_free_numbers};

}  // namespace colonnade
