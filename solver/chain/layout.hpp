// A design as a chain of segments, each of one cross-section, with a wall between each two. Wall i is the
// left end of segment i. A long stretch is cut into several segments.
#pragma once

#include <functional>
#include <unordered_map>

#include "solver/chain/section.hpp"
#include "solver/thickness/frame.hpp"

namespace colonnade::walls {

struct Range {
  Index begin = 0, end = 0;
  Index size() const { return end - begin; }
  bool holds(Index item) const { return begin <= item && item < end; }
};

struct Segment {
  double left = 0, length = 0;
  const Section* section = nullptr;
  int state = 0;  ///< See Layout::toggled.
};

/// An edge of the design, and its wall.
struct Crossing {
  Index wall = 0, edge = 0;
  int row = 0;
  /// Where it shares its wall with another edge or with a point: the cross-section that would open if this
  /// edge alone moved left, or right. Null otherwise.
  const Section *opens_left = nullptr, *opens_right = nullptr;
};

struct SegmentChain {
  bool half = false;  ///< It starts at x = 0, about which the device and the field are even.
  std::vector<Segment> segments;
  std::vector<Crossing> crossings;

  Index size() const { return std::ssize(segments); }
  /// The segment that holds x, or the nearest one.
  Index segment_at(double x) const;
  Index nearest_wall(double x) const {
    const Index found = segment_at(x);
    return found + 1 < size() && segments[found + 1].left - x < x - segments[found].left ? found + 1 : found;
  }
};

/// Makes chains, and the cross-sections that they need. The arguments must outlive it.
class Layout {
 public:
  Layout(const Frame& frame, Sections& sections)
      : frame_(frame), sections_(sections), states_(1), numbers_{{{0, {}}, 0}} {}

  /// `edges` are in the job's unit. Edges nearer than `merging` share a wall. Each point of the frame has
  /// one.
  SegmentChain chain(const Edges& edges, bool half, double merging, bool with_crossings);
  /// The same box without the device.
  SegmentChain bare_chain(bool half) {
    SegmentChain chain{half, {}, {}};
    extend(chain, {half ? 0 : frame_.box.x.low, frame_.box.x.high}, 0);
    return chain;
  }

  struct Toggled {
    const Section* section = nullptr;
    bool was_pillar = false;
  };
  /// A segment's state is what lies there. This is the cross-section with a row's pillar added or taken away.
  Toggled toggled(int state, int row) {
    const Section& other = section_of(after(state, row));
    return {&other, std::ranges::binary_search(states_[state].rows, row)};
  }

 private:
  /// A backdrop, and the rows that have a pillar on it.
  struct State {
    int backdrop = 0;
    std::vector<int> rows;
    const Section* section = nullptr;
    std::unordered_map<int, int> after{};  ///< By Event::change.
  };
  struct Event {
    double x = 0;
    int change = 0;  ///< A row, or the complement of a backdrop's number, or `no_change`.
    Index edge = 0;
  };
  static constexpr int no_change = 1 << 30;

  int after(int state, int change);
  const Section& section_of(int state);
  void extend(SegmentChain& chain, Interval x, int state);
  std::vector<Event> events(const Edges& edges, bool half) const;

  const Frame& frame_;
  Sections& sections_;
  std::vector<State> states_;
  std::map<std::pair<int, std::vector<int>>, int> numbers_;
};

/// A link O gives a wall's unknowns in one cross-section's modes, as O times those in the next one's.
class Links {
 public:
  using Maker = std::function<Matrix(const Section& from, const Section& next)>;
  /// The packings must outlive it.
  Links(const Packings& packings, Maker make) : packings(packings), make_(std::move(make)) {}

  const Packings& packings;

  /// Makes the links of two sections with each other and with themselves, unless they are there.
  void join(const Section& first, const Section& second);
  /// The same for each wall.
  void join(const SegmentChain& chain) {
    for (Index i = 1; i < chain.size(); ++i) join(*chain.segments[i - 1].section, *chain.segments[i].section);
  }

  template <class Real>
  const Real* get(const Section& from, const Section& next, bool transposed) const {
    return links_[from.number][next.number][transposed ? 1 : 0].template in<Real>().template as<Real>();
  }

 private:
  Maker make_;
  std::vector<std::vector<std::array<Precisions<Buffer>, 2>>> links_;  ///< By the sections' numbers.
};

}  // namespace colonnade::walls
