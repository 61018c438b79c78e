// One setting in one basis. The cross-sections' modes, the lights' loads and the bare background's traces are
// kept between designs, and the factors are not. With Z the unknown of loads.hpp, a measurement whose load is
// g is
//     c = g(Z) + offset,      offset = c0 - g(Z of the bare box),
// where c0 is what the exact bare background gives. A source or a probe within the box has no offset. The
// adjoint's load is the sum of df/dc times each g.
#pragma once

#include "solver/walls/gradient.hpp"

namespace colonnade::walls {

/// How many sources share one pass over the factors of a chain with so many segments.
std::size_t block_size(double segments);

class WallDiscretization final : public Discretization {
 public:
  WallDiscretization(Setting setting, double level);

  /// `hint` is the number of pieces, on which the rounding errors depend.
  void solve(const Task& task, std::int64_t& hint) override;
  Timings timings() const override {
    return {setup_seconds_, {laying_, factoring_, loading_, solving_, measuring_, gradient_}};
  }

 private:
  /// For the whole chain, and for its right half once that is needed.
  class BothLoads {
   public:
    /// The half of an even field answers to half of a source, and a measurement sees both.
    BothLoads(Loads whole, double half_share) : whole_(std::move(whole)), half_share_(half_share) {}
    const Loads& on(bool half);

   private:
    Loads whole_;
    double half_share_;
    std::optional<Loads> half_;
  };
  struct PreparedLight {
    BothLoads source;
    std::vector<std::size_t> measurements{};  ///< Their places among the distinct ones.
    std::optional<Vector> offsets{};
    BoxValues bare{};
  };
  class Pass;

  /// Solves the bare background for those of the lights that are new.
  void find_offsets(std::span<const std::size_t> lights, bool half);

  Setting setting_;
  Frame frame_;
  Basis basis_;
  Sections sections_;
  Layout layout_;
  Links links_;
  LoadMaker maker_;
  std::vector<BothLoads> measurements_;  ///< The distinct measurements.
  std::vector<PreparedLight> lights_;
  double setup_seconds_ = 0;
  Stage laying_{"layout"}, factoring_{"factorization"}, loading_{"loads"}, solving_{"sweeps"},
      measuring_{"measurements"}, gradient_{"gradient"};
};

}  // namespace colonnade::walls
