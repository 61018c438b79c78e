#include "solver/posts/near/near_cost.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace colonnade::posts {
namespace {

/// Seconds with AVX-512, for each amplitude of a post: to send it to all boxes, to tabulate all its parts at
/// one height, and to sum it at one place without a table.
constexpr double sending_rate = 3e-8, table_rate = 6e-7, place_rate = 8e-9;
/// For each cube of the modes in one wall's solve, for each mode at each height of a place, and for each
/// order that is read from a table.
constexpr double wall_rate = 1.6e-10, height_rate = 1e-9, reading_rate = 2e-8;
/// For each mode at one place near a fin and each unit of richness, and about how many nodes its grid has.
constexpr double fin_rate = 4e-7, grid_nodes = 6000;
/// In wavelengths: about how far from a place the posts are read by themselves.
constexpr double read_reach = 1;

}  // namespace

double near_field_seconds(const Device& device, const Plan& plan, const Box& region, Index places,
                          Index heights) {
  const double modes = plan.modes(), orders = 2 * plan.orders + 1, list = orders * modes;
  const auto posts = static_cast<double>(device.posts.size()), columns = static_cast<double>(places);
  const double density = posts / std::max(device.extent.area, std::pow(2 * device.largest_radius, 2));
  const double most = device.cell ? HUGE_VAL : posts;
  const double round_place = std::min(most, density * pi * read_reach * read_reach);
  const double images =
      std::min({most, columns * round_place,
                density * (region.x.length() + 2 * read_reach) * (region.y.length() + 2 * read_reach)});
  const double near = std::min(images, posts);

  std::set<std::pair<double, double>> sizes;
  for (std::size_t i = 0; i < device.posts.size() && static_cast<double>(sizes.size()) < near; ++i)
    sizes.emplace(device.posts[i].length, device.posts[i].width);
  double walls = 0;
  bool has_fins = false;
  for (const PostKind& kind : device.kinds) {
    // Each step of a taper but the last hands its whole response on.
    walls = std::max(walls, 3 * static_cast<double>(kind.steps.size()) - 2);
    has_fins = has_fins || kind.shape != PostShape::Circle;
  }
  const double per_place = heights == 1
                               ? reading_rate * orders
                               : place_rate * list + height_rate * modes * static_cast<double>(heights);
  return sending_rate * list * (posts + near) + table_rate * list * images +
         wall_rate * static_cast<double>(sizes.size()) * walls * (plan.orders + 1) * std::pow(modes, 3) +
         (round_place + 1) * columns * per_place +
         (has_fins ? fin_rate * plan.richness * modes * std::min(columns, near * grid_nodes) : 0);
}

}  // namespace colonnade::posts
