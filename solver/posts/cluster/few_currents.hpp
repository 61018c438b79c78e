// Posts anywhere, each with the few currents of its class's library. They are taken as patterns of
// exp(i m phi). A list of strengths has those of each post in turn, and so has a list of loads.
#pragma once

#include "solver/posts/cluster/cluster.hpp"
#include "solver/posts/cluster/size_classes.hpp"

namespace colonnade::posts {

class FewCurrents {
 public:
  using Value = Strengths::value_type;

  FewCurrents(const ClusterSetting& setting, std::vector<SizeClass> sizes);

  struct Class {
    std::vector<Index> posts;
    double pitch = 0;         ///< Of the lattice whose circles would have its least gap.
    Patterns sent, received;  ///< Up to the plan's highest order.
    std::vector<int> orders;  ///< Of each pattern.
    /// The patterns that a post couples, in groups: for a round post, and for any other.
    std::array<std::vector<std::vector<int>>, 2> blocks{};
  };
  const std::vector<Class>& classes() const { return classes_; }
  int class_of(Index post) const { return class_of_[post]; }
  Index posts() const { return std::ssize(class_of_); }
  Point place(Index post) const { return device_.posts[post].at; }
  /// Where a post's numbers begin in a list. For the number of posts, it is the list's length.
  Index first(Index post) const { return firsts_[post]; }

  /// Each post's t, from the loads to the strengths.
  void respond(std::span<const Value> loads, std::span<Value> strengths) const;
  /// One post's t, with a row for each strength.
  Matrix response(Index post) const;

 private:
  void add_class(const ClusterSetting& setting, SizeClass size);
  const std::vector<std::vector<int>>& blocks_of_post(Index post) const;
  /// exp(i m rotation) for each of its patterns.
  void turns(Index post, Strengths& phases) const;

  const Device& device_;
  std::vector<Class> classes_;
  std::vector<int> class_of_;
  std::vector<Index> firsts_, response_of_;
  std::vector<Strengths> responses_;  ///< For each size, without a rotation: each block by rows.
};

/// A row for each pattern, with its modes alone, divided by the mantissas of their scales.
Matrix over_mantissas(const Patterns& patterns, const Vector& beta);

}  // namespace colonnade::posts
