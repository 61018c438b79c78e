#include "solver/posts/library/size_table.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/special/lagrange.hpp"

namespace colonnade::posts {
namespace {

/// Along one side of a box. Each is odd, so that a half keeps every second of its nodes.
constexpr int round_nodes = 9, other_nodes = 5;
/// A box with no more sizes than this many times its nodes solves them, since it may well have to be halved.
constexpr int direct_share = 2;
/// The highest difference of the nodes is about this many times the error of their polynomial.
double difference_over_error(int nodes) {
  return std::pow(2, nodes);
}

double size_of(const Response& response) {
  double sum = 0;
  for (const Matrix& block : response.blocks)
    for (const Complex value : block.values()) sum += std::norm(value);
  return std::sqrt(sum);
}

}  // namespace

Response blended(const std::vector<Response>& table, const std::vector<ResponseTable::Share>& shares) {
  Response sum{table[shares.front().entry].round, {}};
  for (const Matrix& block : table[shares.front().entry].blocks)
    sum.blocks.emplace_back(block.rows(), block.columns());
  for (const auto& [entry, weight] : shares)
    for (std::size_t b = 0; b < sum.blocks.size(); ++b) sum.blocks[b].add(table[entry].blocks[b], weight);
  return sum;
}

SizeTable::SizeTable(std::vector<CountedSize> sizes, bool round, double tolerance, const Solve& solve,
                     std::vector<Response>& table)
    : round_(round), boxes_(1) {
  for (int axis = 0; axis < 2; ++axis) {
    const auto [least, most] =
        std::ranges::minmax(sizes, {}, [&](const CountedSize& each) { return each.size[axis]; });
    boxes_[0].sides[axis] = {least.size[axis], most.size[axis]};
    boxes_[0].nodes[axis] = boxes_[0].sides[axis].length() == 0 || (round && axis == 1) ? 1
                            : round                                                     ? round_nodes
                                                                                        : other_nodes;
  }
  const std::array<int, 2> nodes = boxes_[0].nodes;
  const int node_count = nodes[0] * nodes[1];

  // The boxes of one generation are solved together, to keep the threads busy.
  double largest = 0;
  for (std::vector<std::pair<int, std::span<CountedSize>>> open{{0, sizes}}; !open.empty();) {
    const auto is_direct = [&](std::span<CountedSize> own) {
      return std::ssize(own) <= Index{direct_share} * node_count;
    };
    std::vector<PostSize> wanted;
    for (const auto& [box, own] : open) {
      for (int i = 0; i < (is_direct(own) ? std::ssize(own) : node_count); ++i)
        wanted.push_back(is_direct(own) ? own[i].size : node_of(boxes_[box], i));
    }
    solve_missing(std::move(wanted), solve, table);
    for (const auto& [number, own] : std::exchange(open, {})) {
      if (is_direct(own)) continue;
      Box box = boxes_[number];
      for (int i = 0; i < node_count; ++i) box.entries.push_back(solved_.at(node_of(box, i)));
      if (number == 0) {
        for (const Index entry : box.entries) largest += size_of(table[entry]) / node_count;
      }
      double share = 0;
      for (const CountedSize& each : own) share += each.share;
      const std::array<double, 2> errors = errors_of(box, table);
      if (std::hypot(errors[0], errors[1]) * std::sqrt(share) <= tolerance * largest) {
        if (round) thin_out(box, tolerance, table);
        boxes_[number] = std::move(box);
        continue;
      }
      const int axis = boxes_[number].axis = errors[1] > errors[0] ? 1 : 0;
      const double middle = box.sides[axis].middle();
      const auto below = std::partition(own.begin(), own.end(),
                                        [&](const CountedSize& each) { return each.size[axis] < middle; }) -
                         own.begin();
      boxes_[number].lower = static_cast<int>(boxes_.size());
      for (const bool upper : {false, true}) {
        open.emplace_back(boxes_.size(), upper ? own.subspan(below) : own.first(below));
        Interval& side = boxes_.emplace_back(Box{box.sides, 0, -1, nodes}).sides[axis];
        (upper ? side.low : side.high) = middle;
      }
    }
  }
}

PostSize SizeTable::node_of(const Box& box, int node) const {
  // Halves must name their common nodes by the same bits. This step is far below any accuracy.
  constexpr double step = 0x1p-40;
  const std::array places{node % box.nodes[0], node / box.nodes[0]};
  PostSize size;
  for (int axis = 0; axis < 2; ++axis) {
    const double share = places[axis] / std::max(1.0, box.nodes[axis] - 1.0);
    size[axis] = std::round(std::lerp(box.sides[axis].low, box.sides[axis].high, share) / step) * step;
  }
  return round_ ? PostSize{size[0], size[0]} : size;
}

void SizeTable::solve_missing(std::vector<PostSize> sizes, const Solve& solve, std::vector<Response>& table) {
  std::ranges::sort(sizes);
  sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
  std::erase_if(sizes, [&](const PostSize& size) { return solved_.contains(size); });
  std::vector<Response> found = solve(sizes);
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    solved_[sizes[i]] = std::ssize(table);
    table.push_back(std::move(found[i]));
  }
}

std::array<double, 2> SizeTable::errors_of(const Box& box, const std::vector<Response>& table) {
  std::array<double, 2> errors{};
  for (int axis = 0; axis < 2; ++axis) {
    const int count = box.nodes[axis], lines = box.nodes[1 - axis];
    for (int line = 0; count > 1 && line < lines; ++line) {
      std::vector<ResponseTable::Share> difference;
      double weight = 1;
      for (int i = 0; i < count; weight *= (i + 1.0 - count) / (i + 1), ++i)
        difference.push_back({box.entries[axis == 0 ? line * count + i : i * lines + line], weight});
      errors[axis] =
          std::max(errors[axis], size_of(blended(table, difference)) / difference_over_error(count));
    }
  }
  return errors;
}

std::vector<ResponseTable::Share> SizeTable::interpolated(const Box& box, PostSize size) {
  const auto place = [&](int axis) {
    return box.nodes[axis] == 1
               ? 0
               : (size[axis] - box.sides[axis].low) / box.sides[axis].length() * (box.nodes[axis] - 1);
  };
  if (box.nodes[0] > round_nodes) {
    const int below = std::clamp(static_cast<int>(place(0)), 0, box.nodes[0] - 2);
    return {{box.entries[below], below + 1 - place(0)}, {box.entries[below + 1], place(0) - below}};
  }
  const LagrangeWeights<round_nodes> along(place(0), box.nodes[0]), across(place(1), box.nodes[1]);
  std::vector<ResponseTable::Share> shares;
  for (int i = 0; i < std::ssize(box.entries); ++i)
    shares.push_back({box.entries[i], along.value[i % box.nodes[0]] * across.value[i / box.nodes[0]]});
  return shares;
}

/// Circles come by the million, so each takes only two entries of a finer table. A box holds about three
/// radians of any wave in t, and a straight line over a phase p errs by p^2 / 8.
void SizeTable::thin_out(Box& box, double tolerance, std::vector<Response>& table) const {
  Box fine{box.sides, 0, -1, {round_nodes + static_cast<int>(2 / std::sqrt(tolerance)), 1}};
  for (int i = 0; i < fine.nodes[0]; ++i) {
    fine.entries.push_back(std::ssize(table));
    table.push_back(blended(table, interpolated(box, node_of(fine, i))));
  }
  box = std::move(fine);
}

std::vector<ResponseTable::Share> SizeTable::shares(PostSize size) const {
  const Box* box = &boxes_.front();
  while (box->lower >= 0)
    box = &boxes_[box->lower + (size[box->axis] < box->sides[box->axis].middle() ? 0 : 1)];
  if (box->entries.empty()) return {{solved_.at(size), 1}};
  return interpolated(*box, size);
}

double SizeTable::solves_for(double sizes, bool round, PostSize ranges, double tolerance) {
  // The phase of a tall post turns by about this many radians as it widens by a wavelength of its material.
  constexpr double turning = 16;
  const int nodes = round ? round_nodes : other_nodes;
  const auto along = [&](double range) {
    return range == 0 ? 1 : nodes + turning * range / (2 * std::pow(tolerance, 1.0 / (nodes - 1)));
  };
  return std::min(sizes, along(ranges[0]) * (round ? 1 : along(ranges[1])));
}

}  // namespace colonnade::posts
