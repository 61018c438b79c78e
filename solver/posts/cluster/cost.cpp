#include "solver/posts/cluster/cost.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/posts/assembly/outline_cost.hpp"
#include "solver/posts/cluster/neighbourhoods.hpp"
#include "solver/posts/library/library_cost.hpp"
#include "solver/posts/response/circle.hpp"

namespace colonnade::posts {
namespace {

/// A library takes as long as a plain solve of so many posts, whose time grows as their square. As a
/// preconditioner it must also repay several solves in its currents.
constexpr double posts_per_library = 30, posts_per_inner_library = 50;
/// The preconditioner tabulates G for each pair of classes.
constexpr double most_classes = 24;
/// The steps grow with a device's width, and past these a solve takes hours. A whole cluster's basis would
/// also hold too few of its long vectors to converge.
constexpr Index most_reduced_posts = 200'000;
constexpr double most_whole_unknowns = 6e6;
/// The basis may have this much, or this many vectors if that is more.
constexpr double least_basis_bytes = 1e9, least_basis = 60;
/// Where memory is short, it shrinks to so many. With fewer, resonant posts stall it.
constexpr double shortest_basis = 30;

/// For each post and mode: the geometry of its sums, and each pair of orders in them.
constexpr double sum_seconds = 2e-7, order_pair_seconds = 4e-9;
/// To read a byte of factors or of responses from memory, and one complex product in a large matrix.
constexpr double byte_seconds = 7e-11, product_seconds = 1.2e-10;
/// About this share of the currents are strong ones.
constexpr double strong_share = 0.28;
/// Fins that are coupled through their walls trade light so strongly that they take so many times the steps.
constexpr double close_steps = 2.5;
/// The steps of a whole cluster that has a preconditioner.
constexpr double corrections = 4;
/// For each post and order: its packs of modes, and its share in the expansions of a tree.
constexpr double sum_bytes = 600;

double orders_in(const Plan& plan) {
  return 2 * plan.orders + 1;
}

double sum_time(double posts, const Plan& plan) {
  return posts * plan.modes() * (sum_seconds + order_pair_seconds * orders_in(plan) * orders_in(plan));
}

/// A guided wave crosses a few posts in each plain step, and a neighbourhood in each preconditioned one.
double steps_for(double posts, double residual, bool preconditioned) {
  return -std::log(residual) * (preconditioned ? 1.0 * std::pow(posts, 0.27) : 0.9 * std::sqrt(posts));
}

double distinct_bodies(const Device& device, bool only_circles) {
  std::set<std::tuple<int, double, double>> bodies;
  for (std::size_t i = 0; i < device.posts.size(); ++i) {
    if (!only_circles || device.kinds[device.kind_of[i]].shape == PostShape::Circle)
      bodies.emplace(device.kind_of[i], device.posts[i].length, device.posts[i].width);
  }
  return static_cast<double>(bodies.size());
}

/// Of one solve.
Cost reduced_cost(const Device& device, const Plan& plan, int light_waves,
                  const std::vector<SizeClass>& classes) {
  Cost cost;
  double responses = 0, library_bytes = 0, step_seconds = 0, currents = 0;
  for (const SizeClass& size : classes) {
    const Device own = device_of(device, size);
    const Plan own_plan = library_plan(device, plan, size);
    const LibraryCost library = library_cost(own, own_plan, light_waves);
    const double count = library.currents, posts = static_cast<double>(size.posts.size());
    currents += count;
    cost.unknowns += posts * count;
    cost.setup_seconds += library.seconds;
    library_bytes = std::max(library_bytes, library.bytes);
    // A circle's t has about five full blocks, and any other's has two.
    responses +=
        distinct_bodies(own, false) * count * count * sizeof(FewCurrents::Value) / (own.all_round() ? 5 : 2);
    step_seconds += sum_time(posts, own_plan);
  }
  const auto posts = static_cast<double>(device.posts.size());
  const double vector = cost.unknowns * sizeof(FewCurrents::Value), strong = strong_share * cost.unknowns;
  const double steps = steps_for(posts, plan.residual, true),
               basis = std::min(steps * vector, basis_bytes(plan, vector));
  const double read = Neighbourhoods::bytes_for(strong) + responses + basis;
  cost.peak_bytes = library_bytes + read + 6 * vector +
                    posts * (currents * sizeof(FewCurrents::Value) + orders_in(plan) * sum_bytes);
  cost.setup_seconds += Neighbourhoods::seconds_for(strong);
  cost.evaluation_seconds = steps * (step_seconds + byte_seconds * read);
  return cost;
}

Cost whole_cost(const Device& device, const Plan& plan, int light_waves,
                const std::vector<SizeClass>& classes) {
  const auto posts = static_cast<double>(device.posts.size());
  const double modes = plan.modes(), circles = distinct_bodies(device, true);
  std::size_t walls = 1;
  for (const PostKind& kind : device.kinds) walls = std::max(walls, kind.steps.size());
  const double response = circle_bytes(plan.modes(), plan.orders, static_cast<int>(walls));
  const OutlineCost outlines = outlines_cost(device, plan, plan.modes());
  Cost cost{.unknowns = posts * orders_in(plan) * modes + outlines.wall_unknowns};
  const double vector = cost.unknowns * sizeof(Complex), rows = vector * (1 + light_waves / modes);
  const double steps = classes.empty() ? steps_for(posts, plan.residual / residual_magnification, false) *
                                             (outlines.wall_unknowns > 0 ? close_steps : 1)
                                       : corrections;
  const double basis = std::min(steps * vector, basis_bytes(plan, vector));
  cost.peak_bytes = circles * response + outlines.bytes + basis + 8 * vector + 4 * rows;
  // Each wall is solved for T, for the light that falls, and for the light that leaves.
  cost.setup_seconds = outlines.setup_seconds + circles * static_cast<double>(walls) * (plan.orders + 1) *
                                                    modes * modes * (4 * modes + 2 * light_waves) *
                                                    product_seconds;
  cost.evaluation_seconds = steps * (1.5 * sum_time(posts, plan) + outlines.step_seconds +
                                     byte_seconds * (circles * response + basis));
  if (classes.empty()) return cost;
  const Cost inner = reduced_cost(device, plan, light_waves, classes);
  cost.peak_bytes += inner.peak_bytes;
  cost.setup_seconds += inner.setup_seconds;
  cost.evaluation_seconds += (corrections + 1) * inner.evaluation_seconds;
  return cost;
}

}  // namespace

double basis_bytes(const Plan& plan, double vector_bytes) {
  return std::min(std::max(least_basis_bytes, least_basis * vector_bytes),
                  shortest_basis * vector_bytes + plan.spare_bytes);
}

std::vector<SizeClass> classes_that_pay(const Device& device, bool whole) {
  const double share =
      static_cast<double>(device.posts.size()) / (whole ? posts_per_inner_library : posts_per_library);
  return size_classes(device, static_cast<int>(std::min(share * share, most_classes)));
}

Cost cluster_cost(const Device& device, const Plan& plan, const ClusterTask& task) {
  const std::vector<SizeClass> classes = classes_that_pay(device, task.whole);
  Cost cost =
      (task.whole || classes.empty() ? whole_cost : reduced_cost)(device, plan, task.light_waves, classes);
  cost.evaluation_seconds *= task.solves;
  return cost;
}

std::optional<std::string> cluster_objection(const Device& device, const Plan& plan,
                                             const ClusterTask& task) {
  const Index posts = std::ssize(device.posts);
  const auto most_whole = static_cast<Index>(most_whole_unknowns / (orders_in(plan) * plan.modes()));
  if (posts <= most_whole) return {};
  const auto too_many = [&](std::string_view reason) {
    return fmt::format(
        "the job has {} posts, and {}. Then each keeps all its modes, and at this accuracy at most {} "
        "can be solved together",
        posts, reason, most_whole);
  };
  if (task.whole) return too_many("a dipole among them");
  if (device.closeness >= 1) return too_many("the circles round some of them overlap");
  if (posts > most_reduced_posts) {
    return fmt::format(
        "the job has {} posts off any lattice, and at most {} can be solved together. Place them on a "
        "square or hexagonal lattice",
        posts, most_reduced_posts);
  }
  if (classes_that_pay(device, false).empty()) return too_many("posts of many sizes nearly touch");
  return {};
}

}  // namespace colonnade::posts
