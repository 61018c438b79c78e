#include "solver/posts/light/dipole.hpp"

#include <fmt/format.h>

#include <map>

#include "colonnade/errors.hpp"
#include "core/special/quadrature.hpp"
#include "solver/background/green/poles.hpp"
#include "solver/posts/light/sheets.hpp"

namespace colonnade::posts {
namespace {

/// In wavelengths. Over a longer way in z than the first, the waves of a near field die away by themselves.
/// Otherwise they are faded out, at a kappa that suits the distance from the dipole. Points share that kappa
/// if their distances lie within one octave, or beyond the second. A face nearer than the third touches the
/// dipole.
constexpr double clear_way = 0.5, far_distance = 4, touching = 1e-7;
/// The e-folds by which a near field's waves outweigh it.
constexpr double near_field_folds = 5;
/// Of k: how far the path of the emitted power passes under the poles.
constexpr double power_path_depth = 0.1;
/// On the rim of a disc. They suffice down to a hundredth of its radius from that rim.
constexpr int rim_nodes = 2048;

class DipoleSheets final : public Sheets {
 public:
  DipoleSheets(const BareStack& stack, const SpaceDipole& dipole, const Band& band)
      : Sheets(stack, {{dipole.at.x, dipole.at.y}, 0, {dipole.at.z, dipole.at.z}}, band),
        moment_(dipole.moment),
        permittivity_(stack.permittivity(stack.layer_at(dipole.at.z))) {}

  void amplitudes(double /*kappa*/, std::span<const Point> headings, std::span<Quad> out) const override {
    Quad by_cosine, by_sine, upright;
    by_cosine.set(0, moment_[1]), by_cosine.set(2, moment_[0]);
    by_sine.set(0, -moment_[0]), by_sine.set(2, moment_[1]);
    upright.set(3, moment_[2]);
    for (std::size_t n = 0; n < headings.size(); ++n)
      out[n] = static_cast<float>(headings[n].x) * by_cosine + static_cast<float>(headings[n].y) * by_sine +
               upright;
  }

  std::array<Probe, channels> probes(Complex kappa) const override {
    const double z = source.heights.low;
    return {{{z, 1, 0},
             {z, 0, 0},
             {z, 0, imaginary_unit / wavenumber},
             {z, -kappa / (wavenumber * permittivity_), 0}}};
  }

 private:
  std::array<Complex, 3> moment_;
  Complex permittivity_;
};

void add_uniform_field(const SpaceDipole& dipole, Complex k, const SpacePoint& point, SpaceFields& field) {
  std::array unit{point.x - dipole.at.x, point.y - dipole.at.y, point.z - dipole.at.z};
  const double distance = std::hypot(unit[0], unit[1], unit[2]);
  if (distance == 0) return;
  for (double& part : unit) part /= distance;
  const auto& moment = dipole.moment;
  const Complex t = imaginary_unit / (k * distance), wave = std::exp(-1.0 / t) / (4 * pi * distance);
  const Complex along = unit[0] * moment[0] + unit[1] * moment[1] + unit[2] * moment[2];
  for (std::size_t c = 0; c < 3; ++c) {
    const std::size_t next = (c + 1) % 3, last = (c + 2) % 3;
    field[c] += wave * ((1.0 + t + t * t) * moment[c] - (1.0 + 3.0 * t + 3.0 * t * t) * along * unit[c]);
    field[3 + c] +=
        wave * k / wavenumber * (1.0 + t) * (unit[next] * moment[last] - unit[last] * moment[next]);
  }
}

/// The same stack without the losses that core/medium.hpp has a dipole ignore. Throws InputError if the
/// dipole touches a layer that quenches it.
Medium unquenched(const BareStack& stack, double z) {
  Medium medium = stack.media[te_family];
  for (int layer = 0; layer < medium.layers(); ++layer) {
    Complex& permittivity = medium.permittivity[layer];
    const bool touches = distance_from(stack.heights_of(layer), z) < touching;
    if (touches && absorbs(permittivity, quenching_loss_tangent)) {
      throw InputError(
          fmt::format("a dipole lies in or on a material of permittivity {:.4g} + {:.4g}i, which absorbs its "
                      "near field, so "
                      "that its power has no end: move it into a transparent one",
                      permittivity.real(), permittivity.imag()));
    }
    if (touches || !absorbs(permittivity)) permittivity.imag(0);
  }
  return medium;
}

class PointDipoleLight final : public Illumination {
 public:
  PointDipoleLight(const Medium& medium, const SpaceDipole& dipole, double tolerance)
      : Illumination(medium, dipole, tolerance),
        dipole_(dipole),
        layer_(stack.layer_at(dipole.at.z)),
        last_pole_(spectrum_limit(stack.media[tm_family])),
        whole_(stack, dipole, {highest_kappa(medium, tolerance)}) {}

  const Fan& fan() const override { return whole_; }
  const Sheets* currents() const override { return &whole_; }

  void add_fields(const FieldRequest& request) const override {
    std::map<double, std::vector<Index>> by_distance;
    for (const Index member : request.members) {
      const SpacePoint& point = request.points[member];
      if (stack.layer_at(point.z) == layer_)
        add_uniform_field(dipole_, stack.k(layer_), point, request.fields[member]);
      if (!stack.faces().empty()) by_distance[shared_distance(point)].push_back(member);
    }
    for (auto& [distance, members] : by_distance)
      DipoleSheets(stack, dipole_, band_for(distance)).add_fields(request.part(std::move(members)));
  }

  /// The work Im(conj(moment) . E) / k, of the field at its own place.
  double power() const override {
    const double z = dipole_.at.z, upright = std::norm(dipole_.moment[2]),
                 level = std::norm(dipole_.moment[0]) + std::norm(dipole_.moment[1]);
    const BareStack plain(unquenched(stack, z), stack.tolerance);
    const Complex permittivity = plain.permittivity(plain.layer_at(z));
    const double uniform = (level + upright) * uniform_dipole_power(permittivity);
    if (plain.faces().empty()) return uniform;
    TunedStack tuned(plain);
    const auto density = [&](Complex kappa) {
      tuned.tune(kappa);
      const SpectralGreen te = tuned.families[te_family].scattered(z, z),
                          tm = tuned.families[tm_family].scattered(z, z);
      const Complex of_tm = level / 2 * tm.by_both + upright * kappa * kappa * tm.value;
      return kappa * (level / 2 * te.value + of_tm / std::pow(wavenumber * permittivity, 2)) /
             (2 * pi * wavenumber);
    };
    const auto integral = [&](Interval range, const std::function<Complex(double)>& integrand) {
      double sum = 0;
      const std::vector<Interval> panels = smooth_panels(range, integrand, stack.tolerance * stack.tolerance);
      for (const Node node : oscillating_rule(panels, [](double, double) { return 0.0; }))
        sum += node.weight * integrand(node.at).imag();
      return sum;
    };
    const double depth = power_path_depth * wavenumber;
    const double travelling = integral({0, pi}, [&](double t) {
      return density({last_pole_ * t / pi, -depth * std::sin(t)}) *
             Complex(last_pole_ / pi, -depth * std::cos(t));
    });
    // Past the last pole only the layers that absorb take anything, and each e-fold of kappa is smooth.
    double gap = HUGE_VAL, quenched = 0;
    for (int layer = 0; layer < plain.media[te_family].layers(); ++layer) {
      if (plain.permittivity(layer).imag() != 0)
        gap = std::min(gap, distance_from(plain.heights_of(layer), z));
    }
    static const std::vector<Node> rule = legendre_rule(12);
    for (double kappa = last_pole_; kappa * gap < stack.folds + near_field_folds; kappa *= 2) {
      for (const Node node : rule)
        quenched += node.weight * kappa / 2 * density(kappa * (3 + node.at) / 2).imag();
    }
    return uniform + travelling + quenched;
  }

  /// Its pattern 1 - |moment . r^|^2 has a closed integral from the vertical out to each point of the rim.
  double power_on(double radius, double z) const override {
    const double rise = z - dipole_.at.z;
    const auto& moment = dipole_.moment;
    const double whole = std::norm(moment[0]) + std::norm(moment[1]) + std::norm(moment[2]);
    double sum = 0;
    for (int i = 0; i < rim_nodes; ++i) {
      const Complex rim = std::polar(radius, 2 * pi * (i + 0.5) / rim_nodes),
                    way = rim - Complex(dipole_.at.x, dipole_.at.y);
      const double aside = std::abs(way), distance = std::hypot(aside, rise);
      const double cosine = std::abs(rise) / distance, sine = aside / distance;
      const Complex level = (moment[0] * way.real() + moment[1] * way.imag()) / aside,
                    upright = rise < 0 ? -moment[2] : moment[2];
      const double by_upright = (1 - std::pow(cosine, 3)) / 3;
      const double within = whole * (1 - cosine) - std::norm(level) * (1 - cosine - by_upright) -
                            std::norm(upright) * by_upright -
                            2 * (level * std::conj(upright)).real() * std::pow(sine, 3) / 3;
      sum += within * (rim / way).real() * 2 * pi / rim_nodes;
    }
    return sum * stack.k(layer_).real() / (16 * pi * pi * wavenumber);
  }

 private:
  /// The least distance of the points that are summed with this one. 0 if their waves die away by themselves.
  double shared_distance(const SpacePoint& point) const {
    const double way = way_by_faces(stack, dipole_.at.z, point.z);
    if (way >= clear_way) return 0;
    const double distance =
        std::max({std::hypot(point.x - dipole_.at.x, point.y - dipole_.at.y), way, touching});
    double least = far_distance;
    while (least > distance) least /= 2;
    return least;
  }

  Sheets::Band band_for(double distance) const {
    const double folds = stack.folds + near_field_folds;
    if (distance == 0) return {std::hypot(last_pole_, folds / clear_way), 0, 0, true};
    // Fading blurs the field by a Gaussian, which must not reach from the dipole to the points.
    const double softness = 2 * std::sqrt(folds) / distance, fade = std::sqrt(folds) * softness;
    return {last_pole_ + 2 * fade, last_pole_ + fade, softness, true};
  }

  SpaceDipole dipole_;
  int layer_;
  double last_pole_;
  DipoleSheets whole_;
};

}  // namespace

std::unique_ptr<Illumination> illumination_of(const Medium& medium, const SpaceDipole& dipole,
                                              double tolerance) {
  return std::make_unique<PointDipoleLight>(medium, dipole, tolerance);
}

}  // namespace colonnade::posts
