// The posts of a cell with all their images. Each pair of a target and a post has the sums of
// lattice_sums.hpp, for the modes that cross the gap between them. Pairs whose offsets differ by a site share
// those.
#pragma once

#include "solver/interface/store.hpp"
#include "solver/posts/assembly/arrangement.hpp"
#include "solver/posts/cell/bloch_lattice.hpp"

namespace colonnade::posts {

class PeriodicArrangement final : public Arrangement {
 public:
  /// The sums from the posts to themselves are kept in the store, under keys that start with `key`. That must
  /// stand for the lattice, the modes and the tolerance. The lattice and the store must outlive it.
  PeriodicArrangement(const BlochLattice& lattice, const Vector& beta, std::vector<Centre> sources,
                      double tolerance, Store& store, Store::Key key, std::function<void()> poll);

  const std::vector<Centre>& sources() const override { return sources_; }
  std::vector<Neighbour> around(Point at, double reach) const override;
  /// It keeps some kilobytes for each pair of a target and a post.
  std::unique_ptr<Translations> towards(std::vector<Target> targets) const override;

 private:
  struct Sums;
  class Product;

  /// For circles whose radii add up to `radii` at most.
  Sums sums_for(const std::vector<Target>& targets, double radii) const;

  const BlochLattice& lattice_;
  std::vector<int> modes_;  ///< By rising decay.
  Vector beta_;             ///< In that order.
  std::vector<Centre> sources_;
  double tolerance_;
  Store& store_;
  Store::Key key_;
  std::function<void()> poll_;
};

/// How many different offsets there are between these places, but for the lattice's sites.
Index distinct_offsets(const BlochLattice& lattice, std::span<const Post> posts);

}  // namespace colonnade::posts
