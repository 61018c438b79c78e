// The posts of a finite device that was solved with a few currents for each. All their modes together may not
// fit in memory, so they are expanded for one range of posts at a time.
#include <mutex>

#include "core/machine/parallel.hpp"
#include "solver/posts/cluster/finite_arrangement.hpp"
#include "solver/posts/near/assembled_posts.hpp"
#include "solver/posts/near/near_field.hpp"
#include "solver/thickness/frame.hpp"

namespace colonnade::posts {
namespace {

/// In radii of the largest post. The currents were chosen to be right on the neighbours, which reach about
/// this far beyond a post's circle.
constexpr double neighbour_gap = 1.5;

/// Some posts of one part that follow each other in it.
class SourceRange {
 public:
  SourceRange(const EmissionPart& part, Index first, Index count, const Vector& beta, double tolerance)
      : emission_(*part.emission), first_(first), modes_(std::ssize(beta)) {
    const auto scales =
        std::make_shared<const ModeScales>(beta, emission_.patterns.orders(), emission_.patterns.radius);
    std::vector<Centre> centres;
    for (Index i = first; i < first + count; ++i) {
      const Point at = centres.emplace_back(Centre{emission_.places[i], scales}).at;
      box_ = {hull(box_.x, {at.x, at.x}), hull(box_.y, {at.y, at.y})};
      posts_.push_back(part.posts.empty() ? i : part.posts[i]);
      numbers_.push_back({posts_.back(), i - first});
    }
    std::ranges::sort(numbers_);
    arrangement_ = make_finite_arrangement(std::move(centres), beta, tolerance);
  }

  void add_around(Point at, double reach, std::vector<Neighbour>& found) const {
    if (walls::distance(box_, at) > reach + emission_.patterns.radius) return;
    for (const Neighbour& post : arrangement_->around(at, reach))
      found.push_back({posts_[post.post], post.at});
  }

  /// The targets skip posts by the device's numbers.
  void send(std::vector<Target> targets, Matrix& falling) const {
    for (Target& target : targets) {
      for (Neighbour& post : target.skipped) {
        const auto found = std::ranges::lower_bound(numbers_, std::array<Index, 2>{post.post, 0});
        post.post = found != numbers_.end() && found->front() == post.post ? found->back() : -1;
      }
      std::erase_if(target.skipped, [](const Neighbour& post) { return post.post < 0; });
    }
    arrangement_->towards(std::move(targets))->apply(leaving().values(), falling.values());
  }

 private:
  /// A row of the modes that leave each post.
  Matrix leaving() const {
    constexpr Index posts_per_piece = 256;
    const Index patterns = emission_.patterns.count();
    Matrix found(std::ssize(posts_), std::ssize(emission_.patterns.by_order) * modes_);
    parallel_for(found.rows(), posts_per_piece, [&](Index begin, Index end) {
      Index pattern = 0, column = 0;
      for (const Matrix& rows : emission_.patterns.by_order) {
        Matrix strengths(end - begin, rows.rows());
        for (Index i = begin; i < end; ++i)
          std::copy_n(emission_.strengths.data() + (first_ + i) * patterns + pattern, rows.rows(),
                      strengths[i - begin]);
        if (rows.rows() > 0) found.set_block(begin, column, strengths * rows.column_range(0, modes_));
        pattern += rows.rows();
        column += modes_;
      }
    });
    return found;
  }

  const Emission& emission_;
  Index first_, modes_;
  std::vector<Index> posts_;
  std::vector<std::array<Index, 2>> numbers_;  ///< Each post's in the device, rising, and its own here.
  Box box_{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}};  ///< Round the centres.
  std::unique_ptr<Arrangement> arrangement_;
};

class ReducedPosts final : public SolvedPosts {
 public:
  ReducedPosts(const Device& device, const Plan& plan, const Model& model,
               std::span<const EmissionPart> parts, const LightOnPosts& light, std::function<void()> poll)
      : SolvedPosts(device, plan, model, std::move(poll)), light_(light) {
    for (const EmissionPart& part : parts) {
      const Index count = std::ssize(part.emission->places),
                  batch = lists_in_memory(part.emission->patterns.orders(), model.modes().count());
      for (Index first = 0; first < count; first += batch)
        ranges_.emplace_back(part, first, std::min(batch, count - first), model.modes().kappa,
                             plan.tolerance);
    }
  }

  double clear_gap() const override {
    return std::max(series_gap(device, plan), neighbour_gap * device.largest_radius);
  }

  std::vector<Neighbour> around(Point at, double reach) const override {
    std::vector<Neighbour> found;
    for (const SourceRange& range : ranges_) range.add_around(at, reach, found);
    return found;
  }

  Matrix arriving(const std::vector<Target>& targets) const override {
    Matrix sum(std::ssize(targets),
               (2 * Index{targets.front().centre.scales->orders()} + 1) * model.modes().count());
    Matrix part = sum;
    for (const SourceRange& range : ranges_) {
      if (poll) poll();
      range.send(targets, part);
      sum.add(part);
    }
    return sum;
  }

  Fields fields_of(std::span<const Index> posts) const override {
    std::vector<Target> targets;
    for (const Index post : posts) {
      const double radius = device.outline_of(post).radius();
      const bool is_new = targets.empty() || targets.back().centre.scales->radius() != radius;
      auto scales = is_new ? std::make_shared<const ModeScales>(model.modes().kappa, plan.orders, radius)
                           : targets.back().centre.scales;
      targets.push_back({{device.posts[post].at, std::move(scales)}, {{post, device.posts[post].at}}});
    }
    return [this, posts, modes = arriving(targets), targets](Index first, Index count) {
      const std::span own = posts.subspan(first, count);
      return scattered(own, *targets[first].centre.scales, with_light(own, modes.row_range(first, count)));
    };
  }

 private:
  /// All that falls on these posts, from the modes that do.
  Matrix with_light(std::span<const Index> posts, const Matrix& modes) const {
    const std::scoped_lock lock(light_mutex_);
    const Matrix light = light_(posts);
    const Index lists = std::ssize(posts) * (2 * plan.orders + 1), own = model.modes().count(),
                outside = model.light.count();
    Matrix found(std::ssize(posts), (2 * plan.orders + 1) * (own + outside));
    Complex* next = found[0];
    for (Index i = 0; i < lists; ++i)
      next = std::copy_n(light[0] + i * outside, outside, std::copy_n(modes[0] + i * own, own, next));
    return found;
  }

  std::vector<PostField> scattered(std::span<const Index> posts, const ModeScales& scales,
                                   Matrix falling) const {
    const Post& first = device.posts[posts.front()];
    const Body body = model.body(device.kind_of[posts.front()], first.length, first.width);
    std::vector<PostField> found;
    if (body.shape == PostShape::Circle) {
      for (PostRings& rings : circle_rings(body, scales, falling)) found.push_back({std::move(rings)});
      return found;
    }
    const std::shared_ptr<const Scatterer> fin = make_scatterer(body, scales, plan.richness);
    for (Index i = 0; i < falling.rows(); ++i)
      rotate_orders({falling[i], falling[i + 1]}, plan.orders, device.posts[posts[i]].rotation);
    Matrix leaving = fin->scatter(falling, false);
    for (Index i = 0; i < falling.rows(); ++i) {
      const std::span own(leaving[i], leaving[i + 1]);
      rotate_orders(own, plan.orders, -device.posts[posts[i]].rotation);
      const auto parts = [fin, row = Vector(falling[i], falling[i + 1])](std::span<const Point> places) {
        return fin->fields(row, places);
      };
      found.push_back(
          field_by_parts(parts, &body, outgoing_modes(model.modes(), scales, own), series_start(plan)));
    }
    return found;
  }

  const LightOnPosts& light_;
  mutable std::mutex light_mutex_;
  std::vector<SourceRange> ranges_;
};

}  // namespace

FieldsAt added_by_posts(const Device& device, const Plan& plan, const Model& model,
                        std::vector<EmissionPart> parts, LightOnPosts light, std::function<void()> poll) {
  return [&, parts = std::move(parts), light = std::move(light),
          poll = std::move(poll)](std::span<const SpacePoint> points) {
    Columns columns(points);
    add_posts(ReducedPosts(device, plan, model, parts, light, poll), columns);
    return columns.sums();
  };
}

}  // namespace colonnade::posts
