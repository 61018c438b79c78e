#include "solver/posts/pairs.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade::posts {
namespace {

/// A post or an image, in a strip along x that is as wide as the reach.
struct Placed {
  double strip;
  Point at;
  Index post;
  int image;  ///< 0 for the post itself. Opposite images have opposite signs.
};

}  // namespace

CellVectors reduced(CellVectors cell) {
  // Lagrange's algorithm.
  auto& [a, b] = cell;
  for (;;) {
    if (std::hypot(a.x, a.y) > std::hypot(b.x, b.y)) std::swap(a, b);
    const double share = (a.x * b.x + a.y * b.y) / (a.x * a.x + a.y * a.y);
    if (!(std::abs(share) > 0.5 + 1e-9)) return cell;
    b = {b.x - std::round(share) * a.x, b.y - std::round(share) * a.y};
  }
}

void for_each_pair(std::span<const Post> posts, const std::optional<CellVectors>& cell, double reach,
                   const std::function<void(Index, Index, Point)>& visit) {
  const auto [a, b] = cell ? reduced(*cell) : CellVectors{};
  const int images = cell ? 2 : 0;
  std::vector<Placed> all;
  for (Index i = 0; i < std::ssize(posts); ++i) {
    Point home = posts[i].at;
    if (cell) {
      const double area = a.x * b.y - a.y * b.x, u = std::round((home.x * b.y - home.y * b.x) / area),
                   v = std::round((a.x * home.y - a.y * home.x) / area);
      home = {home.x - u * a.x - v * b.x, home.y - u * a.y - v * b.y};
    }
    for (int u = -images; u <= images; ++u) {
      for (int v = -images; v <= images; ++v) {
        const Point at{home.x + u * a.x + v * b.x, home.y + u * a.y + v * b.y};
        all.push_back({std::floor(at.y / reach), at, i, (2 * images + 1) * u + v});
      }
    }
  }
  const auto key = [](const Placed& each) { return std::pair(each.strip, each.at.x); };
  std::ranges::sort(all, {}, key);

  // For the strips under, at and over a post, the first that is not too far to its left. None ever goes back.
  std::array<std::size_t, 3> firsts{};
  for (const Placed& own : all) {
    for (int row = 0; own.image == 0 && row < 3; ++row) {
      const double strip = own.strip + row - 1;
      while (firsts[row] < all.size() && key(all[firsts[row]]) < std::pair(strip, own.at.x - reach))
        ++firsts[row];
      for (std::size_t j = firsts[row]; j < all.size() && key(all[j]) <= std::pair(strip, own.at.x + reach);
           ++j) {
        const Point offset{all[j].at.x - own.at.x, all[j].at.y - own.at.y}, at = posts[own.post].at;
        const bool is_new = all[j].post > own.post || (all[j].post == own.post && all[j].image > 0);
        if (is_new && offset.x * offset.x + offset.y * offset.y <= reach * reach)
          visit(own.post, all[j].post, {at.x + offset.x, at.y + offset.y});
      }
    }
  }
}

}  // namespace colonnade::posts
