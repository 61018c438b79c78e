"""Encodes polygons as a GDSII stream.

A stream is a list of records: two bytes of length, a byte for the kind, a byte for the type of the data,
then the data, all big-endian.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from ._files import NANOMETRES, start_of
from .errors import InputError

Polygon = tuple[int, Sequence[int]]  # The layer, and x, y, x, y, ... without the closing vertex.

MAX_LAYER = 2**15 - 1
MAX_COORDINATE = 2**31 - 1
# The format allows 200 points, of which the last repeats the first.
MAX_VERTICES = 199

_HEADER, _BGNLIB, _LIBNAME, _UNITS, _ENDLIB = 0x0002, 0x0102, 0x0206, 0x0305, 0x0400
_BGNSTR, _STRNAME, _ENDSTR = 0x0502, 0x0606, 0x0700
_BOUNDARY, _LAYER, _DATATYPE, _XY, _ENDEL = 0x0800, 0x0D02, 0x0E02, 0x1003, 0x1100
_SREF, _SNAME, _STRANS, _ANGLE = 0x0A00, 0x1206, 0x1A01, 0x1C05
_MIRRORED = 0x8000
_RELEASE = 600
_USER_UNIT_METRES = 1e-6
# The dates of modification and access are fixed, so that one design always gives the same bytes.
_DATES = struct.pack(">6h", 2000, 1, 1, 0, 0, 0) * 2


@dataclass(frozen=True)
class Mask:
    """The job's unit, and the options of `export`."""

    unit: str
    length: float | None
    database_unit: float
    cell: str
    first_layer: int
    chord_error: float | None

    @cached_property
    def scale(self) -> float:
        """The job's unit, in database units."""
        return NANOMETRES[self.unit] / self.database_unit


def encode(mask: Mask, polygons: Iterable[Polygon], octant: bool = False) -> bytes:
    """An `octant`'s polygons go into a cell of their own, which the top cell places eight times."""
    cell, database_metres = mask.cell, mask.database_unit * 1e-9
    if not re.fullmatch(r"[A-Za-z0-9_?$]{1,32}", cell):
        raise InputError(f"The cell's name {cell!r} must be 1 to 32 of the characters A-Z a-z 0-9 _ ? $.")
    shapes = b"".join(map(_boundary, polygons))
    # All designs on a mask share one set of names, so an octant's comes from the top cell's and the shapes.
    part = f"{cell[:23]}_{zlib.crc32(shapes, zlib.crc32(cell.encode())):08X}" if octant else cell
    records = [
        _opening(),
        _record(_LIBNAME, _name(cell)),
        _record(_UNITS, _real(database_metres / _USER_UNIT_METRES) + _real(database_metres)),
        *_cell(part, [shapes]),
    ]
    if octant:
        images = [_reference(part, flags, angle) for flags in (0, _MIRRORED) for angle in (0, 90, 180, 270)]
        records += _cell(cell, images)
    return b"".join([*records, _record(_ENDLIB)])


def is_ours(file: Path) -> bool:
    """Whether a stream begins with our fixed dates. A layout editor puts in those of its saving."""
    return start_of(file).startswith(_opening())


def _opening() -> bytes:
    return _record(_HEADER, struct.pack(">h", _RELEASE)) + _record(_BGNLIB, _DATES)


def _name(name: str) -> bytes:
    return name.encode() + b"\0" * (len(name) % 2)


def _cell(name: str, elements: list[bytes]) -> list[bytes]:
    return [_record(_BGNSTR, _DATES), _record(_STRNAME, _name(name)), *elements, _record(_ENDSTR)]


def _reference(name: str, flags: int, angle: int) -> bytes:
    turn = _record(_STRANS, struct.pack(">H", flags)) + (_record(_ANGLE, _real(angle)) if angle else b"")
    origin = _record(_XY, struct.pack(">2i", 0, 0))
    return _record(_SREF) + _record(_SNAME, _name(name)) + turn + origin + _record(_ENDEL)


def _record(kind: int, data: bytes = b"") -> bytes:
    return struct.pack(">HH", 4 + len(data), kind) + data


def _real(value: float) -> bytes:
    """A positive number as mantissa / 2^56 * 16^(exponent - 64), with the exponent in the first byte."""
    exponent = math.ceil(math.frexp(value)[1] / 4)
    return bytes([exponent + 64]) + int(math.ldexp(value, 56 - 4 * exponent)).to_bytes(7, "big")


@cache
def _boundary_opening(layer: int) -> bytes:
    if not 0 <= layer <= MAX_LAYER:
        raise InputError(f"Layer {layer} is outside GDSII's range of 0 to {MAX_LAYER}.")
    return _record(_BOUNDARY) + _record(_LAYER, struct.pack(">h", layer)) + _record(_DATATYPE, bytes(2))


def _boundary(polygon: Polygon) -> bytes:
    layer, places = polygon
    reach = max(max(places), -min(places), max(places[::2]) - min(places[::2]))
    if reach > MAX_COORDINATE:
        raise InputError(
            f"The layout reaches {reach} database units, and GDSII holds "
            f"{MAX_COORDINATE}. Choose a larger database unit or a shorter length."
        )
    corners = struct.pack(f">{len(places) + 2}i", *places, *places[:2])
    return _boundary_opening(layer) + _record(_XY, corners) + _record(_ENDEL)
