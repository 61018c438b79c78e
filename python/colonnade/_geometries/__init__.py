"""The table of geometries. Each has a folder or a file here, and no other code asks which one a job has."""

from .._files import Json
from .cylindrical import Cylindrical
from .geometry import Geometry
from .periodic import Periodic
from .round import Round


def geometry_of(job: Json) -> Geometry:
    if job.get("geometry") == "axisymmetric":
        return Round()
    return Periodic(job["period"]) if "period" in job else Cylindrical()
