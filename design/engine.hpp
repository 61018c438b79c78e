// The objective of a design and its gradient, at one fidelity, by the adjoint method. The engine scores the
// cases and combines them. It sees the solver only as solver/interface/solver.hpp describes it.
#pragma once

#include <functional>
#include <map>
#include <memory>

#include "core/machine/pages.hpp"
#include "design/fidelity.hpp"
#include "design/geometry.hpp"

namespace colonnade {

class Steering;

/// Takes a case's place in Problem::cases. The solved case is valid only during the call.
using CaseVisitor = std::function<void(std::size_t, const SolvedCase&)>;

struct Request {
  bool gradient = false;
  bool sensitivity = false;            ///< Needs `gradient`.
  std::optional<double> tolerance{};   ///< No tighter than the default, the problem's final tolerance.
  const Steering* steering = nullptr;  ///< What an optimizer climbs. Null is the objective itself.
  CaseVisitor visit{};                 ///< Called once for each case, not always in their order.
};

struct CaseResult {
  std::optional<double> objective;
  double error = 0;                 ///< The larger relative residual of its solves.
  int steps = 0;                    ///< Krylov steps of its solves.
  std::vector<double> constraints;  ///< The figure of each.
};

struct Evaluation {
  std::optional<double> objective;  ///< Combined. None unless every case has one.
  double steering = 0;              ///< What the request's steering makes of the cases.
  Fidelity fidelity;
  double resolution = 0;  ///< That fidelity, as users see it.
  std::vector<CaseResult> cases;
  DesignValues gradient;                   ///< Of `steering`, with respect to each value.
  std::vector<double> free_gradient;       ///< The same for each free number. See evaluator.hpp.
  std::vector<Sensitivity> sensitivities;  ///< For each region.
};

/// Discretizes once for each wavelength and polarization. Cases that also have the same bias share their
/// factors, and one set of factors is alive at a time. The problem must outlive the engine.
class Engine {
 public:
  /// `poll` is called often, on the caller's thread. It may throw to stop the work.
  /// `damping` is a loss tangent that is added to every shape and region.
  Engine(const Problem& problem, Fidelity fidelity, std::function<void()> poll = {}, double damping = 0);

  Evaluation evaluate(const DesignValues& values, const Request& request = {});

  /// Since the engine was made.
  Timings timings() const;
  /// All that one evaluation passes to the next: the solver's hint for each set of factors.
  const std::vector<std::int64_t>& hints() const { return hints_; }
  void set_hints(const std::vector<std::int64_t>& hints);

 private:
  /// The cases that share one set of factors.
  struct Batch {
    std::size_t medium = 0;
    double bias = 0;
    std::vector<std::size_t> lights;  ///< Their places in that medium's setting.
  };

  /// What a light is for. A case's constraints have one of their own: the share of the case's objective in
  /// the worst is known only after all solves, and theirs does not depend on it.
  struct Role {
    std::size_t which = 0;
    /// For the light of the constraints: the places of each one's measurements.
    std::vector<std::vector<std::size_t>> places{};
  };

  const Problem& problem_;
  Fidelity fidelity_;
  double resolution_ = 0, setup_seconds_ = 0;
  pages::Recycling recycling_;
  std::vector<std::unique_ptr<Discretization>> media_;
  std::vector<std::vector<Role>> roles_;  ///< For each medium and light.
  std::vector<Batch> batches_;
  std::vector<std::int64_t> hints_;
  std::map<std::size_t, std::unique_ptr<CaseContext>> contexts_;
};

}  // namespace colonnade
