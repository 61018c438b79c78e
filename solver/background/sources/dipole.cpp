// A line current: the polarization P = d / k0^2 at a point. It gives up the power Im(d . E) / k0.
#include "colonnade/errors.hpp"
#include "solver/background/sources/kinds.hpp"

namespace colonnade {
namespace {

class DipoleSource final : public Source {
 public:
  DipoleSource(const Medium& medium, const Dipole& dipole, Interval device)
      : Source(dipole, medium),
        dipole_(dipole),
        moment_(dipole, medium),
        sites_(sites_at(moment_.components, dipole.at.y)),
        power_(dipole.guided_order ? guided_power(*dipole.guided_order, device) : emitted_power()) {}

  FieldSampler sampler(const std::vector<Site>& sites, Interval x, Index /*uses*/) const override {
    const Green green(medium, sites_, sites, std::max(x.high - dipole_.at.x, dipole_.at.x - x.low));
    return {[this, green](double at, std::span<Complex> values) {
      green.field(at - dipole_.at.x, moment_.strengths, values);
    }};
  }

  /// Each height has a Green's function of its own, since the cheapest way to sum one depends on the height.
  std::vector<Fields> rows(Line line, std::span<const double> heights) const override {
    std::vector<Fields> all;
    for (const double& y : heights) std::ranges::copy(Source::rows(line, {&y, 1}), std::back_inserter(all));
    return all;
  }

  std::optional<double> power() const override { return power_; }

  /// In a uniform medium the power flows along the radii: 1 / (8 pi k0) for each radian in TE, and
  /// sin^2 of the angle from d times that in TM.
  double power_on(Interval x, double y) const override {
    const auto gathered = [&](double edge) {
      const double angle = std::atan((edge - dipole_.at.x) / (y - dipole_.at.y));
      return medium.polarization == Polarization::TE ? angle
                                                     : angle / 2 - std::sin(2 * (angle - dipole_.angle)) / 4;
    };
    return std::abs(gathered(x.high) - gathered(x.low)) / (8 * pi * medium.wavenumber());
  }

  Complex leaving(const Measurement& measurement) const override {
    if (std::holds_alternative<DipolePower>(measurement)) {
      if (const std::optional<double> power = emitted_power()) return *power;
      throw InputError(
          "the objective needs the dipole's power, which is infinite in TM in an absorbing layer");
    }
    const Reversed back = reversed(measurement, medium);
    const Fields fields = back.wave->at(dipole_.at);
    Complex sum = 0;
    for (std::size_t i = 0; i < sites_.size(); ++i)
      sum += moment_.strengths[i] * fields.component(sites_[i].component, medium.polarization);
    return back.scale * sum;
  }

 private:
  double guided_power(int order, Interval device) const {
    const bool rightward = dipole_.at.x <= device.middle();
    const ModeAmplitude mode{order, rightward ? End::Right : End::Left};
    const double entry = rightward ? std::max(dipole_.at.x, device.low) : std::min(dipole_.at.x, device.high);
    return std::norm(leaving(mode) * mode_decay(medium, mode, entry));
  }

  /// In TM the near field in an absorbing layer takes an infinite power. Where the loss is weak, that is
  /// true only of distances far below an atom's size, and it is left out.
  std::optional<double> emitted_power() const {
    const double k = medium.wavenumber();
    const int layer = medium.layer_at(dipole_.at.y);
    const Complex permittivity = medium.permittivity[layer];
    const bool tm = medium.polarization == Polarization::TM;
    const bool on_face = std::ranges::binary_search(medium.faces, dipole_.at.y);
    if (tm && (absorbs(permittivity, quenching_loss_tangent) ||
               absorbs(medium.permittivity_across(layer), quenching_loss_tangent)))
      return std::nullopt;
    // Im G is smooth, so on a face it is taken a little to one side.
    const double aside = on_face ? face_offset * medium.wavelength : 0;
    double sum = on_face ? 0 : (0.25 - std::arg(permittivity) / (4 * pi)) / (tm ? 2 : 1);
    const double stretch = medium.stretch(layer).real();
    if (stretch != 1)
      sum *= std::pow(std::sin(dipole_.angle), 2) / stretch + std::pow(std::cos(dipole_.angle), 2) * stretch;
    std::vector<Complex> values(sites_.size());
    Green(medium, sites_, sites_, aside).field(aside, moment_.strengths, values);
    for (std::size_t i = 0; i < values.size(); ++i) sum += k * k * (moment_.strengths[i] * values[i]).imag();
    return sum / k;
  }

  static constexpr double face_offset = 1e-3;  // Wavelengths. The power errs by (k offset)^2 / 4.

  Dipole dipole_;
  DipoleMoment moment_;
  std::vector<Site> sites_;
  std::optional<double> power_;
};

}  // namespace

DipoleMoment::DipoleMoment(const Dipole& dipole, const Medium& medium) {
  const double strength = 1 / std::pow(medium.wavenumber(), 2);
  if (medium.polarization == Polarization::TE) {
    components = {Component::Ez};
    strengths = {strength};
  } else {
    components = {Component::Ex, Component::Ey};
    strengths = {strength * std::sin(dipole.angle), strength * std::cos(dipole.angle)};
  }
}

SourcePointer make_wave(const Dipole& spec, const Medium& medium, Interval device) {
  return std::make_shared<DipoleSource>(medium, spec, device);
}

}  // namespace colonnade
