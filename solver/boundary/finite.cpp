// Shapes without a period. Round the device the field is the boundary integral itself, and further away it
// comes from that integral's plane waves.
#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

#include "core/polarization.hpp"
#include "solver/background/green/green.hpp"
#include "solver/boundary/discretization.hpp"
#include "solver/boundary/echo.hpp"
#include "solver/interface/emitters.hpp"
#include "solver/interface/face_waves.hpp"
#include "solver/interface/solved_finite.hpp"

namespace colonnade::boundary {
namespace {

constexpr Index sites_per_task = 16;

class FiniteSolution final : public SolvedFinite {
 public:
  /// All arguments but the last two must outlive this.
  FiniteSolution(const Setting& setting, const Light& light, const Edges& edges, const Mesh& mesh,
                 const Echo& echo, Incident incident, Vector unknowns)
      : SolvedFinite(setting, light, edges),
        mesh_(mesh),
        echo_(echo),
        stack_(mesh.boundary.medium_of(background)),
        incident_(std::move(incident)),
        unknowns_(std::move(unknowns)),
        footprint_(footprint_of(medium, scene)) {
    const auto [x, y] = footprint_.box;
    const double reach = near_reach * medium.wavelength;
    footprint_.inside = Box{{x.low - reach, x.high + reach}, y};
  }

  /// What an objective sees.
  Complex amplitude(const Measurement& measurement) const {
    if (const auto* probe = std::get_if<PointField>(&measurement)) {
      // This refuses a probe on a dipole.
      incident_.source->at(probe->at);
      return measured_at({&probe->at, 1}).front().component(probe->component, medium.polarization);
    }
    if (std::holds_alternative<DipolePower>(measurement))
      return dipole_power(includes_source() ? 0 : source.leaving(measurement).real());
    const auto [scattered, direct] = leaving(measurement);
    return scattered + direct;
  }

  bool scatters() const override { return true; }
  bool includes_source() const override { return incident_.region != background; }
  const Footprint& footprint() const override { return footprint_; }

  std::unique_ptr<Waves> far_waves(const WaveRule& rule) const override {
    return near_waves(rule, {-HUGE_VAL, HUGE_VAL});
  }
  std::unique_ptr<Waves> near_waves(const WaveRule& rule, Interval x) const override {
    const auto between = [this, x, origin = rule.origin](const StackSpectrum& stack, Index, double y) {
      return echo_.spectrum(stack, unknowns_, origin, x, {&y, 1}).front();
    };
    auto waves = std::make_unique<FaceWaves>(stack_, footprint_.box.y, rule, between);
    StackSpectrum stack(stack_, 0);
    for (Index m = 0; m < rule.kx.count; ++m) {
      stack.tune(rule.kx[m]);
      waves->set(m, on_levels(stack, rule.origin, x));
    }
    return waves;
  }

  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const override {
    std::vector<Fields> out(x.size() * heights.size());
    parallel_for(x.empty() ? 0 : std::ssize(heights), 1, [&](Index row, Index) {
      std::ranges::copy(level(x, heights[row], false), out.begin() + row * std::ssize(x));
    });
    return out;
  }

  std::vector<Fields> measured_at(std::span<const Point> points) const override {
    const auto components = components_of(medium.polarization);
    std::vector<Fields> out;
    for (const Point point : points) {
      if (contains(footprint_.inside.value().x, point.x)) {
        out.push_back(level({&point.x, 1}, point.y, false).front());
        continue;
      }
      // Far to the side, the contour would have too many nodes. By reciprocity, the point is a source.
      Fields& fields = out.emplace_back(includes_source() ? Fields{} : source.at(point));
      std::map<double, std::size_t> places;
      std::vector<Site> targets;
      for (const Sample& site : mesh_.sites) {
        if (!places.try_emplace(site.at.y, targets.size()).second) continue;
        for (const Component component : components) targets.push_back({component, site.at.y});
      }
      const Interval x = footprint_.box.x;
      const Green green(medium, sites_at(components, point.y), targets,
                        std::abs(point.x - x.middle()) + x.length());
      for (int c = 0; c < std::ssize(components); ++c) {
        fields.*field_members[c] +=
            (c == 0 ? 1 : -1) / std::pow(medium.wavenumber(), 2) * paired_with([&](Point at) {
              Vector values(targets.size());
              green.field(at.x - point.x, c, values);
              const Complex* own = &values[places.at(at.y)];
              return Fields{own[0], own[1], own[2]};
            });
      }
    }
    return out;
  }

  std::vector<bool> better_measured(std::span<const Point> points) const override {
    return std::vector<bool>(points.size());
  }

  Radiator radiator(double /*limit*/) const override {
    return [this, stack = StackSpectrum(stack_, 0)](double kx) mutable {
      stack.tune(kx);
      const auto [below, above] = on_levels(stack, 0, {-HUGE_VAL, HUGE_VAL});
      return Outgoing{below, above};
    };
  }

  std::array<Complex, 2> mode_amplitude(const ModeAmplitude& mode) const override { return leaving(mode); }
  double dipole_power(double bare) const override {
    const Dipole& dipole = std::get<Dipole>(source_spec);
    Complex work;
    if (contains(footprint_.inside.value().x, dipole.at.x)) {
      const Fields back = level({&dipole.at.x, 1}, dipole.at.y, true).front();
      work = medium.polarization == Polarization::TE
                 ? back.z
                 : std::sin(dipole.angle) * back.x + std::cos(dipole.angle) * back.y;
    } else {
      work = duality_sign(medium.polarization) * paired_with([&](Point at) { return source.at(at); });
    }
    if (includes_source())
      bare =
          uniform_power(dipole, medium,
                        Permittivity::isotropic(mesh_.boundary.medium_of(incident_.region).permittivity[0]));
    return bare + work.imag() / medium.wavenumber();
  }

  double absorbed(const PowerFlows& flows) const override {
    // The background has no end, and a dipole's near field no outline, so their shares are what is missing.
    if (any_layer_absorbs(mesh_.boundary.medium_of(incident_.region)) || any_layer_absorbs(stack_))
      return flows.incident - flows.leaving;
    return absorbed_in_shapes(mesh_, unknowns_, incident_.region);
  }

 private:
  struct Contour {
    std::vector<ContourNode> nodes;
    Vector moments;
  };

  /// The transforms of the field of the sites within `x`, on the footprint's two levels.
  std::array<Complex, 2> on_levels(const StackSpectrum& stack, double origin, Interval x) const {
    const std::array levels{footprint_.box.y.low, footprint_.box.y.high};
    const std::vector<Wave> both = echo_.spectrum(stack, unknowns_, origin, x, levels);
    return {both[0].value, both[1].value};
  }

  /// One that serves these x.
  const Contour& contour_for(std::span<const double> x) const {
    const auto [left, right] = std::ranges::minmax(x);
    const double reach = std::max(footprint_.box.x.high - left, right - footprint_.box.x.low);
    const int octave = 1 + std::ilogb(reach / medium.wavelength);
    const std::lock_guard lock(mutex_);
    const auto [known, is_new] = contours_.try_emplace(octave);
    if (is_new) {
      known->second.nodes = echo_.contour(std::ldexp(medium.wavelength, octave));
      known->second.moments = echo_.moments(known->second.nodes, unknowns_);
    }
    return known->second;
  }

  /// The field at one height, less the incident light if `scattered`.
  std::vector<Fields> level(std::span<const double> x, double y, bool scattered) const {
    std::vector<Jet> echoes(x.size());
    const Contour& contour = contour_for(x);
    echo_.add_level(contour.nodes, contour.moments, x, y, echoes);
    const double step = x.size() > 1 ? (x.back() - x.front()) / static_cast<double>(x.size() - 1) : 0;
    std::vector<Fields> fields = scattered ? std::vector<Fields>(x.size())
                                           : incident_.source->along({x.front(), step, std::ssize(x), y});
    for (std::size_t i = 0; i < x.size(); ++i) {
      const Target target = target_at(mesh_, {x[i], y});
      if (target.region != incident_.region) fields[i] = {};
      const Fields found = scattered_at(mesh_, unknowns_, target, echoes[i]);
      for (const auto member : field_members) fields[i].*member += found.*member;
    }
    return fields;
  }

  /// The integral over the outlines of (u dphi/dn / p - phi q), for a wave phi of the bare background.
  Complex paired_with(const std::function<Fields(Point)>& wave) const {
    // dphi/dy / p is this times Fields::x, and dphi/dx / p is minus this times Fields::y.
    const Complex to_slope = imaginary_unit * medium.wavenumber() * duality_sign(medium.polarization);
    return parallel_sum(mesh_.size(), sites_per_task, [&](Index begin, Index end) {
      Complex sum = 0;
      for (Index site = begin; site < end; ++site) {
        const double side = mesh_.panel_of(site).side_of(background);
        if (side == 0) continue;
        const auto& [at, normal, weight] = mesh_.sites[site];
        const Fields phi = wave(at);
        sum += side * weight *
               (unknowns_[2 * site] * to_slope * (normal.y * phi.x - normal.x * phi.y) -
                unknowns_[2 * site + 1] * phi.z);
      }
      return sum;
    });
  }

  /// The scattered field's share in a measurement other than a PointField, and the rest.
  std::array<Complex, 2> leaving(const Measurement& measurement) const {
    // A mode that decays is counted where it leaves the device.
    const auto* mode = std::get_if<ModeAmplitude>(&measurement);
    const Interval x = footprint_.box.x;
    const double decay =
        mode != nullptr ? mode_decay(medium, *mode, mode->towards == End::Left ? x.low : x.high) : 1;
    const Reversed back = reversed(measurement, medium);
    const Complex scale =
        decay * back.scale * duality_sign(medium.polarization) / std::pow(medium.wavenumber(), 2);
    return {scale * paired_with([&](Point at) { return back.wave->at(at); }),
            includes_source() ? 0 : decay * source.leaving(measurement)};
  }

  const Mesh& mesh_;
  const Echo& echo_;
  const Medium& stack_;
  Incident incident_;
  Vector unknowns_;
  Footprint footprint_;
  mutable std::mutex mutex_;
  mutable std::map<int, Contour> contours_;  ///< By the octave of their reach.
};

/// All lights share one system.
class FiniteDiscretization final : public BoundaryDiscretization {
 public:
  using BoundaryDiscretization::BoundaryDiscretization;

  void solve(const Task& task, std::int64_t& /*hint*/) override {
    std::vector<Incident> incidents;
    for (const std::size_t light : task.lights)
      incidents.emplace_back(mesh_, setting_, setting_.lights[light]);
    std::vector<Found> all = solved(system(echo_, {}), incidents);
    for (std::size_t i = 0; i < all.size(); ++i) {
      report(task, task.lights[i], all[i].error,
             FiniteSolution(setting_, setting_.lights[task.lights[i]], task.values, mesh_, echo_,
                            incidents[i], std::move(all[i].unknowns)));
    }
  }
  Cost cost() const override {
    const auto waves = static_cast<double>(echo_.contour(echo_.width()).size() * echo_.wave_count());
    return cost_of(1, 16 * waves / dense_flops_per_second);
  }

 private:
  Echo echo_{mesh_};
};

}  // namespace

std::unique_ptr<BoundaryDiscretization> finite_discretization(Setting setting, double level) {
  return std::make_unique<FiniteDiscretization>(std::move(setting), level);
}

}  // namespace colonnade::boundary
