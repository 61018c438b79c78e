// The Krylov loop. It sees only an operator and a preconditioner, and asks for a stronger one where it must.
#pragma once

#include <functional>

#include "solver/grid/equation/krylov.hpp"

namespace colonnade {

class Operator {
 public:
  virtual ~Operator() = default;
  virtual void apply(const Field& direction, Field& image) = 0;
};

class Preconditioner {
 public:
  virtual ~Preconditioner() = default;
  /// A direction for this residual. `scratch` is a field of the same shape.
  virtual Field direction(const Field& residual, Field& scratch) = 0;
  /// Whether it passes the residual on as it is.
  virtual bool is_identity() const = 0;
  /// Returns false, and changes nothing, if it can become no stronger.
  virtual bool strengthen() = 0;
};

struct IterationCount {
  int steps = 0;
  Index steps_since_strengthened = 0;
  bool converged = false;
};

/// Steps until the error is within `tolerance`, or no preconditioner gets it there. The time in `krylov` is
/// added to `vector_seconds`.
IterationCount iterate(Krylov& krylov, Operator& matrix, Preconditioner& preconditioner, double tolerance,
                       const std::function<void()>& poll, double& vector_seconds);

}  // namespace colonnade
