// Plane waves and guided modes: u = profile(y) exp(i kx x), with one kx.
#include "solver/background/green/modes.hpp"
#include "solver/background/green/terminals.hpp"
#include "solver/background/sources/half_space.hpp"
#include "solver/background/sources/kinds.hpp"

namespace colonnade {
namespace {

class SingleWave : public Source {
 public:
  SingleWave(const SourceSpec& spec, const Medium& medium, Complex kx) : Source(spec, medium), kx(kx) {}

  FieldSampler sampler(const std::vector<Site>& sites, Interval /*x*/, Index /*uses*/) const final {
    std::vector<Complex> middle(sites.size());
    read_wave(
        targets_at(medium, sites), kx, [&](double y) { return profile(y); }, middle);
    return {[this, middle = std::move(middle)](double x, std::span<Complex> values) {
      const Complex phase = phase_at(x);
      for (std::size_t i = 0; i < values.size(); ++i) values[i] = phase * middle[i];
    }};
  }

 protected:
  virtual Wave profile(double y) const = 0;
  Complex phase_at(double x) const { return std::exp(imaginary_unit * kx * x); }

  const Complex kx;
};

class PlaneWaveSource final : public SingleWave {
 public:
  // kx stays real in an absorbing medium, so that the wave is equally strong all along the surface.
  PlaneWaveSource(const PlaneWave& wave, const Medium& background, const HalfSpace& in)
      : SingleWave(wave, background, in.k.real() * std::sin(wave.angle)), in_(in), stack_(medium, kx) {}

  std::optional<double> power() const override { return std::nullopt; }
  double power_on(Interval x, double /*y*/) const override {
    return x.length() * in_.flux(kx) * std::exp(2 * in_.ky(kx).imag() * in_.outward * in_.face);
  }

  Complex leaving(const Measurement& measurement) const override {
    const auto* beam = std::get_if<BeamOverlap>(&measurement);
    if (beam == nullptr) return 0;
    const HalfSpace out(medium, beam->towards);
    const double share = GaussianSpectrum(out, beam->waist, radians(beam->angle)).share(kx.real());
    return share == 0 ? 0 : share * outgoing_wave(stack_, in_, {}, out, beam->center);
  }

 private:
  Wave profile(double y) const override { return stack_.plane_wave(in_.side, y); }

  HalfSpace in_;
  StackSpectrum stack_;
};

class ModeSource final : public SingleWave {
 public:
  ModeSource(const Medium& medium, Mode mode, GuidedMode spec, double entry)
      : SingleWave(spec, medium,
                   (spec.from == End::Left ? 1.0 : -1.0) * medium.wavenumber() * mode.effective_index),
        mode_(std::move(mode)),
        guided_(spec),
        power_(std::norm(phase_at(entry))) {}

  std::optional<double> power() const override { return power_; }
  double power_on(Interval /*x*/, double /*y*/) const override { return power_; }

  Complex leaving(const Measurement& measurement) const override {
    const auto* mode = std::get_if<ModeAmplitude>(&measurement);
    return mode != nullptr && mode->order == guided_.order && mode->towards != guided_.from ? 1 : 0;
  }

 private:
  Wave profile(double y) const override { return mode_.profile(y); }

  Mode mode_;
  GuidedMode guided_;
  double power_;
};

}  // namespace

SourcePointer make_wave(const PlaneWave& spec, const Medium& medium, Interval /*device*/) {
  const HalfSpace in(medium, spec.from);
  in.require_transparent("a plane wave");
  require_crossing(spec.angle, "a plane wave");
  return std::make_shared<PlaneWaveSource>(spec, medium, in);
}

SourcePointer make_wave(const GuidedMode& spec, const Medium& medium, Interval device) {
  return std::make_shared<ModeSource>(medium, find_mode(medium, spec.order), spec,
                                      spec.from == End::Left ? device.low : device.high);
}

double mode_decay(const Medium& medium, const ModeAmplitude& mode, double x) {
  const double rate = medium.wavenumber() * find_mode(medium, mode.order).effective_index.imag();
  return std::exp(mode.towards == End::Right ? -rate * x : rate * x);
}

}  // namespace colonnade
