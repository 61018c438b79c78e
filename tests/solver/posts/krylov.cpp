#include "solver/posts/krylov.hpp"

#include <doctest/doctest.h>

#include "colonnade/errors.hpp"
#include "core/draws.hpp"

namespace colonnade::posts {
namespace {

/// A system with a known answer: each unknown is scaled, and is joined to the next one round a ring.
template <class Real>
struct RingSystem {
  using Value = std::complex<Real>;

  explicit RingSystem(std::size_t size) : scales(size), answer(size), load(size) {
    Draws draws(5);
    for (Value& scale : scales) scale = Value(Complex(2 + draws.next(), draws.next()));
    for (Value& value : answer) value = Value(Complex(draws.next(), draws.next()));
    system.apply = [this](std::span<const Value> in, std::span<Value> out) {
      for (std::size_t i = 0; i < in.size(); ++i)
        out[i] = scales[i] * in[i] + Real{0.5} * in[(i + 1) % in.size()];
    };
    system.apply(answer, load);
  }
  /// Returns the steps.
  int check(const KrylovOptions& options) const {
    std::vector<Value> x(answer.size());
    const KrylovSummary summary = solve_iteratively<Real>(system, load, x, options);
    double wrong = 0, whole = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      wrong += std::norm(x[i] - answer[i]);
      whole += std::norm(answer[i]);
    }
    CHECK(summary.residual <= options.tolerance);
    CHECK(std::sqrt(wrong / whole) < 5 * options.tolerance);
    CHECK(solve_iteratively<Real>(system, load, x, options).steps == 0);
    return summary.steps;
  }

  std::vector<Value> scales, answer, load;
  LinearSystem<Real> system;
};

TEST_CASE("GMRES finds a known answer, in any precision and any memory") {
  for (const double bytes : {0.0, 1e9}) {
    RingSystem<double>(3).check({1e-13, bytes, 300, {}});
    RingSystem<double>(301).check({1e-13, bytes, 300, {}});
    RingSystem<float>(301).check({1e-6, bytes, 300, {}});
  }
  RingSystem<float>(26001).check({1e-5, 1e9, 300, {}, 10});
}

TEST_CASE("a preconditioner saves steps of GMRES, and too few steps are an error") {
  RingSystem<double> ring(301);
  const int plain = ring.check({1e-9, 1e9, 300, {}});
  CHECK_THROWS_AS(ring.check({1e-9, 1e9, plain - 1, {}}), RunError);
  ring.system.precondition = [&](std::span<const Complex> in, std::span<Complex> out) {
    for (std::size_t i = 0; i < in.size(); ++i) out[i] = in[i] / ring.scales[i];
  };
  CHECK(ring.check({1e-9, 1e9, 300, {}}) < plain);
}

}  // namespace
}  // namespace colonnade::posts
