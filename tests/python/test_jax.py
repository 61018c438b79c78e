"""The problem under JAX's transformations."""

import numpy as np
import pytest

import colonnade
from support import lens, pillars

jax = pytest.importorskip("jax")


@pytest.fixture(params=[True], ids=lambda wide: "float64" if wide else "float32")
def precision(request):
    before = jax.config.jax_enable_x64
    jax.config.update("jax_enable_x64", request.param)
    yield
    jax.config.update("jax_enable_x64", before)


def make(**region):
    from colonnade.jax import Problem

    return Problem(lens(design=[pillars(0.6) | region], solver={"resolution": 16, "tolerance": 1e-9}))


@pytest.fixture(scope="module")
def problem():
    return make()


def test_the_gradient_through_the_users_own_variables_matches_differences(problem, precision):
    def loss(shape):
        stretch, bias = shape
        return -jax.numpy.log(problem(stretch * problem.start + bias * np.tile([-1, 1], 6)))

    at, step = np.array([0.97, 0.003]), 1e-6
    differences = [(loss(at + move) - loss(at - move)) / (2 * step) for move in step * np.eye(2)]
    for derivative in (jax.grad(loss), jax.jit(jax.grad(loss)), jax.jacfwd(loss)):
        assert np.asarray(derivative(at)) == pytest.approx(np.array(differences), rel=1e-3)


def test_a_batch_is_solved_row_by_row(problem, precision):
    batch = np.outer([1, 0.9], problem.start)
    assert np.asarray(jax.jit(jax.vmap(problem))(batch)) == pytest.approx([*map(problem.value, batch)])


@pytest.mark.parametrize("precision", [False], indirect=True)
def test_float32_serves_a_small_design_and_warns_of_a_wide_one(precision):
    # The nearest float32 to 0.6 lies outside the region.
    problem = make(start={"type": "edges", "edges": [-0.6, -0.3, 0.1, 0.6]})
    value, gradient = jax.jit(jax.value_and_grad(problem))(problem.start)
    expected = problem.value_and_gradient(problem.start)
    assert gradient.dtype == np.float32
    assert np.hstack([value, gradient]) == pytest.approx(np.hstack(expected), rel=1e-4)
    wide = make(x=[-5000, 5000], start={"type": "edges", "edges": [-5000, 5000]})
    with pytest.warns(UserWarning, match="jax_enable_x64"):
        jax.eval_shape(wide, wide.start)


def test_bad_variables_are_refused(problem, precision):
    with pytest.raises(colonnade.InputError, match=r"shape \(11,\)"):
        jax.jit(problem)(problem.start[1:])
    with pytest.raises(colonnade.InputError):
        jax.grad(problem)(problem.start[::-1])


def test_a_traced_design_that_is_not_allowed_gives_nan(problem, precision, caplog):
    assert np.isnan(jax.jit(problem)(problem.start[::-1]))
    assert "The objective is NaN" in caplog.text


@pytest.mark.parametrize("spread", [0.05, 5], ids=["inside", "on the limits"])
def test_any_unconstrained_variables_are_a_design_with_the_right_gradient(spread, problem, precision):
    free = problem.unconstrained
    z, way = np.random.default_rng(3).normal(0, spread, (2, len(free.start)))
    value, gradient = jax.jit(jax.value_and_grad(free))(z)
    assert value == pytest.approx(problem.value(free.variables(z)))
    step = 1e-5 / spread
    difference = (free(z + step * way) - free(z - step * way)) / (2 * step)
    assert float(gradient @ way) == pytest.approx(float(difference), rel=5e-3)
