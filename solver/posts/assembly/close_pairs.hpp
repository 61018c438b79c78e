// Posts whose circles come too near for the series in m. They skip each other in the translations, and act on
// each other through their walls. That adds unknowns, `on_walls`: the loads that such neighbours put on the
// wall of each ellipse or rectangle, for each of its functions and each mode. A circle's own series holds
// right up to its wall, so a circle beside one of those keeps its amplitudes a and t.
#pragma once

#include "solver/posts/assembly/pair_coupling.hpp"
#include "solver/posts/assembly/responses.hpp"
#include "solver/posts/plan.hpp"

namespace colonnade::posts {

/// Two posts that are not both circles are close if the sum of their radii is over this share of their
/// distance. Below it, the orders that the series needs cost less than the walls' matrices.
inline constexpr double close_share = 0.87;

bool are_close(double radii, double distance);

/// Where a neighbour stands in a post's frame and how it is turned, in whole numbers that equal pairs share.
/// Every outline is the same after half a turn, so opposite offsets share them too.
std::array<Index, 3> rounded_place(Complex offset, double turn);

class ClosePairs {
 public:
  /// Null if there are none. The arrangement and the responses must outlive it. `poll` may be empty.
  static std::unique_ptr<ClosePairs> find(const Arrangement& arrangement, const Responses& responses,
                                          const Plan& plan, const std::function<void()>& poll);

  /// The other posts and images that reach this post through its wall.
  std::vector<Neighbour> neighbours(Index post) const;
  Index unknowns() const { return unknowns_; }

  struct Scattered {
    Matrix leaving;
    std::vector<Blocks> walls;  ///< The values and slopes on each wall that has unknowns.
  };
  /// As Responses::scatter for one row of each post, but with the loads on the walls.
  Scattered scatter(const Matrix& falling, std::span<const Complex> on_walls, bool with_light) const;
  Blocks& wall_of(Scattered& scattered, Index post) const { return scattered.walls[member_of_[post]]; }
  /// What the close posts send each other. It adds to the modes that fall on each post in turn, and
  /// overwrites `on_walls`.
  void deliver(const Scattered& scattered, std::span<Complex> falling, std::span<Complex> on_walls) const;

  /// As Scatterer::fields, in the post's own frame, with what its neighbours send to its wall.
  std::vector<std::vector<LocalWaves>> fields(Index post, const Vector& falling,
                                              std::span<const Complex> on_walls,
                                              std::span<const Point> points) const;

 private:
  struct Link {
    Neighbour from;
    Index coupling = 0;
    /// The coupling is that of the two posts exchanged, and that of the pair turned by half a turn.
    bool backwards = false, opposite = false;
  };
  /// A post that has close neighbours.
  struct Member {
    Index post = 0;
    const OutlinePost* outline = nullptr;  ///< Null for a circle.
    Index first_unknown = 0;
    std::vector<Link> links{};
  };

  ClosePairs(const Responses& responses, std::vector<Member> members, const std::vector<Centre>& centres);
  void couple(const std::vector<Centre>& centres, double tolerance, const std::function<void()>& poll);
  OutlinePost::OnWall loads_of(const Member& member, std::span<const Complex> on_walls) const;
  /// What arrives over one link: loads on a wall, or the modes that fall on a circle.
  Blocks arriving(const Member& member, const Link& link, const Scattered& scattered) const;

  const Responses& responses_;
  int orders_, modes_ = 0;
  std::vector<Member> members_;
  std::vector<Index> member_of_;  ///< For each post, or -1.
  std::vector<PairCoupling> couplings_;
  Index unknowns_ = 0;
};

}  // namespace colonnade::posts
