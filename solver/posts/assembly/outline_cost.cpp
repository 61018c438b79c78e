#include "solver/posts/assembly/outline_cost.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "solver/posts/assembly/close_pairs.hpp"
#include "solver/posts/pairs.hpp"

namespace colonnade::posts {
namespace {

/// Seconds for a class of n unknowns in single precision: times n^3, n^2 and n to factor it, and times n^2
/// and n to solve it. Double precision takes twice the first of each.
constexpr std::array<double, 3> factor_rates{2.5e-11, 6e-9, 1.5e-6};
constexpr std::array<double, 2> solve_rates{2e-10, 1e-7};
/// Seconds for each entry of a close pair's matrices: to make it, and to use it once.
constexpr double coupling_rate = 1.5e-8, carrying_rate = 6e-10;
/// The radial nodes of a usual outline. Its weights have three tables, each a quarter of its functions
/// squared.
constexpr double usual_radial_nodes = 80;

/// The value functions and the slope functions together.
double function_count(const Device& device, int kind, double length, double width, const Plan& plan) {
  const PostKind& own = device.kinds[kind];
  const double index = std::max(densest_index(own.steps.front().slabs), densest_index(device.bare));
  double count = 0;
  for (const WallElement& element :
       quarter_of({own.shape, length, width, own.corner_radius}, {index, plan.orders, plan.richness}))
    count += element.functions * (element.mirror_before || element.mirror_after ? 4 : 8);
  return count;
}

}  // namespace

OutlineCost outline_cost(const Device& device, int kind, double length, double width, const Plan& plan,
                         int modes, int classes) {
  const double functions = function_count(device, kind, length, width, plan), n = modes * functions / 8;
  const double precision = plan.richness <= richest_in_single ? 1 : 2;
  return {classes * n * (n * (precision * n * factor_rates[0] + factor_rates[1]) + factor_rates[2]),
          classes * n * (precision * n * solve_rates[0] + solve_rates[1]),
          classes * sizeof(Complex) * n * (precision * n / 2 + functions + plan.orders) +
              0.75 * functions * functions * usual_radial_nodes * sizeof(double)};
}

OutlineCost outlines_cost(const Device& device, const Plan& plan, int modes, int classes) {
  struct Known {
    int number;
    double functions, step_seconds;
    bool has_wall;
  };
  OutlineCost total;
  std::map<std::tuple<int, double, double>, Known> bodies;
  std::vector<const Known*> body_of;
  double largest_system = 0;
  for (std::size_t i = 0; i < device.posts.size(); ++i) {
    const Post& post = device.posts[i];
    const int kind = device.kind_of[i];
    const auto [entry, is_new] =
        bodies.try_emplace({kind, post.length, post.width},
                           Known{static_cast<int>(bodies.size()), 2.0 * plan.orders + 1, 0, false});
    Known& body = entry->second;
    if (is_new && device.kinds[kind].shape != PostShape::Circle) {
      const OutlineCost own = outline_cost(device, kind, post.length, post.width, plan, modes, classes);
      body = {body.number, function_count(device, kind, post.length, post.width, plan), own.step_seconds,
              true};
      total.setup_seconds += own.setup_seconds;
      total.bytes += own.bytes;
      largest_system = std::max(largest_system, std::pow(modes * body.functions / 8, 2) * sizeof(Complex));
    }
    total.step_seconds += body.step_seconds;
    body_of.push_back(&body);
  }
  total.bytes += largest_system;
  if (largest_system == 0 || device.closeness <= close_share) return total;

  std::set<std::array<Index, 5>> couplings;
  std::set<Index> members;
  const auto add_pair = [&](Index i, Index j, Point at) {
    const Complex offset = Complex(at.x - device.posts[i].at.x, at.y - device.posts[i].at.y) *
                           std::polar(1.0, -device.posts[i].rotation);
    if (!(body_of[i]->has_wall || body_of[j]->has_wall) ||
        !are_close(device.outline_of(i).radius() + device.outline_of(j).radius(), std::abs(offset)))
      return;
    members.insert({i, j});
    const double entries = body_of[i]->functions * body_of[j]->functions * modes;
    total.step_seconds += carrying_rate * entries * classes / 2;
    const std::array<Index, 3> place =
        rounded_place(offset, device.posts[j].rotation - device.posts[i].rotation);
    if (!couplings.insert({body_of[i]->number, body_of[j]->number, place[0], place[1], place[2]}).second)
      return;
    total.setup_seconds += coupling_rate * entries;
    total.bytes += entries * sizeof(Complex);
  };
  for_each_pair(device.posts, device.cell, 2 * device.largest_radius / close_share, add_pair);
  for (const Index post : members)
    total.wall_unknowns += body_of[post]->has_wall ? body_of[post]->functions * modes : 0;
  return total;
}

}  // namespace colonnade::posts
