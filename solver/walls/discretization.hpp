// One setting in one basis. The cross-sections' modes, the lights' loads and the bare background's traces are
// kept between designs, and the factors are not. With Z the unknown of loads.hpp, a measurement whose gauge
// is g is
//     c = g(Z) + offset,      offset = c0 - g(Z of the bare box),
// where c0 is what the exact bare background gives. A source or a probe within the box has no offset. The
// adjoint's load is the sum of df/dc times each gauge.
#pragma once

#include "solver/walls/gradient.hpp"

namespace colonnade::walls {

/// How many sources share one pass over the factors of a chain with so many segments.
std::size_t block_size(double segments);

/// Whether a solve that asks for no tolerance uses single precision.
bool final_solve_is_single(const Setting& setting, double segments, int modes);

class WallDiscretization final : public Discretization {
 public:
  WallDiscretization(Setting setting, double level);

  /// `hint` is the number of pieces, on which the rounding errors depend.
  void solve(const Task& task, std::int64_t& hint) override;
  Timings timings() const override;

 private:
  /// For the whole chain, and for its right half once that is needed.
  struct BothLoads {
    Loads whole;
    std::optional<Loads> half{};
  };
  struct PreparedLight {
    BothLoads loads;
    std::vector<std::size_t> gauges;  ///< For each measurement.
    bool has_offsets = false;
    std::vector<Complex> offsets{};  ///< c less load(Z).
    Traces bare{};
  };
  template <class Real>
  class Pass;

  const Loads& source(std::size_t light, bool half);
  const Loads& gauge(std::size_t number, bool half);
  /// Solves the bare background for those of the lights that are new.
  void find_offsets(std::span<const std::size_t> lights, bool half);

  Setting setting_;
  Frame frame_;
  Basis basis_;
  Sections sections_;
  Layout layout_;
  LoadMaker maker_;
  std::vector<BothLoads> gauges_;  ///< The distinct measurements.
  std::vector<PreparedLight> lights_;
  double setup_seconds_ = 0;
  Stage laying_{"layout"}, factoring_{"factorization"}, loading_{"loads"}, sweeping_{"sweeps"},
      measuring_{"measurements"}, gradient_{"gradient"};
};

}  // namespace colonnade::walls
