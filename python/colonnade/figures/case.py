"""One case of a run, as its figures and tables see it."""

from dataclasses import dataclass

import numpy as np

from .._fields import Array, Fields
from .._files import Json
from .._folder import RunFolder
from . import wording

Views = dict[str, Fields]


@dataclass(frozen=True)
class Case:
    """`settings` is the job as this case sees it, and `outcome` is its entry in result.json."""

    run: RunFolder
    number: int
    settings: Json
    outcome: Json

    @property
    def is_lens(self) -> bool:
        """Whether lens figures describe it, if it has any. An `intensity` may lie anywhere."""
        return wording.objective_type(self.settings) != "intensity"

    @property
    def verified(self) -> float | None:
        values = self.run.verified.get("cases", [])
        return values[self.number] if self.number < len(values) and "objective" in self.settings else None

    @property
    def figure(self) -> float | None:
        """Its most trusted objective."""
        return self.outcome.get("objective") if self.verified is None else self.verified

    @property
    def light(self) -> str:
        """The wavelength and the polarization, and any angle of the source and bias of the edges."""
        angle, bias = self.settings["source"].get("angle"), self.settings.get("edge_bias")
        return wording.listed(
            f"{self.settings['wavelength']:g} {self.run.unit}",
            self.run.geometry.light(self.settings).polarization,
            f"{angle:g}°" if angle else "",
            f"bias {bias:+g} {self.run.unit}" if bias else "",
        )

    def wavenumber_at(self, y: float) -> float:
        """In the background, without its loss."""
        layers = self.run.job.get("background", [])
        material = next((layer["material"] for layer in layers if y < layer.get("top", np.inf)), "air")
        index = np.sqrt(complex(*self.outcome.get("permittivities", {}).get(material, (1, 0)))).real
        return float(2 * np.pi * index / self.settings["wavelength"])

    @property
    def component(self) -> str:
        return self.run.geometry.light(self.settings).component

    @property
    def field_unit(self) -> str:
        if (source := self.settings["source"]["type"]) in ("plane_wave", "gaussian_beam"):
            return "incident = 1"
        return "mode's power = 1" if source == "guided_mode" else "source's units"

    @property
    def intensity_label(self) -> str:
        return f"|{self.run.geometry.light(self.settings).symbol}|² ({self.field_unit})"

    def intensity(self, fields: Fields) -> Array:
        light = self.run.geometry.light(self.settings)
        squares = [np.abs(fields[name]).astype(float) ** 2 for name in light.components]
        return np.sum(squares, axis=0) / light.parts


def cases_of(run: RunFolder) -> list[Case]:
    outcomes = dict(enumerate(run.result.get("cases", [])))
    return [Case(run, number, keys, outcomes.get(number, {})) for number, keys in enumerate(run.cases)]
