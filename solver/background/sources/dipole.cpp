// A line current: the polarization P = d / k0^2 at a point. It gives up the power Im(d . E) / k0.
#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "solver/background/sources/kinds.hpp"
#include "solver/grid/waves/line_source.hpp"

namespace colonnade {
namespace {

class DipoleSource final : public TiledSource {
 public:
  DipoleSource(const Medium& medium, const Dipole& spec, Interval device) : TiledSource(medium), spec_(spec) {
    const double strength = 1 / std::pow(medium.wavenumber(), 2);
    if (medium.polarization == Polarization::TE) {
      components_ = {Component::Ez};
      strengths_ = {strength};
    } else {
      components_ = {Component::Ex, Component::Ey};
      strengths_ = {strength * std::sin(spec.angle), strength * std::cos(spec.angle)};
    }
    power_ = spec.guided_order ? guided_power(*spec.guided_order, device) : emitted_power();
  }

  Fields at(Point point) const override {
    if (point == spec_.at) {
      throw InputError(fmt::format(
          "the field at [{:g}, {:g}] is infinite: the point must not lie on the dipole", point.x, point.y));
    }
    return along({point.x, 0, 1, point.y}).front();
  }

  std::vector<Fields> along(const Line& line) const override {
    std::vector<Site> targets;
    for (const Component component : components_of(medium().polarization))
      targets.push_back({component, line.y});
    const double first = line.first_x - spec_.at.x,
                 last = first + static_cast<double>(line.count - 1) * line.step;
    const Green green(medium(), sites(), targets, std::max(std::abs(first), std::abs(last)));
    std::vector<Fields> fields(line.count);
    std::array<Complex, 3> values;
    for (Index i = 0; i < line.count; ++i) {
      for (std::size_t source = 0; source < strengths_.size(); ++source) {
        green.field(first + static_cast<double>(i) * line.step, static_cast<int>(source), values);
        fields[i].z += strengths_[source] * values[0];
        fields[i].x += strengths_[source] * values[1];
        fields[i].y += strengths_[source] * values[2];
      }
    }
    return fields;
  }

  ColumnSampler sampler(const Grid& window) const override {
    return LineSources(medium(), components_, {spec_.at.x, spec_.at.x}, spec_.at.y, window)
        .sampler(spec_.at.x, strengths_);
  }

  std::optional<double> power() const override { return power_; }

  /// In a uniform medium the power flows along the radii: 1 / (8 pi k0) for each radian in TE, and
  /// sin^2 of the angle from d times that in TM.
  double power_on(Interval x, double y) const override {
    const auto gathered = [&](double edge) {
      const double angle = std::atan((edge - spec_.at.x) / (y - spec_.at.y));
      return medium().polarization == Polarization::TE ? angle
                                                       : angle / 2 - std::sin(2 * (angle - spec_.angle)) / 4;
    };
    return std::abs(gathered(x.high) - gathered(x.low)) / (8 * pi * medium().wavenumber());
  }

  Complex leaving(const Measurement& measurement) const override {
    if (std::holds_alternative<DipolePower>(measurement)) {
      if (const std::optional<double> power = emitted_power()) return *power;
      throw InputError(
          "the objective needs the dipole's power, which is infinite in TM in an absorbing layer");
    }
    const Reversed back = reversed(measurement, medium());
    const Fields fields = back.wave->at(spec_.at);
    Complex sum = 0;
    for (std::size_t i = 0; i < components_.size(); ++i) {
      sum += strengths_[i] * fields.component(components_[i], medium().polarization);
    }
    return back.scale * sum;
  }

 private:
  std::vector<Site> sites() const {
    std::vector<Site> sites;
    sites.reserve(components_.size());
    for (const Component component : components_) sites.push_back({component, spec_.at.y});
    return sites;
  }

  double guided_power(int order, Interval device) const {
    const bool rightward = spec_.at.x <= device.middle();
    const ModeAmplitude mode{order, rightward ? End::Right : End::Left};
    const double entry = rightward ? std::max(spec_.at.x, device.low) : std::min(spec_.at.x, device.high);
    return std::norm(leaving(mode) * mode_decay(medium(), mode, entry));
  }

  /// In TM the near field in an absorbing layer takes an infinite power. Where the loss is weak, that is
  /// true only of distances far below an atom's size, and it is left out.
  std::optional<double> emitted_power() const {
    const double k = medium().wavenumber();
    const int layer = medium().layer_at(spec_.at.y);
    const Complex permittivity = medium().permittivity[layer];
    const bool tm = medium().polarization == Polarization::TM;
    const auto& faces = medium().faces;
    const bool on_face = std::find(faces.begin(), faces.end(), spec_.at.y) != faces.end();
    if (tm && (absorbs(permittivity, weak_loss) || absorbs(medium().permittivity_across(layer), weak_loss)))
      return std::nullopt;
    // Im G is smooth, so on a face it is taken a little to one side.
    const double aside = on_face ? face_offset * medium().wavelength : 0;
    double sum = on_face ? 0 : (0.25 - std::arg(permittivity) / (4 * pi)) / (tm ? 2 : 1);
    const double stretch = medium().stretch(layer).real();
    if (stretch != 1)
      sum *= std::pow(std::sin(spec_.angle), 2) / stretch + std::pow(std::cos(spec_.angle), 2) * stretch;
    const Green green(medium(), sites(), sites(), aside);
    std::vector<Complex> values(components_.size());
    for (std::size_t source = 0; source < values.size(); ++source) {
      green.field(aside, static_cast<int>(source), values);
      for (std::size_t i = 0; i < values.size(); ++i)
        sum += k * k * (strengths_[i] * strengths_[source] * values[i]).imag();
    }
    return sum / k;
  }

  static constexpr double face_offset = 1e-3;  // Wavelengths. The power errs by (k offset)^2 / 4.

  Dipole spec_;
  std::vector<Component> components_;
  std::vector<Complex> strengths_;
  std::optional<double> power_;
};

}  // namespace

SourcePointer make_wave(const Dipole& spec, const Medium& medium, Interval device) {
  return std::make_shared<DipoleSource>(medium, spec, device);
}

}  // namespace colonnade
