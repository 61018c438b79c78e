#include "solver/posts/lattice/sites.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace colonnade::posts {
namespace {

/// With more sites than this for each post, translations between the posts take less memory than transforms.
constexpr double most_sites_per_post = 16;
/// The least gap between two rows or columns of posts is at most so many steps.
constexpr int most_steps_in_gap = 4;

/// Evenly spaced coordinates. A lone one has no step.
struct Ruler {
  double first = 0, step = 0, count = 1;
  Index mark(double at) const { return step == 0 ? 0 : std::llround((at - first) / step); }
};

/// The straight line through the levels, by least squares, if they are whole numbers of about `step` apart.
std::optional<Ruler> ruler_with(const std::vector<Interval>& levels, double step, double slack) {
  std::vector<double> marks{0};
  double mean_mark = 0, mean = 0, covariance = 0, variance = 0;
  for (std::size_t i = 1; i < levels.size(); ++i) {
    marks.push_back(marks.back() + std::round((levels[i].middle() - levels[i - 1].middle()) / step));
    mean_mark += marks.back() / static_cast<double>(levels.size());
  }
  for (std::size_t i = 0; i < levels.size(); ++i) {
    mean += levels[i].middle() / static_cast<double>(levels.size());
    covariance += (marks[i] - mean_mark) * (levels[i].middle() - levels[0].middle());
    variance += std::pow(marks[i] - mean_mark, 2);
  }
  const Ruler ruler{mean - mean_mark * covariance / variance, covariance / variance, marks.back() + 1};
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const double miss = std::abs(levels[i].middle() - ruler.first - marks[i] * ruler.step);
    if (!(miss + levels[i].length() / 2 <= slack)) return {};
  }
  return ruler;
}

std::optional<Ruler> ruler_of(std::span<const Post> posts, double Point::*axis, double slack) {
  std::vector<double> all;
  all.reserve(posts.size());
  for (const Post& post : posts) all.push_back(post.at.*axis);
  std::ranges::sort(all);
  std::vector<Interval> levels;
  for (const double at : all) {
    if (levels.empty() || at - levels.back().low > 2 * slack) levels.push_back({at, at});
    levels.back().high = at;
  }
  if (levels.size() == 1) return Ruler{levels[0].middle()};
  std::vector<double> gaps;
  for (std::size_t i = 1; i < levels.size(); ++i) gaps.push_back(levels[i].middle() - levels[i - 1].middle());
  // The mean of the least gaps has lost most of their rounding.
  const double least = std::ranges::min(gaps);
  std::erase_if(gaps, [&](double gap) { return gap > least + 4 * slack; });
  const double gap = std::accumulate(gaps.begin(), gaps.end(), 0.0) / static_cast<double>(gaps.size());
  for (int steps = 1; steps <= most_steps_in_gap; ++steps)
    if (const auto ruler = ruler_with(levels, gap / steps, slack)) return ruler;
  return {};
}

}  // namespace

std::optional<Sites> sites_of(std::span<const Post> posts, double slack) {
  if (posts.empty()) return {};
  const std::optional<Ruler> x = ruler_of(posts, &Point::x, slack);
  const std::optional<Ruler> y = x ? ruler_of(posts, &Point::y, slack) : x;
  const double most_sites = most_sites_per_post * static_cast<double>(posts.size());
  if (!x || !y || x->count * y->count > 2 * most_sites) return {};

  const auto colour = [&](const Post& post) { return (x->mark(post.at.x) + y->mark(post.at.y)) % 2; };
  Sites sites;
  sites.staggered = x->count > 1 && y->count > 1 && std::ranges::all_of(posts, [&](const Post& post) {
                      return colour(post) == colour(posts[0]);
                    });
  // Where the first column of a staggered lattice lies in the odd rows, the origin is one mark before it.
  const Index marks = sites.staggered ? 2 : 1, before = sites.staggered ? colour(posts[0]) : 0;
  const double lone_step = x->step + y->step > 0 ? x->step + y->step : 1;
  sites.origin = {x->first - static_cast<double>(before) * x->step, y->first};
  sites.step = {x->step > 0 ? static_cast<double>(marks) * x->step : lone_step,
                y->step > 0 ? y->step : lone_step};
  sites.columns = ceil_div(static_cast<Index>(x->count) + before, marks);
  sites.rows = static_cast<Index>(y->count);
  if (static_cast<double>(sites.columns * sites.rows) > most_sites) return {};

  std::vector<bool> taken(sites.columns * sites.rows);
  sites.of_posts.reserve(posts.size());
  for (const Post& post : posts) {
    const Index i = (x->mark(post.at.x) + before) / marks, j = y->mark(post.at.y);
    if (taken[j * sites.columns + i]) return {};
    taken[j * sites.columns + i] = true;
    sites.of_posts.push_back({static_cast<std::int32_t>(i), static_cast<std::int32_t>(j)});
  }
  return sites;
}

}  // namespace colonnade::posts
