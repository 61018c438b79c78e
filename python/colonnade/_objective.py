"""Objectives that are written in Python. Lengths are in the job's unit, and angles in degrees."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from .errors import InputError

Point = tuple[float, float]
# Each is in the order of the library's enumeration.
Component = Literal["Ex", "Ey", "Ez", "Hx", "Hy", "Hz"]
Side = Literal["below", "above"]
End = Literal["left", "right"]
Polarization = Literal["TE", "TM"]


@dataclass(frozen=True)
class PointField:
    """One component of the total field at a point. In an axisymmetric job the point may have a z."""

    at: Point | tuple[float, float, float]
    component: Component = "Ez"


@dataclass(frozen=True)
class BeamOverlap:
    """The amplitude c of a Gaussian beam that leaves the device. |c|² is the power in that beam."""

    center: Point
    waist: float
    angle: float = 0.0
    towards: Side = "above"


@dataclass(frozen=True)
class FarField:
    """The amplitude c of the light that leaves in one direction. |c|² is the power per radian."""

    angle: float


@dataclass(frozen=True)
class ModeAmplitude:
    """The amplitude c of a guided mode that leaves the device. |c|² is its power."""

    order: int = 0
    towards: End = "right"


@dataclass(frozen=True)
class OrderAmplitude:
    """The amplitude c of a diffraction order. |c|² is its efficiency, and its phase refers to the origin."""

    order: int = 0
    towards: Side = "above"


@dataclass(frozen=True)
class DipolePower:
    """Re c is all the power that the case's dipole emits, with the device in place. Im c means nothing."""


@dataclass(frozen=True)
class ConeWave:
    """In an axisymmetric job, the amplitude c of the light that leaves on a cone round the axis.

    The sum of |c|² over both polarizations and all azimuthal orders is the power per radian of `angle`.
    """

    angle: float
    order: int = 1
    polarization: Polarization = "TE"


Measurement = PointField | BeamOverlap | FarField | ModeAmplitude | OrderAmplitude | DipolePower | ConeWave


class Context(Protocol):
    """What an objective may know of the case that it scores. Valid during the call that receives it."""

    wavelength: float
    geometry: Literal["cylindrical", "axisymmetric"]
    polarization: Polarization
    aperture: tuple[float, float]
    heights: tuple[float, float]
    source_power: float
    aperture_power: float

    def index(self, at: Point) -> complex:
        """The background's refractive index."""
        ...


class Objective(ABC):
    """A real function of complex amplitudes, to be maximized."""

    focus: Point | None = None
    """The point that a `lens` start aims at."""

    @abstractmethod
    def measurements(self, context: Context) -> Iterable[Measurement]:
        """What to measure."""

    @abstractmethod
    def score(self, context: Context, amplitudes: NDArray[np.complex128]) -> tuple[float, ArrayLike]:
        """The value f, and Wirtinger's df/dc for each amplitude c. For f = |c|² that is conj(c)."""


class Adapter:
    """Presents an Objective to the extension, which takes only plain and checked values."""

    def __init__(self, objective: Objective) -> None:
        if not isinstance(objective, Objective):
            raise InputError(f"{objective!r} must be an instance of a subclass of colonnade.Objective.")
        self._objective = objective
        self._name = type(objective).__name__

    def focus(self) -> Point | None:
        return None if self._objective.focus is None else _point(self._objective.focus)

    def measurements(self, context: Context) -> list[_core.Measurement]:
        return [_lower(measurement) for measurement in self._objective.measurements(context)]

    def score(self, context: Context, amplitudes: list[complex]) -> tuple[float, list[complex]]:
        scored = self._objective.score(context, np.array(amplitudes, dtype=complex))
        if not isinstance(scored, tuple | list) or len(scored) != 2 or np.iscomplexobj(scored[0]):
            raise InputError(
                f"{self._name}.score must return a real value and its derivatives, not {scored!r}."
            )
        return float(np.asarray(scored[0]).item()), np.asarray(scored[1], dtype=complex).ravel().tolist()


def _lower(measurement: Measurement) -> _core.Measurement:
    match measurement:
        case PointField(at, component) if np.shape(at) == (3,):
            return _core.Measurement.space_field(_point(at[:2]), float(at[-1]), _place(component, Component))
        case ConeWave(angle, order, polarization):
            return _core.Measurement.cone_wave(angle, order, _place(polarization, Polarization))
        case PointField(at, component):
            return _core.Measurement.point_field(_point(at), _place(component, Component))
        case BeamOverlap(center, waist, angle, towards):
            return _core.Measurement.beam_overlap(_point(center), waist, angle, _place(towards, Side))
        case DipolePower():
            return _core.Measurement.dipole_power()
        case FarField(angle):
            return _core.Measurement.far_field(angle)
        case ModeAmplitude(order, end):
            return _core.Measurement.mode_amplitude(order, _place(end, End))
        case OrderAmplitude(order, side):
            return _core.Measurement.order_amplitude(order, _place(side, Side))
    kinds = ", ".join(kind.__name__ for kind in get_args(Measurement))
    raise InputError(f"{measurement!r} must be one of {kinds}.")


def _point(point: Sequence[float]) -> Point:
    if np.shape(point) != (2,):
        raise InputError(f"The point {point!r} must be (x, y).")
    return float(point[0]), float(point[1])


def _place(name: str, choices: object) -> int:
    for place, choice in enumerate(get_args(choices)):
        if choice.lower() == str(name).lower():
            return place
    raise InputError(f"{name!r} must be one of {', '.join(get_args(choices))}.")
