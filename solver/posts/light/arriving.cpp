#include "solver/posts/light/arriving.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "solver/background/sources/half_space.hpp"

namespace colonnade::posts {
namespace {

/// The nodes that integrate a Gaussian to 1e-7 across its footprint.
constexpr int beam_nodes = 48;
/// In its widths: how far a beam's intensity reaches, and how far the halo of one whose waves graze.
constexpr double footprint_widths = 4, halo_widths = 20;

class ArrivingFan : public Fan {
 public:
  ArrivingFan(const BareStack& stack, const SpaceWave& axis, const SpacePoint& centre, double radius)
      : Fan(stack, {{centre.x, centre.y}, radius, {centre.z, centre.z}}),
        from(axis.from),
        way(-outward(from)),
        k(stack.k(stack.outer_layer(from)).real()),
        index(stack.k(stack.outer_layer(from)) / wavenumber),
        angle(std::abs(axis.angle)),
        azimuth(axis.azimuth + (axis.angle < 0 ? pi : 0)),
        te_part(axis.polarization.value()[1] * std::cos(azimuth) -
                (*axis.polarization)[0] * std::sin(azimuth)),
        tm_part((*axis.polarization)[0] * std::cos(azimuth) + (*axis.polarization)[1] * std::sin(azimuth)) {}

  ChannelWaves waves(const TunedStack& tuned, double z) const final {
    const auto wave = [&](int family) {
      return tuned.families[family].plane_wave(from, z, source.heights.low);
    };
    return {wave(te_family), Wave{}, wave(tm_family), Wave{}};
  }

  const Side from;
  const double way, k;  ///< The way is 1 for light that rises, and -1 for light that falls.
  const Complex index;
  const double angle, azimuth;  ///< The angle is not negative.
  const Complex te_part, tm_part;

 protected:
  /// Of a plane wave whose E has these parts along its own TE and TM.
  Quad amplitudes_of(Complex te, Complex tm) const {
    Quad quad;
    quad.set(0, te), quad.set(2, way * index * tm);
    return quad;
  }
};

class PlaneFan final : public ArrivingFan {
 public:
  PlaneFan(const BareStack& stack, const SpaceWave& wave) : ArrivingFan(stack, wave, {}, 0) {}

  void amplitudes(double /*kappa*/, std::span<const Point> /*headings*/, std::span<Quad> out) const override {
    std::ranges::fill(out, amplitudes_of(te_part, tm_part));
  }
  /// Its spectrum is a delta function: one node of weight 1, and one heading in the middle of one radian.
  RingRule field_rule(const Cylinder& /*where*/) const override {
    const double kappa = k * std::sin(angle);
    return {{{kappa, 1, azimuth, 0.5}}, {{kappa, 1}}};
  }
};

class BeamFan final : public ArrivingFan {
 public:
  BeamFan(const BareStack& stack, const SpaceBeam& beam)
      : ArrivingFan(stack, beam.axis, beam.center, beam.waist * std::sqrt(stack.folds)),
        waist(beam.waist),
        cone(std::asin(std::min(1.0, 2 * std::sqrt(stack.folds + 1) / (k * waist)))),
        heading_{std::cos(azimuth), std::sin(azimuth)} {}

  void amplitudes(double kappa, std::span<const Point> headings, std::span<Quad> out) const override {
    std::ranges::fill(out, Quad{});
    if (std::abs(kappa) >= k) return;
    const double sine = kappa / k, cosine = std::sqrt((1 - sine) * (1 + sine));
    const double axis_sine = std::sin(angle), axis_cosine = std::cos(angle);
    for (std::size_t n = 0; n < headings.size(); ++n) {
      const double along = headings[n].x * heading_.x + headings[n].y * heading_.y,
                   across = headings[n].y * heading_.x - headings[n].x * heading_.y;
      // The wave's direction, along the beam's TM, its TE and its axis.
      const double u = sine * along * axis_cosine - cosine * axis_sine, v = sine * across,
                   w = sine * along * axis_sine + cosine * axis_cosine;
      if (w <= 0) continue;
      const double size =
          pi * waist * waist * std::exp(-std::pow(k * waist / 2, 2) * (u * u + v * v)) / cosine;
      const Complex axial = -(tm_part * u + te_part * v);
      // E along the heading of the beam's axis, along its way in z, and across both.
      const Complex level = w * tm_part * axis_cosine + axial * axis_sine,
                    upright = axial * axis_cosine - w * tm_part * axis_sine, sideways = w * te_part;
      out[n] = amplitudes_of(size * (sideways * along - level * across),
                             size * (cosine * (level * along + sideways * across) - sine * upright));
    }
  }

  RingRule field_rule(const Cylinder& where) const override {
    const Travel travel = travel_between(source, where);
    const double beyond_waist = travel.furthest() - source.radius;
    const BareStack::Turning upright = stack.turning(source.heights, where.heights);
    const auto turning = [&](double a, double b) {
      const double angles = std::abs(std::asin(std::min(b / k, 1.0)) - std::asin(std::min(a / k, 1.0)));
      return upright(a, b) + std::abs(b - a) * beyond_waist + angles * k * source.radius;
    };
    // Only a beam whose cone is the whole half of the sphere ends abruptly. Its rings are whole up to this
    // angle.
    const bool is_cut = cone == pi / 2;
    std::vector<double> cuts{k * std::sin(std::max(angle - cone, 0.0)),
                             k * std::sin(std::min(angle + cone, pi / 2))};
    if (is_cut) cuts.push_back(k * std::cos(angle));
    const std::vector<Node> nodes = stack.real_rule(cuts, turning);
    require_few_nodes(static_cast<double>(nodes.size()));
    RingRule rule;
    for (const Node node : nodes) {
      // The law of haversines gives the arc that lies within the cone.
      const double sine = std::min(node.at / k, 1.0), whole = sine * std::sin(angle);
      const double spare =
          std::pow(std::sin(cone / 2), 2) - std::pow(std::sin((std::asin(sine) - angle) / 2), 2);
      Ring ring = whole_ring(node.at, travel, stack.folds);
      if (whole > std::max(spare, 0.0)) {
        ring = arc_of(node.at, azimuth, 2 * std::asin(std::sqrt(std::max(spare, 0.0) / whole)),
                      static_cast<double>(ring.count), is_cut);
      }
      rule.add(ring, node.weight);
    }
    return rule;
  }

  const double waist;
  const double cone;  ///< Radians from the axis, to the last wave that matters.

 private:
  Point heading_;
};

template <class OwnFan>
class ArrivingLight : public Illumination {
 public:
  template <class Source>
  ArrivingLight(const Medium& medium, const Source& own, double tolerance)
      : Illumination(medium, own, tolerance), fan_(stack, own) {}

  void add_fields(const FieldRequest& request) const final { fan_.add_fields(request); }
  const Fan& fan() const final { return fan_; }

 protected:
  const OwnFan fan_;
};

class PlaneWaveLight final : public ArrivingLight<PlaneFan> {
 public:
  using ArrivingLight::ArrivingLight;

  double power() const override {
    return fan_.index.real() * std::cos(fan_.angle) * (std::norm(fan_.te_part) + std::norm(fan_.tm_part));
  }
  double power_on(double radius, double /*z*/) const override { return power() * pi * radius * radius; }
};

class GaussianLight final : public ArrivingLight<BeamFan> {
 public:
  using ArrivingLight::ArrivingLight;

  double power() const override {
    // The square of the spectrum turns as fast as a field does across a second beam of this size.
    const RingRule rule = fan_.field_rule(fan_.source);
    RingSamples samples;
    double sum = 0;
    for (std::size_t i = 0; i < rule.rings.size(); ++i) {
      samples.take(fan_, rule.rings[i]);
      const double sine = rule.rings[i].kappa / fan_.k;
      const double flux =
          fan_.index.real() * std::sqrt(std::max(1 - sine * sine, 0.0)) * rule.nodes[i].weight.real();
      for (std::size_t n = 0; n < samples.weights.size(); ++n) {
        if (samples.weights[n] == 0) continue;
        const Complex te = samples.amplitudes[n][0], tm = Complex(samples.amplitudes[n][2]) / fan_.index;
        sum += flux * (std::norm(te) + std::norm(tm)) / samples.weights[n];
      }
    }
    return sum;
  }

  double power_on(double radius, double z) const override {
    const auto& beam = std::get<SpaceBeam>(source);
    const double length = fan_.way * (z - beam.center.z) / std::cos(fan_.angle);
    const Complex spot =
        Complex(beam.center.x, beam.center.y) + std::polar(std::sin(fan_.angle), fan_.azimuth) * length;
    const double width = std::hypot(beam.waist, 2 * length / (fan_.k * beam.waist));
    const double reach = fan_.angle + fan_.cone < pi / 2
                             ? footprint_widths * width / std::cos(fan_.angle + fan_.cone / 2)
                             : halo_widths * width / std::cos(fan_.angle);
    const Interval radii = intersection({0, radius}, {std::abs(spot) - reach, std::abs(spot) + reach});
    if (radii.length() <= 0) return 0;
    const double half_arc = std::abs(spot) > reach ? std::asin(reach / std::abs(spot)) : pi;
    const auto rule_for = [&](double span) {
      return legendre_rule(beam_nodes +
                           static_cast<int>(footprint_widths * std::min(span / width, halo_widths * pi)));
    };
    const std::vector<Node> round = rule_for(2 * half_arc * radii.high);
    std::vector<SpacePoint> points;
    std::vector<double> areas;
    for (const Node each : rule_for(radii.length())) {
      const Node radial = each.on(radii);
      for (const Node node : round) {
        const Complex place = std::polar(radial.at, std::arg(spot) + half_arc * node.at);
        points.push_back({place.real(), place.imag(), z});
        areas.push_back(radial.at * radial.weight * half_arc * node.weight);
      }
    }
    const int layer = stack.outer_layer(fan_.from);
    const std::vector<SpaceFields> fields =
        GaussianLight(stack.media[te_family].part(layer, layer), beam, stack.tolerance).at(points);
    double sum = 0;
    for (std::size_t i = 0; i < fields.size(); ++i)
      sum +=
          areas[i] * (fields[i][0] * std::conj(fields[i][4]) - fields[i][1] * std::conj(fields[i][3])).real();
    return fan_.way * sum;
  }
};

void require_arrival(const Medium& medium, const SpaceWave& axis, const char* user) {
  HalfSpace(medium, axis.from).require_transparent(user);
  require_crossing(axis.angle, user);
}

}  // namespace

std::unique_ptr<Illumination> illumination_of(const Medium& medium, const SpaceWave& wave, double tolerance) {
  require_arrival(medium, wave, "a plane wave");
  return std::make_unique<PlaneWaveLight>(medium, wave, tolerance);
}

std::unique_ptr<Illumination> illumination_of(const Medium& medium, const SpaceBeam& beam, double tolerance) {
  require_arrival(medium, beam.axis, "a Gaussian beam");
  if (!(beam.waist > 0) || !std::isfinite(beam.waist))
    throw InputError(
        fmt::format("the waist of a Gaussian beam is {:g} wavelengths: it must be above 0", beam.waist));
  return std::make_unique<GaussianLight>(medium, beam, tolerance);
}

}  // namespace colonnade::posts
