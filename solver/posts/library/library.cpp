#include "solver/posts/library/library.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"
#include "solver/posts/library/channels.hpp"

namespace colonnade::posts {
namespace {

/// Solves between two looks for an interruption.
constexpr Index solves_per_poll = 16;
constexpr Index posts_per_task = 1024;

/// Each is the size that is furthest from those before it, from the largest on.
std::vector<PostSize> spread_samples(const std::vector<CountedSize>& sizes, double count) {
  std::vector<PostSize> samples;
  std::vector<double> distances(sizes.size(), HUGE_VAL);
  for (auto next = std::ssize(sizes) - 1; static_cast<double>(samples.size()) < count && distances[next] > 0;
       next = std::ranges::max_element(distances) - distances.begin()) {
    const PostSize own = samples.emplace_back(sizes[next].size);
    for (std::size_t i = 0; i < sizes.size(); ++i)
      distances[i] =
          std::min(distances[i], std::abs(sizes[i].size[0] - own[0]) + std::abs(sizes[i].size[1] - own[1]));
  }
  return samples;
}

Response reduced_response(const Scatterer& post, bool round, const std::vector<Matrix>& tests,
                          const std::vector<bool>& is_tm) {
  Response response{round, {}};
  for (const BlockResponse& block : respond(post, round, tests, is_tm, static_cast<int>(is_tm.size()))) {
    Matrix t(block.leaving.empty() ? 0 : block.leaving.front().rows(), 0);
    for (std::size_t c = 0; c < block.channels.size(); ++c)
      t = side_by_side(t, block.leaving[c] * tests[block.channels[c].family()].transposed());
    // Reciprocity makes it symmetric, and a wall's quadrature only nearly so.
    response.blocks.push_back(Matrix(t.rows(), t.rows()).add(t, 0.5).add(t.transposed(), 0.5));
  }
  if (!round) return response;
  // The two families of order 0 share a block.
  const int even = response.blocks[0].rows(), both = even + response.blocks[1].rows();
  response.blocks[0] = response.blocks[0].block(0, 0, both, both);
  response.blocks[0].set_block(even, even, response.blocks[1]);
  response.blocks.erase(response.blocks.begin() + 1);
  return response;
}

/// Calls change(a post's numbers, a copy of them) for each post.
void for_each_post(Strengths& all, Index count, const auto& change) {
  parallel_for(count == 0 ? 0 : std::ssize(all) / count, posts_per_task, [&](Index begin, Index end) {
    Strengths copy(count);
    for (Index post = begin; post < end; ++post) {
      std::copy_n(all.begin() + post * count, count, copy.begin());
      change(all.data() + post * count, copy.data());
    }
  });
}

/// The two currents of one pattern: where they lie among the slots, and among the patterns of -m and of m.
struct SlotPair {
  int even, odd, negative, positive;
};

/// Order 0 pairs each pattern with itself.
std::vector<SlotPair> slot_pairs(const Currents& currents) {
  const int zero = currents.patterns[0].rows(), half = (static_cast<int>(currents.slots().size()) - zero) / 2;
  std::vector<SlotPair> pairs;
  for (int i = 0; i < zero; ++i) pairs.push_back({i, i, half + i, half + i});
  for (int m = 1, before = 0; m < std::ssize(currents.patterns); before += currents.patterns[m++].rows()) {
    const int count = currents.patterns[m].rows(), first = zero + 2 * before;
    for (int i = 0; i < count; ++i)
      pairs.push_back({first + i, first + count + i, half - before - count + i, half + zero + before + i});
  }
  return pairs;
}

constexpr float root_half = std::numbers::sqrt2_v<float> / 2;
constexpr std::complex<float> turned(0, root_half);

}  // namespace

std::map<int, std::vector<CountedSize>> sizes_by_kind(const Device& device, std::span<const Index> posts) {
  std::map<int, std::vector<CountedSize>> found;
  const double share = 1 / static_cast<double>(posts.size());
  for (const Index i : posts)
    found[device.kind_of[i]].push_back({{device.posts[i].length, device.posts[i].width}, share});
  for (auto& [kind, sizes] : found) {
    std::ranges::sort(sizes, {}, &CountedSize::size);
    auto last = sizes.begin();
    for (auto each = last + 1; each != sizes.end(); ++each) {
      if (each->size == last->size) {
        last->share += share;
      } else {
        *++last = *each;
      }
    }
    sizes.erase(last + 1, sizes.end());
  }
  return found;
}

double sample_count(const PostKind& kind, const Plan& plan) {
  constexpr double round_samples = 8, other_samples = 10;
  return (kind.shape == PostShape::Circle ? round_samples : other_samples) * plan.richness;
}

Library::Library(const LibrarySetting& setting, std::span<const Index> posts)
    : orders_(setting.plan.orders), is_tm_(polarizations_of(setting.model)) {
  const Device& device = setting.device;
  std::map<int, std::vector<CountedSize>> sizes = sizes_by_kind(device, posts);
  double radius = 0;
  for (const Index post : posts) radius = std::max(radius, device.outline_of(post).radius());
  const ModeScales scales(setting.model.modes().kappa, orders_, radius);

  std::vector<Body> samples;
  for (const auto& [kind, own] : sizes) {
    for (const PostSize size : spread_samples(own, sample_count(device.kinds[kind], setting.plan)))
      samples.push_back(setting.model.body(kind, size[0], size[1]));
  }
  Balance balance = balanced(setting, samples, scales);
  currents_ = std::move(balance.currents);
  // The highest orders may have no current that matters.
  while (currents_.patterns.size() > 2 && currents_.patterns.back().rows() == 0) {
    currents_.patterns.pop_back();
    currents_.weights.pop_back();
    balance.tests.pop_back();
  }
  const ModeScales kept(setting.model.modes().kappa, static_cast<int>(currents_.patterns.size()) - 1, radius);

  for (auto& each : sizes) {
    const int kind = each.first;
    const bool round = device.kinds[kind].shape == PostShape::Circle;
    const auto solve = [&](std::span<const PostSize> wanted) {
      std::vector<Response> found(wanted.size());
      for (Index first = 0; first < std::ssize(wanted); first += solves_per_poll) {
        if (setting.poll) setting.poll();
        parallel_for(std::min(solves_per_poll, std::ssize(wanted) - first), 1, [&](Index i, Index) {
          const Body body = setting.model.body(kind, wanted[first + i][0], wanted[first + i][1]);
          found[first + i] = reduced_response(*make_scatterer(body, kept, setting.plan.richness), round,
                                              balance.tests, is_tm_);
        });
      }
      return found;
    };
    tables_.try_emplace(kind, std::move(each.second), round, library_tolerance(setting.plan), solve,
                        responses_.table);
  }
  responses_.shares = [this, &device](Index post) {
    return tables_.at(device.kind_of[post]).shares({device.posts[post].length, device.posts[post].width});
  };
}

Patterns Library::sent() const {
  Patterns patterns{{}, currents_.radius};
  for (int m = -orders_; m <= orders_; ++m) {
    const bool is_kept = std::abs(m) < std::ssize(currents_.patterns);
    Matrix& rows = patterns.by_order.emplace_back(is_kept ? currents_.patterns[std::abs(m)]
                                                          : Matrix(0, std::ssize(is_tm_)));
    for (int w = 0; m != 0 && w < rows.columns(); ++w)
      rows.scale_column(w, std::numbers::sqrt2 * complex_share(m, is_tm_[w], false));
  }
  return patterns;
}

Patterns Library::received() const {
  Patterns patterns = sent();
  // TE's factor is imaginary, and receiving conjugates it.
  for (int m = -orders_; m <= orders_; ++m) {
    for (int w = 0; m != 0 && w < std::ssize(is_tm_); ++w)
      patterns.by_order[m + orders_].scale_column(w, is_tm_[w] ? 1 : -1);
  }
  return patterns;
}

void Library::to_slots(Strengths& loads) const {
  const std::vector<SlotPair> pairs = slot_pairs(currents_);
  for_each_post(loads, std::ssize(currents_.slots()),
                [&](std::complex<float>* slots, const std::complex<float>* patterns) {
                  for (const auto& [even, odd, negative, positive] : pairs) {
                    slots[odd] = turned * (patterns[positive] - patterns[negative]);
                    slots[even] = even == odd ? patterns[positive]
                                              : root_half * (patterns[positive] + patterns[negative]);
                  }
                });
}

void Library::to_patterns(Strengths& currents) const {
  const std::vector<SlotPair> pairs = slot_pairs(currents_);
  for_each_post(currents, std::ssize(currents_.slots()),
                [&](std::complex<float>* patterns, const std::complex<float>* slots) {
                  for (const auto& [even, odd, negative, positive] : pairs) {
                    patterns[negative] = root_half * slots[even] + turned * slots[odd];
                    patterns[positive] =
                        even == odd ? slots[even] : root_half * slots[even] - turned * slots[odd];
                  }
                });
}

}  // namespace colonnade::posts
