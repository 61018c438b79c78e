#include "solver/round/incident.hpp"

#include <algorithm>
#include <cmath>

#include "core/special/legendre.hpp"

namespace colonnade::round {
namespace {

/// Of the accuracy: an order whose Bessel function stays under this is left out.
constexpr double faint_order = 0.03;
/// Over the waist. There a beam's spectrum has fallen to 1e-7.
constexpr double beam_kappa = 8;
/// For integrals over one lobe.
constexpr int smooth_nodes = 48;

double index_in(const Stack& stack, Side side) {
  return std::sqrt(stack.permittivity(side)).real();
}

/// The rays that load the frame as a probe does, for each unit of kappa dkappa. With `way` inwards they are
/// instead those that the probe sends away from it.
Polarized probe_density(const Stack& stack, const Probe& probe, Complex kappa, const Bessels& there,
                        double way) {
  const Side side = stack.side_of(probe.y);
  const Polarized admittances = stack.admittances(side, kappa);
  const Complex ky = admittances[te],
                phase = std::exp(imaginary_unit * ky * way * (probe.y - stack.face(side)));
  Polarized density{};
  for (const int family : {te, tm}) {
    Polarized unit{};
    unit[family] = phase / (-2.0 * imaginary_unit * admittances[family]);
    BesselFactors terms = bessel_factors(kappa, ky, stack.permittivity(side), way, unit);
    for (std::size_t i = 0; i < terms.size(); ++i) terms[i] *= there[i / 2];
    const Cylindrical field = assembled(terms);
    for (std::size_t i = 0; i < field.size(); ++i) density[family] += probe.weights[i] * field[i];
  }
  return density;
}

Polarized times(const Polarized& a, const Polarized& b) {
  return {a[te] * b[te], a[tm] * b[tm]};
}

Polarized times(const Polarized& a, Complex b) {
  return {a[te] * b, a[tm] * b};
}

/// x^ exp(i kappa x) is the sum over m of (2, or 1 for m = 0) i^(m - 1) times the TM shape.
class PlaneLight final : public Incident {
 public:
  PlaneLight(const PlaneWave& wave, const Stack& stack)
      : Incident(stack, wave.from),
        sign_(wave.angle < 0 ? -1 : 1),
        cosine_(std::cos(wave.angle)),
        kappa_(stack.clear_of_grazing(wavenumber * index_in(stack, from_) * std::abs(std::sin(wave.angle)))
                   .real()),
        value_(cosine_ *
               std::exp(-outward(from_) * imaginary_unit * stack.ky(from_, kappa_) * stack.face(from_))) {}

  std::vector<Ray> rays(int order, double /*radius*/, Interval /*distances*/) const override {
    return {{kappa_, {0, value_ * (order == 0 ? 1.0 : 2.0) * std::polar(1.0, sign_ * (order - 1) * pi / 2)}}};
  }

  void add_bare(Side side, std::span<const SpacePoint> points, std::span<SpaceFields> out) const override {
    const Complex ky = stack_.ky(side, kappa_), leaving = leaving_value(side);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto add = [&](Complex value, double way) {
        value *= std::exp(imaginary_unit *
                          (sign_ * kappa_ * points[i].x + way * ky * (points[i].y - stack_.face(side))));
        out[i][0] += value;
        out[i][1] -= way * sign_ * kappa_ / ky * value;
        out[i][5] -= way * wavenumber * stack_.permittivity(side) / ky * value;
      };
      add(leaving, outward(side));
      if (side == from_) add(value_, -outward(side));
    }
  }

  double power_on(Interval radii, double /*y*/) const override {
    return index_in(stack_, from_) * cosine_ * 2 * pi * radii.middle() * radii.length();
  }

  std::optional<Specular> specular(Side side) const {
    if (kappa_ >= stack_.opening(side)) return {};
    const double index = index_in(stack_, side), sine = kappa_ / stack_.opening(side),
                 cosine = std::sqrt(1 - sine * sine);
    const Complex at_origin = leaving_value(side) * std::polar(1.0, -outward(side) * wavenumber * index *
                                                                        cosine * stack_.face(side));
    return Specular{std::atan2(sign_ * sine, outward(side) * cosine), std::norm(at_origin) * index / cosine,
                    std::conj(at_origin) / (cosine * std::sqrt(index))};
  }

 private:
  Complex leaving_value(Side side) const {
    StackWaves waves(stack_);
    waves.tune(kappa_);
    return value_ * waves.leaving(from_, side)[tm];
  }

  double sign_, cosine_, kappa_;
  Complex value_;  ///< Ex on its face, at x = 0.
};

/// In the waist's plane Ex = exp(-r^2 / waist^2) and Ez = 0, less the waves that do not travel.
class BeamLight final : public Incident {
 public:
  BeamLight(const GaussianBeam& beam, const Stack& stack, double wavelength)
      : Incident(stack, beam.from),
        waist_(beam.waist / wavelength),
        centre_(beam.center.y / wavelength),
        k_(wavenumber * index_in(stack, from_)),
        end_(std::min(k_, beam_kappa / waist_)) {}

  std::vector<Ray> rays(int /*order*/, double radius, Interval distances) const override {
    const Interval travel{lead() - distances.high, lead() - distances.low};
    std::vector<Ray> found;
    for (const PathNode node : path_of(stack_, from_, end_, radius + stack_.span.length(),
                                       {std::min(travel.low, 0.0), std::max(travel.high, lead())})) {
      const Complex amplitude = node.weight * density(node.kappa);
      found.push_back({node.kappa, {amplitude, amplitude}});
    }
    return found;
  }

  Polarized leaving(const StackWaves& waves, Side face, double kappa) const override {
    return kappa < end_ ? times(waves.leaving(from_, face), density(kappa)) : Polarized{};
  }

  void add_bare(Side side, std::span<const SpacePoint> points, std::span<SpaceFields> out) const override {
    add_answer(1, side, points, out);
    if (side == from_) add_own(points, out);
  }

  std::optional<double> power() const override {
    const double widest = std::asin(end_ / k_);
    double sum = 0;
    for (const Node node : legendre_rule(smooth_nodes)) {
      const double angle = widest * (1 + node.at) / 2, sine = std::sin(angle);
      sum += node.weight * widest / 2 * std::norm(spectrum(k_ * sine)) * sine * (2 - sine * sine);
    }
    return pi * k_ * k_ * index_in(stack_, from_) * sum;
  }

  double power_on(Interval radii, double y) const override {
    const double spread = std::hypot(waist_, 2 * (y - centre_) / (k_ * waist_));
    // A narrow beam has a halo, from its waves that graze.
    radii.high = std::min(radii.high, (end_ < k_ ? 6 : 20) * spread);
    if (radii.length() <= 0) return 0;
    const std::vector<Node> rule = legendre_rule(2 * smooth_nodes);
    std::vector<SpacePoint> points;
    // Half-way between x and z, the flux of the order 1 has its mean.
    for (const Node node : rule) {
      const double along = (radii.middle() + node.at * radii.length() / 2) / std::sqrt(2.0);
      points.push_back({along, y, along});
    }
    std::vector<SpaceFields> fields(points.size());
    add_own(points, fields);
    double sum = 0;
    for (std::size_t i = 0; i < rule.size(); ++i) {
      const double upwards =
          (fields[i][2] * std::conj(fields[i][3]) - fields[i][0] * std::conj(fields[i][5])).real();
      sum -= outward(from_) * upwards * pi * std::hypot(points[i].x, points[i].z) * rule[i].weight *
             radii.length();
    }
    return sum;
  }

 private:
  /// How far it travels from its waist to the face.
  double lead() const { return outward(from_) * (centre_ - stack_.face(from_)); }
  Complex spectrum(Complex kappa) const {
    return waist_ * waist_ / 2 * std::exp(-kappa * kappa * waist_ * waist_ / 4.0);
  }
  Complex density(Complex kappa) const {
    return spectrum(kappa) * std::exp(imaginary_unit * stack_.ky(from_, kappa) * lead());
  }

  void add_own(std::span<const SpacePoint> points, std::span<SpaceFields> out) const {
    const Extent extent = extent_of(stack_, from_, points);
    add_fields(stack_, 1, {from_, -outward(from_), rays(1, extent.radius, extent.distance)}, points, out);
  }

  double waist_, centre_, k_, end_;
};

/// In a uniform medium E = (1 + grad grad / k^2) d exp(i k r) / (4 pi r), with r in the job's unit.
class DipoleLight final : public Incident {
 public:
  DipoleLight(const Dipole& dipole, const Stack& stack, double wavelength)
      : Incident(stack, stack.side_of(dipole.at.y / wavelength)),
        probe_(dipole_probe(dipole, wavelength)),
        order_(probe_.weights[1] == 0.0 ? 1 : 0),
        strength_(1 / wavelength),
        direction_{strength_ * probe_.weights[0].real(), strength_ * probe_.weights[1].real(), 0} {
    for (Complex& weight : probe_.weights) weight *= strength_ / turn(order_);
  }

  std::vector<Ray> rays(int /*order*/, double radius, Interval distances) const override {
    return probe_rays(stack_, order_, probe_, radius + std::max(-distances.low, 0.0));
  }

  Polarized leaving(const StackWaves& waves, Side face, double kappa) const override {
    const Bessels there = bessels(order_, 0);
    const Polarized answer =
        times(waves.leaving(from_, face), probe_density(stack_, probe_, kappa, there, outward(from_)));
    if (face != from_) return answer;
    const Polarized own = probe_density(stack_, probe_, kappa, there, -outward(from_));
    return {answer[te] + own[te], answer[tm] + own[tm]};
  }

  void add_bare(Side side, std::span<const SpacePoint> points, std::span<SpaceFields> out) const override {
    add_answer(order_, side, points, out);
    const Complex index = std::sqrt(stack_.permittivity(from_));
    for (std::size_t i = 0; side == from_ && i < points.size(); ++i) {
      std::array unit{points[i].x, points[i].y - probe_.y, points[i].z};
      const double distance = std::hypot(unit[0], unit[1], unit[2]);
      // Its own field has no value there.
      if (distance == 0) continue;
      for (double& part : unit) part /= distance;
      const Complex t = imaginary_unit / (wavenumber * index * distance),
                    wave = std::exp(-1.0 / t) / (4 * pi * distance);
      const double along = unit[0] * direction_[0] + unit[1] * direction_[1];
      for (std::size_t c = 0; c < 3; ++c) {
        const std::size_t next = (c + 1) % 3, last = (c + 2) % 3;
        out[i][c] +=
            wave * ((1.0 + t + t * t) * direction_[c] - (1.0 + 3.0 * t + 3.0 * t * t) * along * unit[c]);
        out[i][3 + c] +=
            wave * index * (1.0 + t) * (unit[next] * direction_[last] - unit[last] * direction_[next]);
      }
    }
  }

  double power_on(Interval radii, double y) const override {
    const auto beyond = [&](double radius) {
      const double cosine = std::cos(std::atan2(radius, std::abs(y - probe_.y))), cube = std::pow(cosine, 3);
      return order_ == 0 ? 2 * (cosine - cube / 3) : cosine + cube / 3;
    };
    return strength_ * strength_ * index_in(stack_, from_) / (16 * pi) *
           (beyond(radii.low) - beyond(radii.high));
  }

 private:
  Probe probe_;
  int order_;
  double strength_;
  std::array<double, 3> direction_;
};

}  // namespace

walls::Range orders_of(const SourceSpec& source, const Medium& medium, double radius, double accuracy) {
  if (const auto* dipole = std::get_if<Dipole>(&source))
    return dipole_probe(*dipole, 1).weights[1] == 0.0 ? walls::Range{1, 2} : walls::Range{0, 1};
  const auto* wave = std::get_if<PlaneWave>(&source);
  if (wave == nullptr || wave->angle == 0) return {1, 2};
  const Complex permittivity = medium.permittivity[medium.outer_layer(wave->from)];
  const double rim = wavenumber * std::sqrt(permittivity).real() * std::abs(std::sin(wave->angle)) * radius;
  // The order m holds J_(m - 1), which falls from m = rim on.
  auto end = static_cast<int>(std::min(rim, 1e6)) + 2;
  while (end < 1e6 && ::jn(end - 1, rim) > faint_order * accuracy) ++end;
  return {0, end};
}

Probe dipole_probe(const Dipole& dipole, double wavelength) {
  return {
      0, dipole.at.y / wavelength, {std::round(std::sin(dipole.angle)), std::round(std::cos(dipole.angle))}};
}

std::vector<Ray> probe_rays(const Stack& stack, int order, const Probe& probe, double radius) {
  const Side side = stack.side_of(probe.y);
  const double distance = std::abs(probe.y - stack.face(side)), end = last_kappa(stack, side, distance);
  const RadiusBessels there(order, probe.radius, end);
  std::vector<Ray> rays;
  for (const PathNode node :
       path_of(stack, side, end, radius + probe.radius + stack.span.length(), {distance, distance}))
    rays.push_back(
        {node.kappa,
         times(probe_density(stack, probe, node.kappa, there(node.kappa), outward(side)), node.weight)});
  return rays;
}

std::unique_ptr<Incident> Incident::of(const SourceSpec& source, const Stack& stack, double wavelength) {
  if (const auto* wave = std::get_if<PlaneWave>(&source)) return std::make_unique<PlaneLight>(*wave, stack);
  if (const auto* beam = std::get_if<GaussianBeam>(&source))
    return std::make_unique<BeamLight>(*beam, stack, wavelength);
  return std::make_unique<DipoleLight>(std::get<Dipole>(source), stack, wavelength);
}

void Incident::add_answer(int order, Side side, std::span<const SpacePoint> points,
                          std::span<SpaceFields> out) const {
  const Extent extent = extent_of(stack_, side, points);
  // Going on from the far face, or back from the near one, is as far as going through.
  Bundle bundle{side, outward(side), rays(order, extent.radius, {-extent.distance.high, 0})};
  StackWaves waves(stack_);
  for (Ray& ray : bundle.rays) {
    waves.tune(ray.kappa);
    ray.amplitudes = times(ray.amplitudes, waves.leaving(from_, side));
  }
  add_fields(stack_, order, bundle, points, out);
}

std::optional<Specular> specular_of(const PlaneWave& wave, const Stack& stack, Side side) {
  return PlaneLight(wave, stack).specular(side);
}

}  // namespace colonnade::round
