"""The table of geometries. Each has a folder here, and no other code asks which one a job has."""

from .._files import Json
from .cylindrical import Cylindrical, Periodic
from .geometry import Geometry
from .round import Round
from .space import Space


def geometry_of(job: Json) -> Geometry:
    if job.get("geometry") == "axisymmetric":
        return Round()
    if job.get("geometry") == "3d":
        return Space(job.get("period"))
    return Periodic(job["period"]) if "period" in job else Cylindrical()
