// Posts on a lattice: the library's few currents, coupled by Fourier transforms.
#include "solver/posts/array/route.hpp"
#include "solver/posts/lattice/lattice_solver.hpp"
#include "solver/posts/library/library.hpp"
#include "solver/posts/library/library_cost.hpp"

namespace colonnade::posts {
namespace {

/// Of the memory that the process may use. The rest is for the posts, their light and its measurements.
constexpr double solver_share = 0.6;
/// For each post: the job's own, the design, the device, the sites and the emission's places.
constexpr double post_bytes = 200;

LatticeOptions lattice_options(const Plan& plan, const Setting& setting) {
  LatticeOptions options;
  options.tolerance = plan.tolerance;
  options.residual = plan.residual;
  if (setting.memory_bytes > 0)
    options.bytes = std::min(options.bytes, solver_share * (setting.memory_bytes - program_bytes));
  options.poll = setting.poll;
  return options;
}

/// The classes of a design's two mirrors that this light has: a bit for each Parity.
unsigned classes_of(const SpaceSource& source) {
  constexpr double rounding = 1e-12;
  std::array<Complex, 3> parts{};
  if (const auto* dipole = std::get_if<SpaceDipole>(&source)) {
    parts = dipole->moment;
  } else {
    const auto* beam = std::get_if<SpaceBeam>(&source);
    const Jones jones = (beam != nullptr ? beam->axis : std::get<SpaceWave>(source)).polarization.value();
    parts = {jones[0], jones[1], 0};
  }
  const std::array<bool, 2> breaks = breaks_mirrors(source);
  const unsigned broken = (breaks[0] ? 1 : 0) + (breaks[1] ? 2 : 0);
  // A mirror turns over the part that crosses it.
  constexpr std::array<unsigned, 3> parities{1, 2, 0};
  unsigned classes = 0;
  for (std::size_t axis = 0; axis < parts.size(); ++axis) {
    for (unsigned other = 0; other < 4 && std::abs(parts[axis]) > rounding; ++other)
      classes |= 1U << (parities[axis] ^ (other & broken));
  }
  return classes;
}

class LatticeRoute final : public Route {
 public:
  LatticeRoute(Device given, Plan planned, Sites sites, const Setting& setting)
      : Route(std::move(given), std::move(planned), setting.poll),
        sites_(std::move(sites)),
        options_(lattice_options(plan, setting)),
        library_({device, plan, model, light, pitch_of(sites_), poll}, device.every_post()) {}

  std::unique_ptr<Excitation> solve(const Illumination& illumination) const override {
    auto found =
        std::make_unique<Excitation>(Excitation{{{}, &sites_, library_.sent(), {}}, {}, {}, plan.residual});
    Emission& emission = found->emission;
    emission.places = places_of(device.posts);
    Strengths loads = illumination.loads(light, library_.received(), emission.places, &sites_, poll);
    library_.to_slots(loads);
    if (!solver_)
      solver_.emplace(library_.currents(), LatticeDesign{sites_, device.posts, device.kind_of},
                      library_.responses(), options_);
    LatticeSolution solution = solver_->solve(std::move(loads));
    // A large device needs the kernel's memory for its measurements, and makes it again in a few steps' time.
    if (std::ssize(device.posts) > most_kept) solver_.reset();
    library_.to_patterns(solution.currents);
    emission.strengths = std::move(solution.currents);
    found->steps = solution.steps;
    found->field = total_field(
        illumination, added_by_posts(device, plan, model, emission, light_on_posts(illumination), poll));
    return found;
  }

 private:
  LightOnPosts light_on_posts(const Illumination& illumination) const {
    return [this, &illumination](std::span<const Index> posts) {
      std::vector<Point> places;
      for (const Index post : posts) places.push_back(device.posts[post].at);
      return illumination.falling(light, plan.orders, places);
    };
  }

  static constexpr Index most_kept = 100'000;

  Sites sites_;
  LatticeOptions options_;
  Library library_;
  mutable std::optional<LatticeSolver> solver_;
};

}  // namespace

std::unique_ptr<Route> make_lattice_route(Device device, Plan plan, Sites sites, const Setting& setting) {
  return std::make_unique<LatticeRoute>(std::move(device), std::move(plan), std::move(sites), setting);
}

Cost lattice_route_cost(const Device& device, const Plan& plan, const Sites& sites,
                        std::span<const SpaceSource> sources, const Setting& setting) {
  const LibraryCost library = library_cost(device, plan, light_wave_count(device, plan));
  const RadiationCost radiation = radiation_cost(device, library.currents, true, plan.tolerance);
  const auto posts = static_cast<double>(device.posts.size());
  const double emission = posts * library.currents * sizeof(Strengths::value_type);
  const LatticeOptions options = lattice_options(plan, setting);
  Cost cost{posts * library.currents, emission + radiation.bytes, 0, library.seconds};
  // Fins whose sizes are interpolated each keep their own response, as far as there is room.
  const double responses = std::min(library.sizes * library.entry_bytes, blended_share * options.bytes);
  std::map<unsigned, LatticeCost> by_classes;
  for (const SpaceSource& source : sources) {
    const auto [solve, is_new] = by_classes.try_emplace(classes_of(source));
    if (is_new) {
      solve->second = lattice_cost({sites, device.posts, device.kind_of}, library.currents, plan.orders,
                                   solve->first, device.post_heights.length(), options);
    }
    cost.peak_bytes = std::max(cost.peak_bytes, solve->second.bytes + responses);
    cost.evaluation_seconds += solve->second.seconds + radiation.seconds;
  }
  // The first part of unpolarized light is kept while the second is solved.
  cost.peak_bytes += library.kept_bytes + (sources.size() > 1 ? emission : 0);
  cost.peak_bytes = std::max(cost.peak_bytes, library.bytes) + posts * post_bytes;
  cost.kept_bytes = library.kept_bytes + emission + posts * post_bytes;
  return cost;
}

}  // namespace colonnade::posts
