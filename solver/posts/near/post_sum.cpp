#include "solver/posts/near/post_sum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/machine/parallel.hpp"

namespace colonnade::posts {
namespace {

constexpr double list_bytes = 256e6;
/// Readings of so many points take 100 MB.
constexpr Index points_at_once = 1'000'000;
/// The fields of so many posts are held together, and so many of one size share their solves.
constexpr Index posts_at_once = 128, posts_per_solve = 32;
/// In radians across a box's side. A larger box has more posts near it, and a smaller one hardly fewer
/// orders.
constexpr double box_phase = 4;
/// In radii of a box: how far from its centre a post's circle is well clear of it.
constexpr double box_clearance = 2;
/// With fewer columns in each, the boxes' high orders cost more than they save.
constexpr Index least_columns_per_box = 5;
/// In wavelengths: the radius of a box that is one column.
constexpr double column_radius = 1e-4;

class PostSum {
 public:
  PostSum(const SolvedPosts& solved, Columns& columns)
      : hosts(columns.count(), -1),
        solved_(solved),
        columns_(columns),
        reader_(solved.model.sections->thickness, columns, solved.plan.tolerance) {
    fill_boxes();
    find_near_posts();
  }

  std::vector<Index> hosts;

  void add_boxes() {
    std::vector<const Square*> lit;
    for (const Square& box : boxes_)
      if (!box.columns.empty()) lit.push_back(&box);
    const Waves& modes = solved_.model.modes();
    const auto scales = std::make_shared<const ModeScales>(modes.kappa, orders_, radius_);
    const Index batch = lists_in_memory(orders_, modes.count());
    for (Index first = 0; first < std::ssize(lit); first += batch) {
      const std::span own = std::span(lit).subspan(first, std::min(batch, std::ssize(lit) - first));
      std::vector<Target> targets;
      for (const Square* box : own) targets.push_back({{box->centre, scales}, box->near});
      const Matrix falling = solved_.arriving(targets);
      add_all(
          std::ssize(own), [&](Index i) { return points_in(own[i]->columns); },
          [&](Index i) {
            const Expansion expansion = regular_modes(modes, *scales, {falling[i], falling[i + 1]});
            return Found{{reader_.read(expansion, own[i]->centre, own[i]->columns)}};
          });
    }
  }

  void add_near_posts() {
    std::vector<Index> posts;
    for (const auto& each : images_) posts.push_back(each.first);
    std::ranges::stable_sort(posts, {}, [&](Index post) { return body_of(post); });
    const Index batch = lists_in_memory(solved_.plan.orders, solved_.model.modes().count());
    for (Index first = 0; first < std::ssize(posts); first += batch) {
      const std::span own = std::span(posts).subspan(first, std::min(batch, std::ssize(posts) - first));
      const SolvedPosts::Fields fields = solved_.fields_of(own);
      for (Index next = 0; next < std::ssize(own); next += posts_at_once)
        add_some_posts(own, next, std::min(next + posts_at_once, std::ssize(own)), fields);
    }
  }

 private:
  struct Square {
    Point centre;
    std::vector<Index> columns{};  ///< In the end, only those outside all outlines.
    std::vector<Neighbour> near{};
  };
  struct Image {
    Neighbour post;
    std::vector<Index> held{};  ///< The columns within its outline.
    std::vector<const Square*> boxes{};
  };
  struct Found {
    std::vector<Reading> readings;
    Complex factor = 1;
  };

  std::tuple<int, double, double> body_of(Index post) const {
    return {solved_.device.kind_of[post], solved_.device.posts[post].length,
            solved_.device.posts[post].width};
  }

  Index points_in(const std::vector<Index>& columns) const {
    Index sum = 0;
    for (const Index column : columns) sum += columns_.points_in(column);
    return sum;
  }

  void fill_boxes() {
    const BoxPlan plan =
        plan_boxes(solved_.device, fastest_wave(solved_.model.sections->bare()), solved_.plan.tolerance);
    std::map<std::pair<double, double>, std::vector<Index>> squares;
    for (Index column = 0; column < columns_.count(); ++column) {
      const Point at = columns_.place(column);
      squares[{std::round(at.y / plan.side), std::round(at.x / plan.side)}].push_back(column);
    }
    if (columns_.count() < least_columns_per_box * std::ssize(squares)) {
      for (Index column = 0; column < columns_.count(); ++column)
        boxes_.push_back({columns_.place(column), {column}});
      return;
    }
    radius_ = plan.side / std::numbers::sqrt2;
    orders_ = plan.orders;
    for (auto& [key, columns] : squares)
      boxes_.push_back({{key.second * plan.side, key.first * plan.side}, std::move(columns)});
  }

  Image& image_of(const Neighbour& post) {
    // Two images of a post are at least its width apart.
    const double same = solved_.device.posts[post.post].width / 2;
    std::vector<Image>& images = images_[post.post];
    const auto found = std::ranges::find_if(images, [&](const Image& image) {
      return std::abs(image.post.at.x - post.at.x) < same && std::abs(image.post.at.y - post.at.y) < same;
    });
    return found != images.end() ? *found : images.emplace_back(Image{post});
  }

  void find_near_posts() {
    const double reach = std::max(box_clearance * radius_, radius_ + solved_.clear_gap());
    for (Square& box : boxes_) {
      box.near = solved_.around(box.centre, reach);
      for (const Neighbour& post : box.near) {
        const Footing footing = solved_.footing(post);
        const auto outside = std::stable_partition(box.columns.begin(), box.columns.end(), [&](Index i) {
          return !footing.holds(columns_.place(i));
        });
        const std::span<const Index> held(outside, box.columns.end());
        if (held.empty()) continue;
        for (const Index column : held) hosts[column] = post.post;
        std::ranges::copy(held, std::back_inserter(image_of(post).held));
        box.columns.erase(outside, box.columns.end());
      }
      if (box.columns.empty()) continue;
      for (const Neighbour& post : box.near) image_of(post).boxes.push_back(&box);
    }
  }

  void add_some_posts(std::span<const Index> posts, Index first, Index end, const SolvedPosts::Fields& make) {
    std::vector<Index> starts;
    for (Index i = first; i < end; ++i) {
      if (i == first || i - starts.back() == posts_per_solve || body_of(posts[i]) != body_of(posts[i - 1]))
        starts.push_back(i);
    }
    starts.push_back(end);
    std::vector<PostField> fields(end - first);
    parallel_for(std::ssize(starts) - 1, 1, [&](Index run, Index) {
      std::ranges::move(make(starts[run], starts[run + 1] - starts[run]),
                        fields.begin() + (starts[run] - first));
    });
    std::vector<std::pair<const PostField*, const Image*>> jobs;
    for (Index i = first; i < end; ++i)
      for (const Image& image : images_.at(posts[i])) jobs.emplace_back(&fields[i - first], &image);
    const auto columns_of = [&](Index job) {
      std::vector<Index> columns = jobs[job].second->held;
      for (const Square* box : jobs[job].second->boxes)
        columns.insert(columns.end(), box->columns.begin(), box->columns.end());
      return columns;
    };
    add_all(
        std::ssize(jobs), [&](Index job) { return points_in(columns_of(job)); },
        [&](Index job) {
          const Neighbour& post = jobs[job].second->post;
          return Found{read_post(reader_, *jobs[job].first, solved_.footing(post), columns_of(job)),
                       post.phase};
        });
    reader_.forget();
  }

  /// Reads on all threads, and adds in order.
  void add_all(Index jobs, const std::function<Index(Index)>& points_of,
               const std::function<Found(Index)>& read) {
    for (Index first = 0, end = 0; first < jobs; first = end) {
      if (solved_.poll) solved_.poll();
      for (Index points = 0; end < jobs && points < points_at_once; ++end) points += points_of(end);
      std::vector<Found> found(end - first);
      parallel_for(end - first, 1, [&](Index i, Index) { found[i] = read(first + i); });
      for (const Found& each : found)
        for (const Reading& reading : each.readings) columns_.add(reading, each.factor);
    }
  }

  const SolvedPosts& solved_;
  Columns& columns_;
  Reader reader_;
  double radius_ = column_radius;
  int orders_ = 1;
  std::vector<Square> boxes_;
  std::map<Index, std::vector<Image>> images_;  ///< By post.
};

}  // namespace

Index lists_in_memory(int orders, int modes) {
  return static_cast<Index>(list_bytes / (sizeof(Complex) * (2.0 * orders + 1) * modes)) + 1;
}

BoxPlan plan_boxes(const Device& device, double beta, double tolerance) {
  const double spacing =
      std::sqrt(device.extent.area / static_cast<double>(std::max<Index>(device.extent.posts, 1)));
  BoxPlan plan{std::min(box_phase / beta, std::max({spacing, 2 * device.largest_radius, column_radius})),
               static_cast<int>(std::ceil(-std::log(tolerance) / std::log(box_clearance)))};
  const double phase = beta * plan.side / std::numbers::sqrt2;
  while (plan.orders < phase || ::jn(plan.orders, phase) > tolerance) ++plan.orders;
  return plan;
}

std::vector<Index> add_posts(const SolvedPosts& solved, Columns& columns) {
  PostSum sum(solved, columns);
  sum.add_boxes();
  sum.add_near_posts();
  return std::move(sum.hosts);
}

}  // namespace colonnade::posts
