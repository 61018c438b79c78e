#include "solver/chain/layout.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace colonnade::walls {
namespace {

/// In wavelengths: each point has a further wall this far to either side. A dipole drives the fastest modes
/// hard, and only a short segment's polynomials follow their decay.
constexpr double point_guard = 0.015;

}  // namespace

Index SegmentChain::segment_at(double x) const {
  const auto is_before = [](double place, const Segment& segment) { return place < segment.left; };
  return std::upper_bound(segments.begin() + 1, segments.end(), x, is_before) - segments.begin() - 1;
}

int Layout::after(int state, int change) {
  if (change == no_change) return state;
  if (const auto known = states_[state].after.find(change); known != states_[state].after.end())
    return known->second;
  State next{change < 0 ? ~change : states_[state].backdrop, states_[state].rows};
  if (change >= 0 && std::erase(next.rows, change) == 0)
    next.rows.insert(std::upper_bound(next.rows.begin(), next.rows.end(), change), change);
  const auto [place, is_new] =
      numbers_.try_emplace({next.backdrop, next.rows}, static_cast<int>(states_.size()));
  if (is_new) states_.push_back(std::move(next));
  return states_[state].after[change] = place->second;
}

const Section& Layout::section_of(int number) {
  State& state = states_[number];
  if (state.section == nullptr) {
    const Painting& painting = frame_.painting;
    Vector slabs = painting.backdrops()[state.backdrop];
    for (const int row : state.rows) painting.paint(painting.rows()[row], slabs);
    state.section = &sections_.with(sections_.basis().on_elements(slabs));
  }
  return *state.section;
}

void Layout::extend(SegmentChain& chain, Interval x, int state) {
  assert(x.length() > 0);
  const Section& section = section_of(state);
  // A chain is eliminated from both ends, so it needs two segments.
  const bool alone = chain.segments.empty() && x.high == frame_.box.x.high;
  const double count = std::max(std::ceil(x.length() / section.longest()), alone ? 2.0 : 1.0);
  for (Index i = 0; i < static_cast<Index>(count); ++i)
    chain.segments.push_back(
        {x.low + x.length() * static_cast<double>(i) / count, x.length() / count, &section, state});
}

std::vector<Layout::Event> Layout::events(const Edges& edges, bool half) const {
  const auto is_before = [](const Event& a, const Event& b) { return a.x < b.x; };
  std::vector<Event> all;
  for (const Point point : frame_.points) {
    for (const double offset : {-point_guard, 0.0, point_guard})
      all.push_back({(half ? std::abs(point.x) : point.x) + offset, no_change});
  }
  std::sort(all.begin(), all.end(), is_before);
  for (const Painting::Change& change : frame_.painting.changes())
    all.push_back({change.x, ~change.backdrop});
  for (int row = 0; row < std::ssize(edges); ++row) {
    for (Index i = 0; i < std::ssize(edges[row]); ++i)
      all.push_back({edges[row][i] / frame_.wavelength, row, i});
  }
  // Rows are sorted already, and come one after another.
  for (auto sorted = std::is_sorted_until(all.begin(), all.end(), is_before); sorted != all.end();) {
    const auto next = std::is_sorted_until(sorted, all.end(), is_before);
    std::inplace_merge(all.begin(), sorted, next, is_before);
    sorted = next;
  }
  return all;
}

SegmentChain Layout::chain(const Edges& edges, bool half, double merging, bool with_crossings) {
  const std::vector<Event> all = events(edges, half);
  SegmentChain chain{half, {}, {}};
  chain.segments.reserve(all.size() + all.size() / 8);
  chain.crossings.reserve(with_crossings ? all.size() : 0);
  double x = half ? 0 : frame_.box.x.low;
  int state = 0;
  auto event = all.begin();
  for (; event != all.end() && event->x - x < merging; ++event) state = after(state, event->change);
  while (event != all.end()) {
    extend(chain, {x, event->x}, state);
    x = event->x;
    const int before = state;
    const auto first = event;
    for (; event != all.end() && event->x - x < merging; ++event) state = after(state, event->change);
    for (auto each = first; with_crossings && each != event; ++each) {
      if (each->change < 0 || each->change == no_change) continue;
      Crossing& crossing = chain.crossings.emplace_back(Crossing{chain.size(), each->edge, each->change});
      if (event - first == 1) continue;
      crossing.opens_left = toggled(before, crossing.row).section;
      crossing.opens_right = toggled(state, crossing.row).section;
    }
  }
  assert(state == 0);
  extend(chain, {x, frame_.box.x.high}, state);
  return chain;
}

void Links::join(const Section& first, const Section& second) {
  const auto pack = [&](const Matrix& matrix) {
    return packed(packings, packings.twice.shape.modes,
                  [&](const auto& packing, auto* out) { packing.add(out, matrix); });
  };
  const auto make = [&](const Section& from, const Section& next) {
    if (std::ssize(links_) <= from.number) links_.resize(from.number + 1);
    auto& row = links_[from.number];
    if (std::ssize(row) <= next.number) row.resize(next.number + 1);
    if (row[next.number][0].twice.bytes() > 0) return false;
    const Matrix link = make_(from, next);
    row[next.number] = {pack(link), pack(link.transposed())};
    return true;
  };
  if (!make(first, second)) return;
  make(second, first);
  make(first, first);
  make(second, second);
}

}  // namespace colonnade::walls
