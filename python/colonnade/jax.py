"""A job's objective as a function that JAX can differentiate. It needs the extra `colonnade[jax]`."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _problem
from ._job import JobLike, Objectives, Plugins
from .errors import InputError

try:
    import jax
    import jax.numpy as jnp
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("colonnade.jax needs JAX: pip install jax", name=error.name) from error

__all__ = ["Problem"]

# In micrometres. Steps this coarse are a tenth of a fab's usual grid, and stall an optimizer.
_COARSEST_STEP = 1e-4


class Problem(_problem.Problem):
    """A `colonnade.Problem` that can be called: `problem(x)` is its objective, as a JAX scalar.

    The call works under `jax.grad`, `jvp`, `jit` and `vmap`. It has first derivatives only.
    """

    def __init__(self, job: JobLike, *, objectives: Objectives = None, plugins: Plugins = ()) -> None:
        super().__init__(job, objectives=objectives, plugins=plugins)
        self._shape = self.start.shape
        self._reach = float(np.abs(self.start).max(initial=0)) * self._native.micrometres_per_unit()

    def __call__(self, x: Any) -> Any:
        x = jnp.asarray(x)
        if x.shape != self._shape or x.dtype not in (np.float32, np.float64):
            raise InputError(
                f"The variables have shape {x.shape} and type {x.dtype}, but must have shape {self._shape} "
                "and type float32 or float64."
            )
        if (step := self._reach * np.finfo(x.dtype).eps) > _COARSEST_STEP:
            warnings.warn(
                f"{x.dtype} holds this design's edges only to {1e3 * step:.2g} nm. "
                'Call jax.config.update("jax_enable_x64", True).',
                stacklevel=2,
            )
        return _objective(self, x)


def _widened(problem: Problem, x: Any) -> NDArray[np.float64]:
    """In doubles. Rounding to float32 may have put an allowed edge just outside its region."""
    narrow = np.asarray(x)
    wide = narrow.astype(float)
    if narrow.dtype == wide.dtype:
        return wide
    allowed = problem.project(wide)
    rounding = 2 * np.finfo(narrow.dtype).eps * np.abs(wide).max(initial=0)
    return np.where(np.abs(allowed - wide) <= rounding, allowed, wide)


def _solve(problem: Problem, x: Any, with_gradient: bool) -> Any:
    dtype = x.dtype

    def on_host(values: Any) -> tuple[NDArray[Any], ...]:
        wide = _widened(problem, values)
        found = problem.value_and_gradient(wide) if with_gradient else (problem.value(wide),)
        return tuple(np.asarray(part, dtype) for part in found)

    # A callback would wrap our errors in JAX's own, so it serves only where the values are not yet known.
    if not isinstance(x, jax.core.Tracer):
        return tuple(map(jnp.asarray, on_host(x)))
    shapes = [(), x.shape] if with_gradient else [()]
    expected = tuple(jax.ShapeDtypeStruct(shape, dtype) for shape in shapes)
    return jax.pure_callback(on_host, expected, x, vmap_method="sequential")


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _objective(problem: Problem, x: Any) -> Any:
    return _solve(problem, x, with_gradient=False)[0]


@_objective.defjvp
def _objective_jvp(problem: Problem, primals: tuple[Any], tangents: tuple[Any]) -> tuple[Any, Any]:
    value, gradient = _solve(problem, primals[0], with_gradient=True)
    return value, jnp.dot(gradient, tangents[0])
