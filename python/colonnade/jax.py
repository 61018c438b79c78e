"""A job's objective as a function that JAX can differentiate. It needs the extra `colonnade[jax]`."""

import logging
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _problem
from ._job import JobLike, Objectives, Plugins
from .errors import InputError

try:
    import jax
    import jax.numpy as jnp
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("colonnade.jax needs JAX: pip install jax", name=error.name) from error

__all__ = ["Problem", "Unconstrained"]

# In micrometres. Steps this coarse are a tenth of a fab's usual grid, and stall an optimizer.
_COARSEST_STEP = 1e-4
# In wavelengths: what an unconstrained variable of 1 stands for. A tenth of it is a usual first step.
_UNIT = 0.1
# Of that unit: short enough to meet no new limit, and far longer than the rounding of a wide design's edges.
_NUDGE = 1e-5

# Takes variables and whether the gradient is wanted. It gives the value, and then that gradient.
_Solver = Callable[[Any, bool], tuple[Any, ...]]


class Problem(_problem.Problem):
    """A `colonnade.Problem` that can be called: `problem(x)` is its objective, as a JAX scalar.

    The call works under `jax.grad`, `jvp`, `jit` and `vmap`. It has first derivatives only.
    """

    def __init__(self, job: JobLike, *, objectives: Objectives = None, plugins: Plugins = ()) -> None:
        super().__init__(job, objectives=objectives, plugins=plugins)
        self._shape = self.start.shape
        self._reach = float(np.abs(self.start).max(initial=0)) * self._native.micrometres_per_unit()

    @property
    def unconstrained(self) -> "Unconstrained":
        """The same objective in variables of which every value is allowed, for optimizers such as Optax's."""
        return Unconstrained(self)

    def __call__(self, x: Any) -> Any:
        x = _checked(x, self._shape)
        if (step := self._reach * np.finfo(x.dtype).eps) > _COARSEST_STEP:
            warnings.warn(
                f"{x.dtype} holds this design's edges only to {1e3 * step:.2g} nm. "
                'Call jax.config.update("jax_enable_x64", True).',
                stacklevel=2,
            )
        return _objective(self._solve, x)

    def _solve(self, x: Any, with_gradient: bool) -> tuple[Any, ...]:
        wide = self._widened(np.asarray(x))
        return self.value_and_gradient(wide) if with_gradient else (self.value(wide),)

    def _widened(self, narrow: NDArray[Any]) -> NDArray[np.float64]:
        """In doubles. Rounding to float32 may have put an allowed edge just outside its region."""
        wide = narrow.astype(float)
        if narrow.dtype == wide.dtype:
            return wide
        allowed = self.project(wide)
        rounding = 2 * np.finfo(narrow.dtype).eps * np.abs(wide).max(initial=0)
        return np.where(np.abs(allowed - wide) <= rounding, allowed, wide)


class Unconstrained:
    """A problem's objective as a function of any real vector z, which JAX can differentiate.

    z moves the variables from their start, and the design is the nearest one that keeps the least sizes and
    the regions' ends.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._origin = problem.start
        self._unit = _UNIT * problem._native.wavelength()

    @property
    def start(self) -> NDArray[np.float64]:
        return np.zeros_like(self._origin)

    def variables(self, z: ArrayLike) -> NDArray[np.float64]:
        """The problem's allowed variables that `z` stands for, as `edges` and `write_design` take them."""
        return self._problem.project(self._origin + self._unit * np.asarray(z, dtype=float))

    def __call__(self, z: Any) -> Any:
        return _objective(self._solve, _checked(z, self._origin.shape))

    def _solve(self, z: Any, with_gradient: bool) -> tuple[Any, ...]:
        x = self.variables(z)
        if not with_gradient:
            return (self._problem.value(x),)
        value, gradient = self._problem.value_and_gradient(x)
        # The projection is linear in pieces, and its Jacobian is symmetric. So a difference along the
        # gradient is the chain rule. On a limit, it gives the steepest way up that is allowed.
        step = _NUDGE / (np.abs(gradient).max() or 1)
        return value, (self.variables(np.asarray(z, dtype=float) + step * gradient) - x) / step


def _checked(x: Any, shape: tuple[int, ...]) -> Any:
    x = jnp.asarray(x)
    if x.shape != shape or x.dtype not in (np.float32, np.float64):
        raise InputError(
            f"The variables have shape {x.shape} and type {x.dtype}, but must have shape {shape} "
            "and type float32 or float64."
        )
    return x


def _call(solve: _Solver, x: Any, with_gradient: bool) -> Any:
    dtype, shapes = x.dtype, [(), x.shape] if with_gradient else [()]
    if not isinstance(x, jax.core.Tracer):
        return tuple(jnp.asarray(part, dtype) for part in solve(x, with_gradient))

    def on_host(values: Any) -> tuple[NDArray[Any], ...]:
        try:
            return tuple(np.asarray(part, dtype) for part in solve(values, with_gradient))
        except Exception as error:
            # What an exception does in a callback is undefined. Even a warning may be turned into one.
            logging.getLogger("colonnade").warning("The objective is NaN: %s", error)
            return tuple(np.full(shape, np.nan, dtype) for shape in shapes)

    expected = tuple(jax.ShapeDtypeStruct(shape, dtype) for shape in shapes)
    return jax.pure_callback(on_host, expected, x, vmap_method="sequential")


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _objective(solve: _Solver, x: Any) -> Any:
    return _call(solve, x, with_gradient=False)[0]


@_objective.defjvp
def _objective_jvp(solve: _Solver, primals: tuple[Any], tangents: tuple[Any]) -> tuple[Any, Any]:
    value, gradient = _call(solve, primals[0], with_gradient=True)
    return value, jnp.dot(gradient, tangents[0])
