#include "solver/posts/cluster/cost.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/posts/cluster/neighbourhoods.hpp"
#include "solver/posts/library/library.hpp"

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

/// For each post and mode: the geometry of its sums, and each pair of orders in them.
constexpr double sum_seconds = 2e-7, order_pair_seconds = 4e-9;
/// To read a byte of factors or of responses from memory, and one complex product in a large matrix.
constexpr double byte_seconds = 7e-11, product_seconds = 1.2e-10;
/// About this share of a post's currents are strong ones.
constexpr double strong_share = 0.42;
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

double distinct_bodies(const Device& device) {
  std::set<std::tuple<int, double, double>> bodies;
  for (std::size_t i = 0; i < device.posts.size(); ++i)
    bodies.emplace(device.kind_of[i], device.posts[i].length, device.posts[i].width);
  return static_cast<double>(bodies.size());
}

bool all_round(const Device& device) {
  return std::ranges::all_of(device.kinds,
                             [](const PostKind& kind) { return kind.shape == PostShape::Circle; });
}

/// Of one solve.
Cost reduced_cost(const Device& device, const Plan& plan, int light_waves, double classes) {
  const LibraryCost library = library_cost(device, plan, light_waves);
  const auto posts = static_cast<double>(device.posts.size());
  const double unknowns = posts * library.currents, vector = unknowns * sizeof(FewCurrents::Value);
  const double factors = Neighbourhoods::bytes_for(strong_share * unknowns);
  const double responses =
      distinct_bodies(device) * vector / posts * library.currents / (all_round(device) ? 5 : 2);
  const double steps = steps_for(posts, plan.residual, true),
               basis = std::min(steps * vector, basis_bytes(vector));
  Cost cost{.unknowns = unknowns};
  cost.peak_bytes = library.bytes + factors + responses + basis + (6 + classes) * vector +
                    posts * orders_in(plan) * sum_bytes;
  cost.setup_seconds =
      library.seconds * (1 + classes) / 2 + Neighbourhoods::seconds_for(strong_share * unknowns);
  cost.evaluation_seconds = steps * (sum_time(posts, plan) + byte_seconds * (factors + responses + basis));
  return cost;
}

Cost whole_cost(const Device& device, const Plan& plan, int light_waves, double classes) {
  const auto posts = static_cast<double>(device.posts.size());
  const double modes = plan.modes(), orders = orders_in(plan), bodies = distinct_bodies(device);
  const double vector = posts * orders * modes * sizeof(Complex), rows = vector * (1 + light_waves / modes);
  // A circle's T has a block for each order, and any other's has four large ones.
  const double blocks = all_round(device) ? plan.orders + 1 : 4,
               side = all_round(device) ? modes : modes * orders / 4;
  const double response = blocks * side * side * sizeof(Complex);
  constexpr double corrections = 4;
  const double steps = classes > 0 ? corrections : steps_for(posts, plan.residual, false);
  const double basis = std::min(steps * vector, basis_bytes(vector));
  Cost cost{.unknowns = posts * orders * modes};
  cost.peak_bytes = bodies * response + basis + 8 * vector + 5 * rows;
  cost.setup_seconds = bodies * blocks * 8 * product_seconds * side * side * side;
  cost.evaluation_seconds =
      steps * (1.5 * sum_time(posts, plan) + byte_seconds * (2 * posts * response + basis));
  if (classes == 0) return cost;
  const Cost inner = reduced_cost(device, plan, light_waves, classes);
  cost.peak_bytes += inner.peak_bytes;
  cost.setup_seconds += inner.setup_seconds;
  cost.evaluation_seconds += corrections * inner.evaluation_seconds;
  return cost;
}

}  // namespace

double basis_bytes(double vector_bytes) {
  return std::max(least_basis_bytes, least_basis * vector_bytes);
}

std::vector<SizeClass> classes_that_pay(const Device& device, bool whole) {
  const double share =
      static_cast<double>(device.posts.size()) / (whole ? posts_per_inner_library : posts_per_library);
  return size_classes(device, static_cast<int>(std::min(share * share, most_classes)));
}

Cost cluster_cost(const Device& device, const Plan& plan, const ClusterTask& task) {
  const auto classes = static_cast<double>(classes_that_pay(device, task.whole).size());
  Cost cost =
      (task.whole || classes == 0 ? whole_cost : reduced_cost)(device, plan, task.light_waves, classes);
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
