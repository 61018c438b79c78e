#include "solver/grid/solution.hpp"

#include <algorithm>
#include <cmath>

#include "core/fourier/fine_spectrum.hpp"
#include "core/machine/parallel.hpp"
#include "solver/grid/sheet_waves.hpp"
#include "solver/grid/waves/probe.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {
namespace {

/// Points within this many cells of the grid are summed over it, exactly as an objective's are. So are points
/// more than this many wavelengths to its side, for which plane waves cost more.
constexpr double close_cells = 5, distant_wavelengths = 1000;
/// The most terms of those sums in all, which take a second or two. Past that, plane waves serve all points.
constexpr double most_direct_terms = 1e7;
/// An absorber at a distance d takes waves up to a kx of about this over d.
constexpr double quenching_reach = 4;
/// The evanescent spectrum is cut short where it would hold more values than this.
constexpr double most_spectrum_values = 2e7;
constexpr Index columns_together = 1 << 13;

}  // namespace

GridSolution::GridSolution(const Setting& setting, const Light& light, const Edges& edges, const Grid& grid,
                           std::shared_ptr<const ColumnKernel> kernel, const Field& field,
                           const Field& polarization, const std::optional<TiledWave>& incident)
    : SolvedFinite(setting, light, edges),
      grid_(grid),
      kernel_(std::move(kernel)),
      field_(field),
      polarization_(polarization),
      incident_(incident.value_or(TiledWave(light.source))),
      sheets_(medium, grid),
      footprint_{{{grid.x(0), grid.x(grid.columns - 1)}, {sheets_.levels().front(), sheets_.levels().back()}},
                 grid.spacing,
                 {},
                 static_cast<double>(sheets_.strips())} {}

std::unique_ptr<Waves> GridSolution::far_waves(const WaveRule& rule) const {
  return std::make_unique<SheetWaves>(sheets_, polarization_, 0, grid_.columns, rule);
}

std::unique_ptr<Waves> GridSolution::near_waves(const WaveRule& rule, Interval x) const {
  const Index first = grid_.column_from(x.low);
  return std::make_unique<SheetWaves>(sheets_, polarization_, first, grid_.column_from(x.high) - first, rule);
}

std::vector<Fields> GridSolution::measured_at(std::span<const Point> points) const {
  std::vector<Fields> out = scattered_at(points, medium, grid_, kernel_, grid_, polarization_);
  add_bare_light(source, points, out);
  return out;
}

std::vector<bool> GridSolution::better_measured(std::span<const Point> points) const {
  std::vector<bool> chosen;
  for (const Point point : points) {
    const double aside = std::max(footprint_.box.x.low - point.x, point.x - footprint_.box.x.high);
    chosen.push_back(std::max(aside, distance(point.y)) < close_cells * grid_.spacing ||
                     aside > distant_wavelengths * medium.wavelength);
  }
  if (static_cast<double>(std::count(chosen.begin(), chosen.end(), true) * polarization_.size()) >
      most_direct_terms)
    chosen.assign(points.size(), false);
  return chosen;
}

double GridSolution::spectrum_width() const {
  return static_cast<double>(grid_.columns) * grid_.spacing + medium.wavelength;
}

double GridSolution::emission_limit(double travelling) const {
  if (!is_lossy(medium)) return 0;
  double evanescent = 0;
  for (int layer = 0; layer < std::ssize(medium.permittivity); ++layer) {
    const Interval span = layer_span(medium, layer);
    if (medium.permittivity[layer].imag() == 0) continue;
    for (const Slot& slot : grid_.slots)
      evanescent = std::max(
          evanescent, quenching_reach / std::max({span.low - slot.y, slot.y - span.high, grid_.spacing}));
  }
  const double affordable =
      most_spectrum_values / (2 * grid_.slot_count() + 1) * FineSpectrum::step(spectrum_width());
  return std::max(travelling + medium.wavenumber() / 2,
                  std::min({travelling + evanescent, pi / grid_.spacing, affordable}));
}

Radiator GridSolution::radiator(double limit) const {
  const double origin = grid_.x(grid_.columns / 2);
  const auto spectrum =
      std::make_shared<const FineSpectrum>(spectrum_width(), limit, [&](const Progression& kx) {
        return sheet_spectra(grid_, polarization_, 0, grid_.columns, origin, kx);
      });
  return [this, spectrum, origin, lossy = is_lossy(medium), waves = StripWaves{},
          strengths = std::vector<Complex>(grid_.slots.size())](double kx) mutable {
    spectrum->at(kx, strengths);
    sheets_.solve(kx, strengths, waves);
    const Complex shift = std::polar(1.0, -kx * origin);
    return Outgoing{waves.falling.front() * shift, waves.rising.back() * shift,
                    lossy ? sheets_.emitted(waves, strengths) : 0};
  };
}

std::array<Complex, 2> GridSolution::mode_amplitude(const ModeAmplitude& mode) const {
  const Probe probe = make_probe(mode, medium, grid_, nullptr);
  return {probe.wave.dot(grid_, polarization_), probe.direct(source)};
}

GridSolution::Work GridSolution::work_on_device(bool incident) const {
  const Complex sums = parallel_sum(grid_.columns, columns_together, [&](Index begin, Index end) {
    Field bare(incident ? end - begin : 0, grid_.slot_count(), Precision::Double);
    if (incident) incident_.add_to(grid_.window(begin, end - begin), 1, bare);
    std::vector<Complex> field(grid_.slots.size()), polarization(field.size());
    Complex sum = 0;
    for (Index column = begin; column < end; ++column) {
      incident ? bare.read(column - begin, field) : field_.read(column, field);
      polarization_.read(column, polarization);
      for (std::size_t s = 0; s < field.size(); ++s)
        sum += Complex((std::conj(field[s]) * polarization[s]).imag(), (field[s] * polarization[s]).imag());
    }
    return sum;
  });
  const double scale = medium.wavenumber() * grid_.spacing * grid_.spacing;
  return {scale * sums.real(), scale * sums.imag()};
}

double GridSolution::dipole_power(double bare) const {
  // By reciprocity, the field that the device sends back to the dipole is the sum of E_inc chi E.
  return bare + work_on_device(true).returned;
}

double GridSolution::absorbed(const PowerFlows& flows) const {
  const double in_shapes = work_on_device(false).taken;
  if (!is_lossy(medium)) return in_shapes;
  // Poynting's theorem for the background alone, with chi E as a given current that takes power from the
  // incident field and emits its own.
  return in_shapes + flows.incident - work_on_device(true).taken + flows.emitted - flows.leaving;
}

}  // namespace colonnade
