#include "solver/posts/assembly/close_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "core/machine/parallel.hpp"

namespace colonnade::posts {
namespace {

/// In wavelengths and radians. Pairs that differ by less share their matrices.
constexpr double same_place = 1e-9;
/// So many matrices are made between two polls, and so many posts are one thread's task.
constexpr Index couplings_per_poll = 32, members_per_task = 4;

/// Changes the sign of a list's odd parts, as half a turn does. It is a wall's, or else a circle's.
void turn_half(Blocks& list, const OutlinePost* post) {
  const auto negate = [&](int first, int end) {
    for (Complex& value : std::span(list.at(0, first), list.at(0, end))) value = -value;
  };
  if (post == nullptr) return rotate_orders(list.values(), list.columns() / 2, pi);
  const OutlineBasis& basis = post->basis();
  negate(basis.values_of(2).first, basis.values().rows);
  negate(basis.values().rows + basis.slopes_of(2).first, basis.size());
}

Index in_whole_steps(double value) {
  return std::llround(value / same_place);
}

bool points_backwards(Complex offset) {
  return std::pair(in_whole_steps(offset.real()), in_whole_steps(offset.imag())) < std::pair<Index, Index>();
}

}  // namespace

bool are_close(double radii, double distance) {
  // The rounding makes the two posts of a pair agree.
  return radii > close_share * same_place * static_cast<double>(in_whole_steps(distance));
}

std::array<Index, 3> rounded_place(Complex offset, double turn) {
  if (points_backwards(offset)) offset = -offset;
  return {in_whole_steps(offset.real()), in_whole_steps(offset.imag()), in_whole_steps(turn)};
}

std::unique_ptr<ClosePairs> ClosePairs::find(const Arrangement& arrangement, const Responses& responses,
                                             const Plan& plan, const std::function<void()>& poll) {
  const std::vector<Centre>& centres = arrangement.sources();
  double largest = 0;
  bool are_circles = true;
  for (Index post = 0; post < std::ssize(centres); ++post) {
    largest = std::max(largest, centres[post].scales->radius());
    are_circles = are_circles && responses.of(post).as_outline() == nullptr;
  }
  if (are_circles) return nullptr;

  std::vector<Member> members;
  for (Index post = 0; post < std::ssize(centres); ++post) {
    const Centre& own = centres[post];
    Member member{post, responses.of(post).as_outline()};
    // The slack keeps rounding from hiding one post of a pair from the other.
    const double reach = (own.scales->radius() + largest) / close_share - largest + same_place;
    for (const Neighbour& other : arrangement.around(own.at, reach)) {
      const double distance = std::hypot(other.at.x - own.at.x, other.at.y - own.at.y);
      if (distance > 0 && (member.outline != nullptr || responses.of(other.post).as_outline() != nullptr) &&
          are_close(own.scales->radius() + centres[other.post].scales->radius(), distance))
        member.links.push_back({other});
    }
    if (!member.links.empty()) members.push_back(std::move(member));
  }
  if (members.empty()) return nullptr;
  std::unique_ptr<ClosePairs> pairs(new ClosePairs(responses, std::move(members), centres));
  pairs->couple(centres, plan.tolerance, poll);
  return pairs;
}

ClosePairs::ClosePairs(const Responses& responses, std::vector<Member> members,
                       const std::vector<Centre>& centres)
    : responses_(responses),
      orders_(centres.front().scales->orders()),
      modes_(responses.body(0).steps.front().wall->outer.modes().count()),
      members_(std::move(members)),
      member_of_(centres.size(), -1) {
  for (Index i = 0; i < std::ssize(members_); ++i) {
    Member& member = members_[i];
    member_of_[member.post] = i;
    member.first_unknown = unknowns_;
    if (member.outline != nullptr) unknowns_ += Index{member.outline->basis().size()} * modes_;
  }
}

void ClosePairs::couple(const std::vector<Centre>& centres, double tolerance,
                        const std::function<void()>& poll) {
  using Key = std::tuple<const Scatterer*, const Scatterer*, std::array<Index, 3>>;
  struct Seen {
    const OutlinePost* target;
    Sender sender;
    bool opposite;
    Key key;
  };
  // One post as an ellipse or a rectangle sees it.
  const auto seen_by = [&](Index target, Index from, Complex offset) {
    offset *= std::polar(1.0, -responses_.rotation(target));
    const bool opposite = points_backwards(offset);
    if (opposite) offset = -offset;
    const OutlinePost* post = responses_.of(from).as_outline();
    const double turn = post != nullptr ? responses_.rotation(from) - responses_.rotation(target) : 0;
    return Seen{responses_.of(target).as_outline(),
                {responses_.body(from),
                 {{offset.real(), offset.imag()}, 0, 0, turn},
                 post,
                 centres[from].scales.get()},
                opposite,
                {&responses_.of(target), &responses_.of(from), rounded_place(offset, turn)}};
  };
  std::map<Key, Index> known;
  std::vector<Seen> distinct;
  for (Member& member : members_) {
    for (Link& link : member.links) {
      const Point at = centres[member.post].at;
      const Complex offset(link.from.at.x - at.x, link.from.at.y - at.y);
      const Seen forwards = seen_by(member.post, link.from.post, offset),
                 backwards = seen_by(link.from.post, member.post, -offset);
      link.backwards =
          forwards.target == nullptr || (!known.contains(forwards.key) && known.contains(backwards.key));
      const Seen& seen = link.backwards ? backwards : forwards;
      link.opposite = seen.opposite;
      link.coupling = known.try_emplace(seen.key, std::ssize(distinct)).first->second;
      if (link.coupling == std::ssize(distinct)) distinct.push_back(seen);
    }
  }
  couplings_.resize(distinct.size());
  for (Index first = 0; first < std::ssize(distinct); first += couplings_per_poll) {
    if (poll) poll();
    parallel_for(std::min(couplings_per_poll, std::ssize(distinct) - first), 1, [&](Index begin, Index end) {
      for (Index i = first + begin; i < first + end; ++i)
        couplings_[i] = PairCoupling(*distinct[i].target, distinct[i].sender, tolerance);
    });
  }
}

std::vector<Neighbour> ClosePairs::neighbours(Index post) const {
  std::vector<Neighbour> found;
  if (member_of_[post] >= 0)
    for (const Link& link : members_[member_of_[post]].links) found.push_back(link.from);
  return found;
}

OutlinePost::OnWall ClosePairs::loads_of(const Member& member, std::span<const Complex> on_walls) const {
  Blocks loads(1, member.outline->basis().size(), modes_);
  std::ranges::copy(on_walls.subspan(member.first_unknown, loads.values().size()), loads.at(0, 0));
  return {std::move(loads), {}};
}

ClosePairs::Scattered ClosePairs::scatter(const Matrix& falling, std::span<const Complex> on_walls,
                                          bool with_light) const {
  // A row of zeros costs an outline nothing.
  Matrix others = falling;
  for (const Member& member : members_)
    if (member.outline != nullptr) std::fill_n(others[member.post], others.columns(), 0);
  Scattered found{responses_.scatter(others, with_light), std::vector<Blocks>(members_.size())};
  parallel_for(std::ssize(members_), members_per_task, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const Member& member = members_[i];
      if (member.outline == nullptr) continue;
      Matrix own = falling.row_range(member.post, 1);
      rotate_orders(own.values(), orders_, responses_.rotation(member.post));
      OutlinePost::Response response =
          member.outline->respond(own, loads_of(member, on_walls), with_light, OutlinePost::Detail::Outer);
      rotate_orders(response.leaving.values(), orders_, -responses_.rotation(member.post));
      found.leaving.set_block(member.post, 0, response.leaving);
      found.walls[i] = std::move(response.wall.outer);
    }
  });
  return found;
}

Blocks ClosePairs::arriving(const Member& member, const Link& link, const Scattered& scattered) const {
  const Index from = link.from.post;
  const OutlinePost* sender = responses_.of(from).as_outline();
  Blocks sent = sender != nullptr ? scattered.walls[member_of_[from]] : Blocks(1, 2 * orders_ + 1, modes_);
  if (sender == nullptr) {
    std::copy_n(scattered.leaving[from], sent.values().size(), sent.at(0, 0));
    rotate_orders(sent.values(), orders_, responses_.rotation(member.post));
  }
  if (link.opposite) turn_half(sent, sender);
  Blocks found = couplings_[link.coupling].carried(sent, link.backwards);
  if (link.opposite) turn_half(found, member.outline);
  if (member.outline != nullptr) return found;
  // By reciprocity, the order m falls on a circle as (-1)^m times the order -m leaves it.
  for (int m = 1; m <= orders_; ++m)
    std::swap_ranges(found.at(0, orders_ + m), found.at(0, orders_ + m + 1), found.at(0, orders_ - m));
  rotate_orders(found.values(), orders_, pi - responses_.rotation(from));
  return found;
}

void ClosePairs::deliver(const Scattered& scattered, std::span<Complex> falling,
                         std::span<Complex> on_walls) const {
  std::ranges::fill(on_walls, 0);
  parallel_for(std::ssize(members_), members_per_task, [&](Index begin, Index end) {
    for (const Member& member : std::span(members_).subspan(begin, end - begin)) {
      Complex* sums = member.outline != nullptr ? &on_walls[member.first_unknown]
                                                : &falling[member.post * (2 * orders_ + 1) * modes_];
      for (const Link& link : member.links) {
        Blocks part = arriving(member, link, scattered);
        for (std::size_t i = 0; i < part.values().size(); ++i) sums[i] += link.from.phase * part.values()[i];
      }
    }
  });
}

std::vector<std::vector<LocalWaves>> ClosePairs::fields(Index post, const Vector& falling,
                                                        std::span<const Complex> on_walls,
                                                        std::span<const Point> points) const {
  const OutlinePost* outline = responses_.of(post).as_outline();
  if (outline == nullptr || member_of_[post] < 0) return responses_.of(post).fields(falling, points);
  return outline->fields(falling, loads_of(members_[member_of_[post]], on_walls), points);
}

}  // namespace colonnade::posts
