"""Encodes one cell of rectangles as a GDSII stream.

A stream is a list of records: two bytes of length, a byte for the kind, a byte for the type of the data,
then the data, all big-endian.
"""

import math
import re
import struct
from collections.abc import Iterable

from .errors import InputError

Rectangle = tuple[int, int, int, int, int]  # Layer, left, bottom, right, top.

MAX_LAYER = 2**15 - 1
MAX_COORDINATE = 2**31 - 1

_HEADER, _BGNLIB, _LIBNAME, _UNITS, _ENDLIB = 0x0002, 0x0102, 0x0206, 0x0305, 0x0400
_BGNSTR, _STRNAME, _ENDSTR = 0x0502, 0x0606, 0x0700
_BOUNDARY, _LAYER, _DATATYPE, _XY, _ENDEL = 0x0800, 0x0D02, 0x0E02, 0x1003, 0x1100
_RELEASE = 600
_USER_UNIT_METRES = 1e-6
# The dates of modification and access are fixed, so that one design always gives the same bytes.
_DATES = struct.pack(">6h", 2000, 1, 1, 0, 0, 0) * 2


def encode(cell: str, database_metres: float, rectangles: Iterable[Rectangle]) -> bytes:
    if not re.fullmatch(r"[A-Za-z0-9_?$]{1,32}", cell):
        raise InputError(f"The cell's name {cell!r} must be 1 to 32 of the characters A-Z a-z 0-9 _ ? $.")
    name = cell.encode() + b"\0" * (len(cell) % 2)
    records = [
        _record(_HEADER, struct.pack(">h", _RELEASE)),
        _record(_BGNLIB, _DATES),
        _record(_LIBNAME, name),
        _record(_UNITS, _real(database_metres / _USER_UNIT_METRES) + _real(database_metres)),
        _record(_BGNSTR, _DATES),
        _record(_STRNAME, name),
        *map(_boundary, rectangles),
        _record(_ENDSTR),
        _record(_ENDLIB),
    ]
    return b"".join(records)


def _record(kind: int, data: bytes = b"") -> bytes:
    return struct.pack(">HH", 4 + len(data), kind) + data


def _real(value: float) -> bytes:
    """A positive number as mantissa / 2^56 * 16^(exponent - 64), with the exponent in the first byte."""
    exponent = math.ceil(math.frexp(value)[1] / 4)
    return bytes([exponent + 64]) + int(math.ldexp(value, 56 - 4 * exponent)).to_bytes(7, "big")


def _boundary(rectangle: Rectangle) -> bytes:
    layer, left, bottom, right, top = rectangle
    if not 0 <= layer <= MAX_LAYER:
        raise InputError(f"Layer {layer} is outside GDSII's range of 0 to {MAX_LAYER}.")
    reach = max(abs(left), abs(bottom), abs(right), abs(top))
    if max(reach, right - left) > MAX_COORDINATE:
        raise InputError(
            f"The layout reaches {max(reach, right - left)} database units, and GDSII holds "
            f"{MAX_COORDINATE}. Choose a larger database unit or a shorter length."
        )
    corners = struct.pack(">10i", left, bottom, right, bottom, right, top, left, top, left, bottom)
    return (
        _record(_BOUNDARY)
        + _record(_LAYER, struct.pack(">h", layer))
        + _record(_DATATYPE, struct.pack(">h", 0))
        + _record(_XY, corners)
        + _record(_ENDEL)
    )
