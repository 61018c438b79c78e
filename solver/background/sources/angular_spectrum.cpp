// Beams and sampled fields: sums of the plane waves that travel in the medium they come from,
//   u(x, y) = integral of A(kx) exp(i kx (x - x0)) f(kx, y) dkx,
// where f is the stack's answer to a wave that is 1 at the height y0. Each is an exact solution. The integral
// is taken in the angle, kx = k sin(angle), which removes the kink of ky at both ends.
#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "core/fourier/exponential_sum.hpp"
#include "core/special/quadrature.hpp"
#include "solver/background/green/terminals.hpp"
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

class SpectrumSource final : public Source {
 public:
  SpectrumSource(const SourceSpec& spec, const Medium& background, Spectrum spectrum)
      : Source(spec, background), spectrum_(std::move(spectrum)), in_(background, spectrum_.from) {
    StackSpectrum stack(medium, 0);
    panels_ = smooth_panels(angles(spectrum_.band), [&](double angle) {
      if (medium.uniform()) return Complex{};
      stack.tune(k() * std::sin(angle));
      return stack.reflection(in_.side) + stack.transmission(in_.side) / 2.0;
    });
    for (const Node node : rule(spectrum_.band, {spectrum_.half_width})) {
      const Complex amplitude = spectrum_.amplitude(node.at);
      power_ += 2 * pi * node.weight * in_.flux(node.at) * std::norm(amplitude);
      scale_ += node.weight * std::abs(amplitude);
    }
  }

  FieldSampler sampler(const std::vector<Site>& sites, Interval x, Index uses) const override {
    const auto [lowest, highest] = std::ranges::minmax(sites, {}, &Site::y);
    const std::vector<Node> nodes = rule(spectrum_.band, path_to(x, {lowest.y, highest.y}));
    std::vector<double> rates(nodes.size());
    std::ranges::transform(nodes, rates.begin(), &Node::at);
    const std::vector<Terminal> targets = targets_at(medium, sites);
    const Point origin = spectrum_.origin;
    StackSpectrum stack(medium, 0);
    const auto amplitudes = [&](std::size_t m, std::span<Complex> out) {
      stack.tune(nodes[m].at);
      read_wave(
          targets, stack.kx(), [&](double y) { return stack.plane_wave(in_.side, y, origin.y); }, out);
      const Complex weight = nodes[m].weight * spectrum_.amplitude(nodes[m].at);
      for (Complex& value : out) value *= weight;
    };
    // An empty range asks for no table.
    const Interval range = uses < many_uses ? Interval{} : Interval{x.low - origin.x, x.high - origin.x};
    const auto sum =
        std::make_shared<ExponentialSum>(std::move(rates), static_cast<int>(sites.size()), amplitudes, range);
    const auto sample = [sum, origin](double at, std::span<Complex> values) {
      sum->at(at - origin.x, values);
    };
    return {sample, spectrum_.finest, scale_};
  }

  std::optional<double> power() const override { return power_; }

  double power_on(Interval x, double y) const override {
    const int layer = medium.outer_layer(in_.side);
    const SpectrumSource incoming(spec, medium.part(layer, layer), spectrum_);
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

  /// Nodes and weights in kx, on a part of the band.
  std::vector<Node> rule(Interval band, Path path) const {
    const Interval limits = angles(band);
    std::vector<Interval> panels;
    for (const Interval panel : panels_) {
      const Interval part = intersection(panel, limits);
      if (part.length() > 0) panels.push_back(part);
    }
    const HalfSpace below(medium, Side::Below), above(medium, Side::Above);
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
    if (medium.uniform()) {
      path.above = std::max(std::abs(y.low - origin.y), std::abs(y.high - origin.y));
      return path;
    }
    path.below = std::max(0.0, medium.faces.front() - y.low);
    path.above = std::max(0.0, y.high - medium.faces.back());
    path.in(in_.side) += std::abs(origin.y - in_.face);
    return path;
  }

  Complex overlap(const BeamOverlap& beam) const {
    const HalfSpace out(medium, beam.towards);
    const GaussianSpectrum target(out, beam.waist, radians(beam.angle));
    const Interval shared = intersection(spectrum_.band, target.band());
    if (shared.length() <= 0) return 0;
    Path path{std::abs(beam.center.x - spectrum_.origin.x) + target.half_width()};
    path.in(in_.side) += std::abs(spectrum_.origin.y - in_.face);
    path.in(out.side) += std::abs(beam.center.y - out.face);
    StackSpectrum stack(medium, 0);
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
    const HalfSpace out(medium, direction.side);
    const double kx = out.k.real() * std::sin(direction.angle);
    if (!contains(spectrum_.band, kx)) return 0;
    return spectrum_.amplitude(kx) *
           outgoing_wave(StackSpectrum(medium, kx), in_, spectrum_.origin, out, {}) * out.ky(kx) *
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
  const Spectrum spectrum{spec.from,
                          spec.center,
                          beam.band(),
                          beam.half_width(),
                          std::max(4 * spec.waist, medium.wavelength),
                          [beam](double kx) { return beam.amplitude(kx); }};
  return std::make_shared<SpectrumSource>(spec, medium, spectrum);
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
  auto source = std::make_shared<SpectrumSource>(spec, medium, spectrum);
  if (!(source->power() > 0.0))
    throw InputError("a sampled field brings no power: its samples must not all be 0");
  return source;
}

}  // namespace colonnade
