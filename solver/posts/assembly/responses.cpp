#include "solver/posts/assembly/responses.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "core/machine/parallel.hpp"
#include "solver/posts/response/circle.hpp"

namespace colonnade::posts {
namespace {

/// So many posts of one body are one product, whose rows stay in the second cache.
constexpr Index posts_per_product = 32;
/// So many products are one thread's task, and so many bodies are made between two polls.
constexpr Index products_per_task = 4, bodies_per_poll = 16;

}  // namespace

std::vector<Centre> centres_of(const Device& device, const Model& model, int orders) {
  std::map<double, std::shared_ptr<const ModeScales>> by_radius;
  std::vector<Centre> centres;
  for (Index i = 0; i < std::ssize(device.posts); ++i) {
    const double radius = device.outline_of(i).radius();
    std::shared_ptr<const ModeScales>& scales = by_radius[radius];
    if (!scales) scales = std::make_shared<const ModeScales>(model.modes().kappa, orders, radius);
    centres.push_back({device.posts[i].at, scales});
  }
  return centres;
}

void rotate_orders(std::span<Complex> amplitudes, int orders, double angle) {
  if (angle == 0) return;
  const std::size_t count = amplitudes.size() / (2 * orders + 1);
  const Complex step = std::polar(1.0, angle);
  Complex phase = std::polar(1.0, -orders * angle);
  for (std::size_t first = 0; first < amplitudes.size(); first += count, phase *= step)
    for (Complex& value : amplitudes.subspan(first, count)) value *= phase;
}

Responses::Responses(const Device& device, const Model& model, const std::vector<Centre>& centres,
                     double richness, const std::function<void()>& poll, double bytes)
    : orders_(centres.empty() ? 0 : centres.front().scales->orders()),
      modes_(model.modes().count()),
      waves_(model.wave_count()) {
  std::map<std::tuple<int, double, double, double>, Index> numbers;
  for (Index i = 0; i < std::ssize(device.posts); ++i) {
    const Post& post = device.posts[i];
    const auto [entry, is_new] = numbers.try_emplace(
        {device.kind_of[i], post.length, post.width, centres[i].scales->radius()}, std::ssize(groups_));
    if (is_new)
      groups_.push_back({model.body(device.kind_of[i], post.length, post.width), centres[i].scales, {}, {}});
    Group& group = groups_[entry->second];
    if (std::ssize(group.posts) % posts_per_product == 0)
      batches_.push_back({entry->second, std::ssize(group.posts)});
    group.posts.push_back(i);
    group_of_.push_back(entry->second);
    rotations_.push_back(post.rotation);
  }
  for (Group& group : groups_) {
    if (group.body.shape != PostShape::Circle) continue;
    bytes -= circle_bytes(modes_, orders_, static_cast<int>(group.body.steps.size()));
    group.keeps = bytes >= 0;
  }
  for (Index first = 0; first < std::ssize(groups_); first += bodies_per_poll) {
    if (poll) poll();
    parallel_for(std::min(bodies_per_poll, std::ssize(groups_) - first), 1, [&](Index begin, Index end) {
      for (Group& group : std::span(groups_).subspan(first + begin, end - begin))
        group.scatterer = group.keeps ? make_scatterer(group.body, *group.scales, richness)
                                      : make_circle(group.body, *group.scales, false);
    });
  }
}

Matrix Responses::scatter(const Matrix& falling, bool with_light) const {
  const auto posts = std::ssize(group_of_);
  if (posts == 1 && rotations_.front() == 0) return of(0).scatter(falling, with_light);
  Matrix leaving(falling.rows(), Index{2 * orders_ + 1} * (with_light ? waves_ : modes_));
  parallel_for(std::ssize(batches_), products_per_task, [&](Index begin, Index end) {
    for (const auto& [number, first] : std::span(batches_).subspan(begin, end - begin)) {
      const Group& group = groups_[number];
      std::vector<Index> rows;
      for (Index i = first; i < std::min(first + posts_per_product, std::ssize(group.posts)); ++i)
        for (Index row = group.posts[i]; row < falling.rows(); row += posts) rows.push_back(row);
      Matrix own(std::ssize(rows), falling.columns());
      for (int i = 0; i < own.rows(); ++i) {
        std::copy_n(falling[rows[i]], own.columns(), own[i]);
        rotate_orders({own[i], own[i + 1]}, orders_, rotations_[rows[i] % posts]);
      }
      own = group.scatterer->scatter(own, with_light);
      for (int i = 0; i < own.rows(); ++i) {
        rotate_orders({own[i], own[i + 1]}, orders_, -rotations_[rows[i] % posts]);
        std::copy_n(own[i], own.columns(), leaving[rows[i]]);
      }
    }
  });
  return leaving;
}

}  // namespace colonnade::posts
