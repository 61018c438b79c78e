// Beams and sampled fields: sums of the plane waves that travel in the medium they come from,
//   u(x, y) = integral of A(kx) exp(i kx (x - x0)) f(kx, y) dkx,
// where f is the stack's answer to a wave that is 1 at the height y0. Each is an exact solution. The integral
// is taken in the angle, kx = k sin(angle), which removes the kink of ky at both ends.
#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "core/fourier/exponential_sum.hpp"
#include "core/special/quadrature.hpp"
#include "solver/background/sources/half_space.hpp"
#include "solver/background/sources/kinds.hpp"

namespace colonnade {
namespace {

constexpr double flux_steps_per_wavelength = 16;  // Simpson's rule errs by 1e-5 at the ends of an aperture.
/// Tabulating a sum costs about as much as adding it up so many times.
constexpr Index many_uses = 8;

struct Spectrum {
  Side from = Side::Below;
  Point origin;
  Interval band;
  double half_width = 0;  ///< A varies no faster than exp(i kx half_width).
  double finest = 0;      ///< The narrowest feature of u.
  std::function<Complex(double)> amplitude;
};

/// Bounds on the distances that the phase of an integrand gathers: along x, and in each outer layer.
struct Path {
  double along = 0, below = 0, above = 0;
  double& in(Side side) { return side == Side::Below ? below : above; }
};

class SpectrumSource final : public TiledSource {
 public:
  SpectrumSource(const Medium& background, Spectrum spectrum)
      : TiledSource(background), spectrum_(std::move(spectrum)), in_(background, spectrum_.from) {
    StackSpectrum stack(medium(), 0);
    panels_ = smooth_panels(angles(spectrum_.band), [&](double angle) {
      if (medium().uniform()) return Complex{};
      stack.tune(k() * std::sin(angle));
      return stack.reflection(in_.side) + stack.transmission(in_.side) / 2.0;
    });
    for (const Node node : rule(spectrum_.band, {spectrum_.half_width})) {
      const Complex amplitude = spectrum_.amplitude(node.at);
      power_ += 2 * pi * node.weight * in_.flux(node.at) * std::norm(amplitude);
      scale_ += node.weight * std::abs(amplitude);
    }
  }

  Fields at(Point point) const override { return along({point.x, 0, 1, point.y}).front(); }

  std::vector<Fields> along(const Line& line) const override { return rows(line, {&line.y, 1}); }

  std::vector<Fields> rows(Line line, std::span<const double> heights) const override {
    const double last_x = line.first_x + static_cast<double>(line.count - 1) * line.step;
    const auto profile = [&](const StackSpectrum& stack, std::span<Complex> out) {
      for (std::size_t row = 0; row < heights.size(); ++row) {
        const Fields fields = fields_of(medium(), heights[row], wave_at(stack, heights[row]), stack.kx());
        out[3 * row] = fields.z;
        out[3 * row + 1] = fields.x;
        out[3 * row + 2] = fields.y;
      }
    };
    const auto [lowest, highest] = std::minmax_element(heights.begin(), heights.end());
    std::vector<Complex> values(3 * heights.size());
    const ExponentialSum sum =
        sum_over({std::min(line.first_x, last_x), std::max(line.first_x, last_x)}, {*lowest, *highest},
                 static_cast<int>(values.size()), profile, line.count);
    std::vector<Fields> fields(heights.size() * line.count);
    for (Index i = 0; i < line.count; ++i) {
      sum.at(line.first_x + static_cast<double>(i) * line.step - spectrum_.origin.x, values);
      for (std::size_t row = 0; row < heights.size(); ++row)
        fields[row * line.count + i] = {values[3 * row], values[3 * row + 1], values[3 * row + 2]};
    }
    return fields;
  }

  ColumnSampler sampler(const Grid& window) const override {
    const auto [lowest, highest] = std::minmax_element(
        window.slots.begin(), window.slots.end(), [](const Slot& a, const Slot& b) { return a.y < b.y; });
    const auto profile = [&](const StackSpectrum& stack, std::span<Complex> out) {
      for (std::size_t s = 0; s < out.size(); ++s) {
        const Slot& slot = window.slots[s];
        out[s] = slot_value(medium(), slot, window.spacing, wave_at(stack, slot.y), stack.kx());
      }
    };
    const auto sum = std::make_shared<ExponentialSum>(sum_over(
        {window.x(-1), window.x(window.columns)}, {lowest->y, highest->y}, window.slot_count(), profile));
    ColumnSampler sampler(
        [sum, x0 = spectrum_.origin.x](double x, std::span<Complex> slots) { sum->at(x - x0, slots); });
    sampler.finest = spectrum_.finest;
    sampler.scale = scale_;
    return sampler;
  }

  std::optional<double> power() const override { return power_; }

  double power_on(Interval x, double y) const override {
    const int layer = in_.side == Side::Below ? 0 : static_cast<int>(medium().faces.size());
    const SpectrumSource incoming(medium().part(layer, layer), spectrum_);
    const auto pairs = static_cast<Index>(x.length() * k() / (4 * pi) * flux_steps_per_wavelength) + 1;
    const double step = x.length() / static_cast<double>(2 * pairs);
    const auto fields = incoming.along({x.low, step, 2 * pairs + 1, y});
    double sum = 0;
    for (Index i = 0; i <= 2 * pairs; ++i) {
      const double weight = i % 2 == 1 ? 4 : (i % (2 * pairs) == 0 ? 1 : 2);
      sum += weight * (fields[i].z * std::conj(fields[i].x)).real();
    }
    return std::abs(sum) * step / 3;
  }

  Complex leaving(const Measurement& measurement) const override {
    if (const auto* beam = std::get_if<BeamOverlap>(&measurement)) return overlap(*beam);
    if (const auto* far = std::get_if<FarField>(&measurement)) return far_field(*far);
    return 0;
  }

 private:
  double k() const { return in_.k.real(); }
  Interval angles(Interval band) const { return {std::asin(band.low / k()), std::asin(band.high / k())}; }
  Wave wave_at(const StackSpectrum& stack, double y) const {
    return stack.plane_wave(in_.side, y, spectrum_.origin.y);
  }

  /// Nodes and weights in kx, on a part of the band.
  std::vector<Node> rule(Interval band, Path path) const {
    const Interval limits = angles(band);
    std::vector<Interval> panels;
    for (const Interval panel : panels_) {
      const Interval part{std::max(panel.low, limits.low), std::min(panel.high, limits.high)};
      if (part.length() > 0) panels.push_back(part);
    }
    const HalfSpace below(medium(), Side::Below), above(medium(), Side::Above);
    auto nodes = oscillating_rule(panels, [&](double first, double second) {
      const double a = k() * std::sin(first), b = k() * std::sin(second);
      return (b - a) * (path.along + spectrum_.half_width) +
             std::abs(below.ky(b) - below.ky(a)) * path.below +
             std::abs(above.ky(b) - above.ky(a)) * path.above;
    });
    for (Node& node : nodes) node = {k() * std::sin(node.at), node.weight * k() * std::cos(node.at)};
    return nodes;
  }

  /// From the origin to the points of a box, by way of the stack.
  Path path_to(Interval x, Interval y) const {
    const Point origin = spectrum_.origin;
    Path path{std::max(std::abs(x.low - origin.x), std::abs(x.high - origin.x))};
    if (medium().uniform()) {
      path.above = std::max(std::abs(y.low - origin.y), std::abs(y.high - origin.y));
      return path;
    }
    path.below = std::max(0.0, medium().faces.front() - y.low);
    path.above = std::max(0.0, y.high - medium().faces.back());
    path.in(in_.side) += std::abs(origin.y - in_.face);
    return path;
  }

  /// The sum of `profile` over the spectrum, as a function of x less the origin's.
  ExponentialSum sum_over(Interval x, Interval y, int channels,
                          const std::function<void(const StackSpectrum&, std::span<Complex>)>& profile,
                          Index uses = many_uses) const {
    const std::vector<Node> nodes = rule(spectrum_.band, path_to(x, y));
    std::vector<double> rates(nodes.size());
    std::transform(nodes.begin(), nodes.end(), rates.begin(), [](Node node) { return node.at; });
    StackSpectrum stack(medium(), 0);
    const auto amplitudes = [&](std::size_t m, std::span<Complex> out) {
      stack.tune(nodes[m].at);
      profile(stack, out);
      const Complex weight = nodes[m].weight * spectrum_.amplitude(nodes[m].at);
      for (Complex& value : out) value *= weight;
    };
    // An empty range asks for no table.
    const Interval range =
        uses < many_uses ? Interval{} : Interval{x.low - spectrum_.origin.x, x.high - spectrum_.origin.x};
    return {std::move(rates), channels, amplitudes, range};
  }

  Complex overlap(const BeamOverlap& beam) const {
    const HalfSpace out(medium(), beam.towards);
    const GaussianSpectrum target(out, beam.waist, radians(beam.angle));
    const Interval shared{std::max(spectrum_.band.low, target.band().low),
                          std::min(spectrum_.band.high, target.band().high)};
    if (shared.length() <= 0) return 0;
    Path path{std::abs(beam.center.x - spectrum_.origin.x) + target.half_width()};
    path.in(in_.side) += std::abs(spectrum_.origin.y - in_.face);
    path.in(out.side) += std::abs(beam.center.y - out.face);
    StackSpectrum stack(medium(), 0);
    Complex sum = 0;
    for (const Node node : rule(shared, path)) {
      stack.tune(node.at);
      sum += node.weight * target.share(node.at) * spectrum_.amplitude(node.at) *
             outgoing_wave(stack, in_, spectrum_.origin, out, beam.center);
    }
    return sum;
  }

  /// By stationary phase.
  Complex far_field(const FarField& far) const {
    const Direction direction = direction_of(far);
    const HalfSpace out(medium(), direction.side);
    const double kx = out.k.real() * std::sin(direction.angle);
    if (kx < spectrum_.band.low || kx > spectrum_.band.high) return 0;
    return spectrum_.amplitude(kx) *
           outgoing_wave(StackSpectrum(medium(), kx), in_, spectrum_.origin, out, {}) * out.ky(kx) *
           std::sqrt(2 * pi / (imaginary_unit * out.vacuum_k * out.divisor * out.stretch));
  }

  Spectrum spectrum_;
  HalfSpace in_;
  std::vector<Interval> panels_;  ///< Of the angle. The stack's answer is smooth on each.
  double power_ = 0, scale_ = 0;
};

}  // namespace

SourcePointer make_wave(const GaussianBeam& spec, const Medium& medium, Interval /*device*/) {
  const GaussianSpectrum beam(HalfSpace(medium, spec.from), spec.waist, spec.angle);
  return std::make_shared<SpectrumSource>(medium,
                                          Spectrum{spec.from, spec.center, beam.band(), beam.half_width(),
                                                   std::max(4 * spec.waist, medium.wavelength),
                                                   [beam](double kx) { return beam.amplitude(kx); }});
}

SourcePointer make_wave(const Samples& spec, const Medium& medium, Interval /*device*/) {
  const HalfSpace in(medium, spec.from);
  in.require_transparent("a sampled field");
  if (spec.values.size() < 2 || !(spec.step > 0)) {
    throw InputError(
        fmt::format("a sampled field has {} samples, {:g} apart: it needs two or more, at rising x",
                    spec.values.size(), spec.step));
  }
  // Samples further apart than half a wavelength hold only the angles under their Nyquist limit.
  const double limit = std::min(in.k.real(), pi / spec.step);
  const double half_width = static_cast<double>(spec.values.size() - 1) * spec.step / 2;
  std::vector<double> rates(spec.values.size());
  for (std::size_t j = 0; j < rates.size(); ++j) rates[j] = half_width - static_cast<double>(j) * spec.step;
  const auto transform = std::make_shared<ExponentialSum>(
      std::move(rates), 1,
      [&](std::size_t j, std::span<Complex> out) { out[0] = spec.values[j] * spec.step / (2 * pi); },
      Interval{-limit, limit});
  const auto amplitude = [transform](double kx) {
    Complex value;
    transform->at(kx, {&value, 1});
    return value;
  };
  const Spectrum spectrum{
      spec.from, {spec.first_x + half_width, spec.y}, {-limit, limit}, half_width, 4 * pi / limit, amplitude};
  auto source = std::make_shared<SpectrumSource>(medium, spectrum);
  if (!(source->power() > 0.0))
    throw InputError("a sampled field brings no power: its samples must not all be 0");
  return source;
}

}  // namespace colonnade
