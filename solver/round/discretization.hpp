// One round device in one basis. A source is a sum over azimuthal orders, and each order is a chain of
// its own. A measurement is c = c0 + the sum over the orders of load(field) - load(the bare background's
// field).
#pragma once

#include "solver/round/elimination.hpp"
#include "solver/round/load_maker.hpp"

namespace colonnade::round {

/// A light's field of one order.
struct SolvedOrder {
  std::shared_ptr<const RoundChain> chain;
  const Loads* loads = nullptr;
  ChainField field;
  BoxValues traces{};

  Solved solved() const { return {*loads, field}; }
  Complex measure(const Loads& measurement, const Team& team) const {
    return pairing(measurement.wave, traces) + probed(*chain, solved(), measurement.points, team);
  }
};

class RoundDiscretization final : public Discretization {
 public:
  RoundDiscretization(Setting setting, double level);

  /// `hint` is the number of pieces, on which the rounding errors depend.
  void solve(const Task& task, std::int64_t& hint) override;
  Timings timings() const override {
    return {setup_seconds_, {laying_, factoring_, solving_, measuring_, gradient_}};
  }
  /// Solves the first light, for its field at points of the frame. Those are in wavelengths.
  std::vector<SpaceFields> fields_within(const Edges& edges, std::span<const SpacePoint> points);

 private:
  struct Part {
    int order = 0;
    Loads source;
    std::vector<Loads> measurements{};
    BoxValues bare{};
  };
  struct PreparedLight {
    std::unique_ptr<Incident> incident;
    std::vector<Part> parts{};
    std::optional<Vector> offsets{};  ///< c less the loads of the field.
    bool is_single = false;           ///< The precision in which those were found.
  };
  class Pass;

  /// Calls solve(single, large), and again if single precision fails. A large device needs that even for
  /// final solves.
  void with_precision(const Task& task, std::int64_t& pieces,
                      const std::function<void(bool, bool)>& solve) const;
  /// Solves the bare background, unless that was last done in this precision. Keeping the other precision's
  /// would make an answer depend on earlier designs, which a resumed run has not seen.
  void find_offsets(std::size_t light, int pieces, bool single);

  Setting setting_;
  double level_;
  Model model_;
  LoadMaker maker_;
  std::vector<PreparedLight> lights_;
  double setup_seconds_ = 0;
  Stage laying_{"layout"}, factoring_{"factorization"}, solving_{"sweeps"}, measuring_{"measurements"},
      gradient_{"gradient"};
};

}  // namespace colonnade::round
