// What an objective is told about a case in three dimensions. Powers are whole powers.
//
// The perfect lens is that of round jobs: a disc, with a focus as far away as the objective's, which takes
// the power that the source brings to it. The disc has the area of the aperture. Fixed posts have the
// aperture of the smaller of the rectangle and the disc that hold them.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/jones.hpp"
#include "core/post_outline.hpp"
#include "core/special/airy.hpp"
#include "design/starts/starts.hpp"
#include "geometries/space/space.hpp"
#include "parametrizations/posts/post_region.hpp"
#include "solver/interface/solved_round.hpp"
#include "solver/posts/light/illumination.hpp"

namespace colonnade {
namespace {

/// Of the integrals over a source's spectrum.
constexpr double power_tolerance = 1e-5;

struct Disc {
  Point center;
  double radius = 0;
};

PostOutline outline_of(const PostGroup& group, const Post& post) {
  return {group.shape, post.length, post.width, group.corner_radius};
}

Disc disc_of(const std::vector<FixedPosts>& all) {
  if (all.empty()) return {};
  Box box{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}};
  for (const FixedPosts& posts : all) {
    const Box plan = plan_of(posts.group);
    box = {hull(box.x, plan.x), hull(box.y, plan.y)};
  }
  Disc disc{{box.x.middle(), box.y.middle()}};
  for (const FixedPosts& posts : all) {
    for (const Post& post : *posts.group.posts) {
      const double distance = std::hypot(post.at.x - disc.center.x, post.at.y - disc.center.y);
      disc.radius = std::max(disc.radius, distance + outline_of(posts.group, post).radius());
    }
  }
  return {disc.center, std::min(disc.radius, std::sqrt(box.x.length() * box.y.length() / pi))};
}

bool is_inside(const PostGroup& group, SpacePoint point) {
  if (!contains(group.z, point.z)) return false;
  const double inset = std::tan(group.taper) * (point.z - group.z.low);
  return std::ranges::any_of(*group.posts, [&](const Post& post) {
    const Complex own = Complex(point.x - post.at.x, point.y - post.at.y) * std::polar(1.0, -post.rotation);
    return outline_of(group, post).distance({own.real(), own.imag()}) < -inset;
  });
}

/// The source as it is seen from a point of the plane z = 0.
SpaceSource seen_from(Point origin, SpaceSource source) {
  auto* beam = std::get_if<SpaceBeam>(&source);
  auto* dipole = std::get_if<SpaceDipole>(&source);
  if (SpacePoint* place = beam != nullptr ? &beam->center : dipole != nullptr ? &dipole->at : nullptr)
    *place = {place->x - origin.x, place->y - origin.y, place->z};
  return source;
}

class PostsContext final : public CaseContext, public SpaceContext {
 public:
  PostsContext(const Problem& problem, const Case& which, const SpaceSource& source,
               std::optional<double> aperture_area)
      : problem_(problem),
        case_(which),
        source_(source),
        medium_(medium_of(problem, which)),
        aperture_area_(aperture_area) {
    const std::vector<SpaceSource> parts = coherent_parts(source);
    for (std::size_t i = 0; parts.size() > 1 && i < parts.size(); ++i)
      parts_.push_back(std::make_unique<PostsContext>(problem, which, parts[i], aperture_area));
  }

  Geometry geometry() const override { return Geometry::Space; }
  const SpaceContext* space() const override { return this; }
  double wavelength() const override { return medium_.wavelength; }
  Polarization polarization() const override { return medium_.polarization; }
  Interval aperture() const override { return box().x; }
  Interval heights() const override { return box().y; }
  Complex index(Point at) const override { return std::sqrt(medium_.permittivity[medium_.layer_at(at.y)]); }
  bool counts_emission() const override { return dipole() != nullptr; }
  bool beam_counts_emission() const override { return counts_emission(); }
  double depth(double /*x*/, double /*step*/) const override { refuse_section(); }
  const PowerForm& leaving(Interval /*angles*/) const override { refuse_section(); }
  PerfectFocus perfect_focus(Point /*focus*/) const override { refuse_section(); }

  double source_power() const override {
    if (std::holds_alternative<SpaceWave>(source_)) {
      throw InputError(
          "the objective is a share of the source's power, and a plane_wave brings no finite power; use a "
          "gaussian_beam source");
    }
    return std::pow(wavelength(), 2) * illumination({})->power();
  }

  double aperture_power() const override {
    if (cell())
      throw InputError(R"(the objective needs an aperture, and a structure with a "period" has none)");
    if (!(lens().power > 0))
      throw InputError("the objective needs the power that falls on the posts' aperture, and none does");
    return lens().power;
  }

  double incident_power() const override {
    if (!std::holds_alternative<SpaceWave>(source_)) return source_power();
    if (!cell()) return aperture_power();
    const auto [a, b] = cell().value();
    return std::abs(a.x * b.y - a.y * b.x) * illumination({})->power();
  }

  double free_dipole_power() const override {
    if (!free_dipole_power_)
      free_dipole_power_ = uniform_dipole_power(round_the_dipole()) * std::pow(wavelength(), 2);
    return *free_dipole_power_;
  }

  Jones counted_at(const SpaceFocus& focus) const override {
    const SpaceWave* own = wave();
    if (focus.polarization) {
      // Among the posts, the light still travels as it came.
      const bool upwards = contains(heights(), focus.at.z) ? own == nullptr || own->from == Side::Below
                                                           : focus.at.z > heights().high;
      return jones_of(*focus.polarization, own != nullptr ? own->azimuth : 0, upwards);
    }
    if (own != nullptr) return own->polarization.value_or(Jones{1, 0});
    const std::array<Complex, 3>& moment = dipole()->moment;
    const double level = std::hypot(std::abs(moment[0]), std::abs(moment[1]));
    return level > 0 ? Jones{moment[0] / level, moment[1] / level} : Jones{1, 0};
  }

  CrossedOrder polarized(CrossedOrder order, SpacePolarization polarization) const override {
    const Jones jones = jones_of(polarization, azimuth_of(order), order.towards == Side::Above);
    order.x = jones[0];
    order.y = jones[1];
    return order;
  }

  PerfectLens perfect_lens(SpacePoint focus) const override {
    if (cell()) return {};
    PerfectLens found = lens();
    found.distance = distance_from(heights(), focus.z);
    if (found.distance > 0 && found.power > 0) {
      found.intensity = airy_peak(found.power, std::atan2(found.radius, found.distance),
                                  std::abs(index({0, focus.z})), wavelength());
    }
    return found;
  }

  std::vector<const Context*> parts() const override {
    if (parts_.empty()) return {this};
    return {parts_[0].get(), parts_[1].get()};
  }

  std::vector<Measurement> measurements_of(const Objective& objective) const override {
    std::vector<Measurement> all;
    for (const Context* part : parts()) {
      const std::vector<Measurement> own = objective.measurements(*part);
      if (!all.empty() && own.size() != all.size())
        throw InputError("the objective must measure as many things of both parts of unpolarized light");
      all.insert(all.end(), own.begin(), own.end());
    }
    for (const Measurement& each : all) check(each);
    return all;
  }

  Light light(std::vector<Measurement> measurements) const override {
    return {case_.source, nullptr, std::move(measurements)};
  }

 private:
  [[noreturn]] static void refuse_section() {
    throw InputError(
        R"(the objective is made for a cross-section. A "3d" job has fields at points [x, y, z], orders [m, n] and a dipole's power)");
  }

  std::optional<CellVectors> cell() const { return problem_.geometry->ends().cell; }
  const SpaceDipole* dipole() const { return std::get_if<SpaceDipole>(&source_); }
  /// The plane wave, or that along a beam's axis.
  const SpaceWave* wave() const {
    const auto* beam = std::get_if<SpaceBeam>(&source_);
    return beam != nullptr ? &beam->axis : std::get_if<SpaceWave>(&source_);
  }

  const Box& box() const {
    if (!box_) box_ = aperture_of(problem_);
    return *box_;
  }

  /// In wavelengths, and seen from `origin`. Both parts of unpolarized light bring the same power.
  std::unique_ptr<posts::Illumination> illumination(Point origin) const {
    Medium medium = medium_;
    for (double& face : medium.faces) face /= wavelength();
    medium.wavelength = 1;
    const SpaceSource source = seen_from(origin, coherent_parts(source_).front());
    return posts::Illumination::of(medium, posts::in_wavelengths(source, wavelength()), power_tolerance);
  }

  /// All but what depends on the focus.
  const PerfectLens& lens() const {
    if (lens_) return *lens_;
    const Disc disc = aperture_area_ ? Disc{{}, std::sqrt(*aperture_area_ / pi)} : disc_of(problem_.posts);
    const double power =
        illumination(disc.center)->power_on(disc.radius / wavelength(), heights().middle() / wavelength());
    return lens_.emplace(PerfectLens{disc.center, disc.radius, 0, std::pow(wavelength(), 2) * power});
  }

  /// An order along the normal has that of the source.
  double azimuth_of(const CrossedOrder& order) const {
    if (!cell())
      throw InputError(R"(the objective measures a diffraction order, and the job has no "period")");
    const SpaceWave& own = *wave();
    const auto [a, b] = cell().value();
    const double index = std::sqrt(medium_.permittivity[medium_.outer_layer(own.from)]).real();
    const double m = order.m, n = order.n, scale = wavelength() / (a.x * b.y - a.y * b.x);
    const Complex sideways = index * std::sin(own.angle) * unit_vector(own.azimuth) +
                             scale * Complex(m * b.y - n * a.y, n * a.x - m * b.x);
    constexpr double rounding = 1e-12;
    return std::abs(sideways) > rounding ? std::arg(sideways) : own.azimuth;
  }

  /// The permittivity there.
  Complex round_the_dipole() const {
    if (dipole() == nullptr)
      throw InputError("the objective measures the power that a dipole emits, and the source is no dipole");
    Complex found = medium_.permittivity[medium_.layer_at(dipole()->at.z)];
    // The scene has the fixed posts first, and then the largest that each region may have.
    const std::vector<PostGroup> groups = scene_of(problem_, case_).posts;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      if (is_inside(groups[i], dipole()->at) && (!groups[i].designed || in_start(i - problem_.posts.size())))
        found = groups[i].permittivity;
    }
    return found;
  }

  /// Whether the dipole lies in a post of a region's start, as this case has it.
  bool in_start(std::size_t index) const {
    const PostRegion& region = PostRegion::of(problem_.regions[index]);
    const auto holds_dipole = [&](const std::vector<double>& sizes) {
      return is_inside(region.drawn(region.biased(region.rounded(sizes), case_.edge_bias)), dipole()->at);
    };
    if (problem_.starts->regions()[index].designed == nullptr) return holds_dipole(region.start());
    if (holds_dipole(std::vector<double>(region.sites.size(), region.rules.sizes.low))) return true;
    throw InputError(
        fmt::format("the objective needs the material round the dipole, and the lens start of {} may or "
                    "may not put a post there. Start from a run's design.json",
                    region.group.name));
  }

  void check(const Measurement& measurement) const {
    if (const auto* order = std::get_if<CrossedOrder>(&measurement)) {
      azimuth_of(*order);  // This throws unless there is a cell.
    } else if (std::holds_alternative<DipolePower>(measurement)) {
      if (absorbs(round_the_dipole(), quenching_loss_tangent))
        throw InputError(
            "the objective needs the dipole's power, which is infinite in a material that absorbs");
    } else if (!std::holds_alternative<SpaceField>(measurement)) {
      refuse_section();
    }
  }

  const Problem& problem_;
  const Case& case_;
  const SpaceSource source_;
  const Medium medium_;
  const std::optional<double> aperture_area_;
  std::vector<std::unique_ptr<PostsContext>> parts_;  ///< Of unpolarized light.
  // These take a time in proportion to the posts, and few objectives ask for them.
  mutable std::optional<Box> box_;
  mutable std::optional<PerfectLens> lens_;
  mutable std::optional<double> free_dipole_power_;
};

}  // namespace

std::unique_ptr<CaseContext> space_context(const Problem& problem, const Case& which,
                                           std::optional<double> aperture_area) {
  return std::make_unique<PostsContext>(problem, which, std::get<SpaceSource>(which.source), aperture_area);
}

}  // namespace colonnade
