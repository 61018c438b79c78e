#include "solver/posts/radiation/radiation.hpp"

#include <cassert>
#include <mutex>

#include "solver/posts/light/dipole.hpp"
#include "solver/posts/radiation/outflow.hpp"
#include "solver/posts/radiation/post_spectrum.hpp"

namespace colonnade::posts {
namespace {

/// A spectrum that is too narrow is replaced by one at least so much wider, which about doubles its work.
constexpr double spectrum_growth = 1.4;
/// The e-folds beyond the tolerance at which the posts' waves are cut off. Unlike a point's, they weaken with
/// kappa.
constexpr double cut_folds = 1;

}  // namespace

struct Radiation::Parts {
  Parts(const Device& device, const LightWaves& light, const Emission& emission,
        const Illumination& illumination, double tolerance, Poll poll)
      : stack(device.medium, tolerance),
        light(light),
        emission(emission),
        illumination(illumination),
        poll(std::move(poll)),
        area(device.extent.area),
        posts(heights_of(light)),
        sources(posts),
        width(std::hypot(device.extent.plan.x.length(), device.extent.plan.y.length())) {
    if (dipole() != nullptr) sources = hull(sources, {dipole()->at.z, dipole()->at.z});
  }

  const SpaceDipole* dipole() const { return std::get_if<SpaceDipole>(&illumination.source); }
  bool is_plane_wave() const { return std::holds_alternative<SpaceWave>(illumination.source); }

  /// The factor of the bare light's power, which for a plane wave is that of a unit of area.
  double lit_area() const { return is_plane_wave() ? area : 1; }

  /// The posts' fan, up to this kappa at least. It always has the waves that travel in either half-space.
  std::shared_ptr<const PostSheets> fan(double kappa) const {
    const std::scoped_lock lock(mutex);
    kappa = std::min(std::max({kappa, stack.opening(Side::Below), stack.opening(Side::Above), wavenumber}),
                     light.highest);
    if (widest && widest->limit >= kappa) return widest;
    if (widest) kappa = std::min(std::max(kappa, spectrum_growth * widest->limit), light.highest);
    widest.reset();
    return widest = std::make_shared<const PostSheets>(stack, light, emission, kappa, poll);
  }

  std::vector<SpaceFields> fields(std::span<const SpacePoint> points, Point step, bool with_bare) const {
    std::vector<SpaceFields> found(points.size());
    const FieldRequest request = FieldRequest::of_all(points, step, found, poll);
    if (with_bare) illumination.add_fields(request);
    if (points.empty() || emission.places.empty()) return found;
    // The nearest heights below and above need the most waves.
    Interval nearest{-HUGE_VAL, HUGE_VAL};
    for (const SpacePoint& point : points) {
      assert(is_distant(posts, point.z));
      if (point.z < posts.middle())
        nearest.low = std::max(nearest.low, point.z);
      else
        nearest.high = std::min(nearest.high, point.z);
    }
    const auto last_kappa = [&](double from, double to) {
      return std::isfinite(to) ? stack.kappa_of_decay(stack.folds + cut_folds, from, to, light.highest) : 0;
    };
    fan(std::max(last_kappa(posts.low, nearest.low), last_kappa(posts.high, nearest.high)))
        ->add_fields(request);
    return found;
  }

  const BareStack stack;
  const LightWaves& light;
  const Emission& emission;
  const Illumination& illumination;
  const Poll poll;
  double area;
  Interval posts, sources;  ///< Their heights. The sources are the posts and any dipole.
  double width;
  mutable std::mutex mutex;
  mutable std::shared_ptr<const PostSheets> widest;
};

Radiation::Radiation(const Device& device, const LightWaves& light, const Emission& emission,
                     const Illumination& illumination, double tolerance, std::function<void()> poll)
    : parts_(
          std::make_unique<const Parts>(device, light, emission, illumination, tolerance, std::move(poll))) {}

Radiation::~Radiation() = default;

std::vector<SpaceFields> Radiation::at(std::span<const SpacePoint> points) const {
  return parts_->fields(points, {}, true);
}

std::vector<SpaceFields> Radiation::on(const LevelPlane& plane) const {
  return parts_->fields(points_of(plane), step_of(plane), true);
}

std::vector<SpaceFields> Radiation::scattered_at(std::span<const SpacePoint> points) const {
  return parts_->fields(points, {}, false);
}

std::vector<Jones> Radiation::leaving(std::span<const SpaceDirection> directions) const {
  std::vector<Jones> found(directions.size());
  if (!parts_->is_plane_wave()) add_far_field(parts_->illumination.fan(), parts_->sources, directions, found);
  if (!parts_->emission.places.empty()) add_far_field(*parts_->fan(0), parts_->sources, directions, found);
  return found;
}

ArrayPower Radiation::power() const {
  ArrayPower power = leaving_power();
  power.incident = parts_->lit_area() * parts_->illumination.power();
  if (const SpaceDipole* dipole = parts_->dipole()) {
    const SpaceFields scattered = scattered_at({&dipole->at, 1}).front();
    for (std::size_t axis = 0; axis < 3; ++axis)
      power.incident += (std::conj(dipole->moment[axis]) * scattered[axis]).imag() / wavenumber;
    const BareStack& stack = parts_->stack;
    power.purcell = power.incident / uniform_dipole_power(stack.permittivity(stack.layer_at(dipole->at.z)));
  }
  return power;
}

ArrayPower Radiation::leaving_power() const {
  const Parts& parts = *parts_;
  const Illumination& illumination = parts.illumination;
  const Outflow outflow(parts.stack, parts.sources, parts.width);
  const Sheets* currents = illumination.currents();
  const auto with_bare = [&](const Fan& fan, const Sheets* sheets) {
    return currents != nullptr ? outflow.of_currents(*currents, *sheets, parts.poll)
                               : outflow.of_arriving(illumination.fan(), fan, parts.poll);
  };
  const Outflow::Powers bare = with_bare(illumination.fan(), currents);
  Outflow::Powers crossed, scattered;
  if (!parts.emission.places.empty()) {
    const std::shared_ptr<const PostSheets> posts = parts.fan(outflow.last_kappa());
    crossed = with_bare(*posts, posts.get());
    scattered = outflow.of_currents(*posts, *posts, parts.poll);
  }

  ArrayPower power;
  for (std::size_t side = 0; side < 2; ++side)
    power.leaving[side] =
        parts.lit_area() * bare.leaving[side] + 2 * crossed.leaving[side] + scattered.leaving[side];
  power.guided = bare.guided + 2 * crossed.guided + scattered.guided;
  if (parts.is_plane_wave()) power.scattered = scattered.leaving;
  return power;
}

}  // namespace colonnade::posts
