// The posts of a cell or a cluster that was solved with every mode and order.
#pragma once

#include "solver/posts/assembly/assembly.hpp"
#include "solver/posts/near/post_sum.hpp"

namespace colonnade::posts {

/// The modes alone of each row of amplitudes.
Matrix modes_alone(const Matrix& lists, int orders, int modes);

/// From this far beyond their circles on, the series in m of all posts are right.
double series_gap(const Device& device, const Plan& plan);

class AssembledPosts final : public SolvedPosts {
 public:
  /// `leaving` has the modes that leave each post for what falls on it. The other references must outlive it.
  AssembledPosts(const Device& device, const Plan& plan, const Assembly& assembly,
                 const Amplitudes& amplitudes, Matrix leaving, std::function<void()> poll);

  double clear_gap() const override { return series_gap(device, plan); }
  std::vector<Neighbour> around(Point at, double reach) const override {
    return assembly_.arrangement.around(at, reach);
  }
  Matrix arriving(const std::vector<Target>& targets) const override;
  Fields fields_of(std::span<const Index> posts) const override;

 private:
  PostField by_parts(Index post) const;

  const Assembly& assembly_;
  const Amplitudes& amplitudes_;
  Matrix leaving_;
};

}  // namespace colonnade::posts
