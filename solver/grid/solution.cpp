#include "solver/grid/solution.hpp"

#include <algorithm>
#include <cmath>

#include "core/fourier/fine_spectrum.hpp"
#include "core/machine/parallel.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/grid/smoothing/filter.hpp"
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

/// What Keys' kernel adds to a unit ramp that starts t cells away.
double ramp_rounding(double t) {
  const double a = std::abs(t), b = 2 - a;
  return a < 1 ? 7.0 / 60 + a * (a - 1) / 2 + a * a * a * a * (0.075 * a - 5.0 / 24)
               : b * b * b * b * (b / 40 - 1.0 / 24);
}

/// The plane waves that the grid's sheets of current send out (see sheets.hpp). Within two cells of a sheet,
/// the sheet is spread across y by Keys' cubic kernel. That kernel keeps the first three moments, so the
/// field changes only locally: its steps and kinks are rounded.
class SheetWaves final : public Waves {
 public:
  /// The waves of `count` columns from `first`. `sheets` must outlive this.
  SheetWaves(const Sheets& sheets, const Field& polarization, Index first, Index count, const WaveRule& rule)
      : sheets_(sheets),
        kx_(rule.kx),
        strengths_(sheet_spectra(sheets.grid(), polarization, first, count, rule.origin, kx_)),
        ky_(sheets.medium().permittivity.size() * kx_.count),
        rising_(sheets.strips() * kx_.count),
        falling_(rising_.size()) {
    parallel_for(kx_.count, 512, [&](Index begin, Index end) {
      StripWaves waves;
      const Index slots = sheets.grid().slot_count();
      for (Index m = begin; m < end; ++m) {
        const auto strengths = std::span(strengths_).subspan(m * slots, slots);
        for (Complex& strength : strengths) strength *= rule.weights[m];
        sheets.solve(kx_[m], strengths, waves);
        for (Index layer = 0; layer < std::ssize(waves.ky); ++layer)
          ky_[layer * kx_.count + m] = waves.ky[layer];
        for (Index strip = 0; strip < sheets.strips(); ++strip) {
          rising_[strip * kx_.count + m] = waves.rising[strip];
          falling_[strip * kx_.count + m] = waves.falling[strip];
        }
      }
    });
  }

  void spectra_at(double y, Index count, Spectra& out) const override {
    const Medium& medium = sheets_.medium();
    const int strip = sheets_.strip_at(y), layer = sheets_.layer_of(strip);
    const double k = medium.wavenumber(), h = sheets_.grid().spacing;
    const Complex ikp = imaginary_unit * k * slope_divisor(medium, layer);
    const Complex inverse_p = 1.0 / slope_divisor(medium, layer);
    const Complex* ky = ky_.data() + layer * kx_.count;
    for (auto& values : out) values.assign(count, 0);
    std::vector<Complex>&u = out[0], &v = out[1], &normal = out[2];

    const auto add_waves = [&](const std::vector<Complex>& amplitudes, double path, double direction) {
      const Complex admittance = inverse_p * (direction / k);
      for (Index m = 0; m < count; ++m) {
        if (ky[m].imag() * path > extinction) continue;
        const Complex wave = amplitudes[strip * kx_.count + m] * std::exp(imaginary_unit * ky[m] * path);
        u[m] += wave;
        v[m] += admittance * ky[m] * wave;
      }
    };
    if (strip > 0) add_waves(rising_, y - sheets_.levels()[strip - 1], 1);
    if (strip < sheets_.strips() - 1) add_waves(falling_, sheets_.levels()[strip] - y, -1);

    for (const NearSheet& sheet : sheets_.near(y)) {
      constexpr smoothing::Filter keys;
      const double t = sheet.offset / h, step = keys.step(t) - (t >= 0 ? 1 : 0), ramp = h * ramp_rounding(t);
      const double density = keys.value(t) / h;
      const bool across = sheets_.grid().slots[sheet.slot].component == Component::Ey;
      const Complex u_ramp = ikp * ramp, v_ramp = imaginary_unit * inverse_p * (ramp / k);
      for (Index m = 0; m < count; ++m) {
        const Complex strength = sheet.weight * strengths_[m * sheets_.grid().slot_count() + sheet.slot];
        const Jump jump = sheets_.jump(sheet.slot, kx_[m], strength);
        u[m] += jump.u * step + jump.v * u_ramp;
        v[m] += jump.v * step + jump.u * v_ramp * ky[m] * ky[m];
        if (across) normal[m] += strength * density;
      }
    }

    // TE: Hx = v and Hy = -kx u / k0. TM: Ex = -v and Ey = (kx u / k0 - Py) / permittivity.
    const double sign = duality_sign(medium.polarization);
    for (Index m = 0; m < count; ++m) {
      v[m] *= sign;
      normal[m] = (normal[m] - kx_[m] * u[m] / k) * inverse_p * sign;
    }
  }

 private:
  const Sheets& sheets_;
  Progression kx_;
  std::vector<Complex> strengths_;  ///< For each kx, a value for each slot.
  /// kx is the inner index. The outer one is the layer, and the strip.
  std::vector<Complex> ky_, rising_, falling_;
};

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
  std::vector<Fields> out = scattered_at(points, medium, grid_, *kernel_, polarization_);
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

double GridSolution::absorbed(const PowerFlows& flows) const {
  const double in_shapes = work_on_device(false).taken;
  if (!is_lossy(medium)) return in_shapes;
  // Poynting's theorem for the background alone, with chi E as a given current that takes power from the
  // incident field and emits its own.
  return in_shapes + flows.incident - work_on_device(true).taken + flows.emitted - flows.leaving;
}

}  // namespace colonnade
