"""Reads Colonnade's files, and replaces only those that it wrote. Needs only the standard library."""

import csv
import json
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .errors import Error, InputError, RunError

Json = dict[str, Any]
PathLike = str | os.PathLike[str]

FORMAT_VERSION = 1
NANOMETRES = {"nm": 1.0, "um": 1e3, "mm": 1e6}


@contextmanager
def reading(file: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, csv.Error) as error:
        raise InputError(f"Cannot read {file}: {getattr(error, 'strerror', None) or error}.") from error


def read_json(file: Path) -> Json:
    with reading(file):
        try:
            document: Json = json.loads(file.read_bytes())
        except (ValueError, RecursionError) as error:
            raise InputError(f"{file} is not valid JSON: {error}.") from error
    check_version(file, document.get("version", FORMAT_VERSION))
    return document


def read_csv(file: Path) -> list[list[str]]:
    with reading(file), file.open(newline="", encoding="utf-8", errors="replace") as stream:
        return list(csv.reader(stream))


@contextmanager
def understanding(path: Path) -> Iterator[None]:
    """Turns the surprises of a damaged or edited folder into an InputError."""
    try:
        yield
    except Error:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise InputError(f"{path} holds a file that is not as Colonnade wrote it: {error!r}.") from error


def check_version(file: Path, version: object) -> None:
    if version != FORMAT_VERSION:
        raise InputError(
            f"{file} has format version {version}, and this Colonnade reads version {FORMAT_VERSION}."
        )


def is_foreign(file: Path, is_ours: Callable[[Path], bool]) -> bool:
    """Whether something is there that Colonnade cannot show it wrote."""
    return os.path.lexists(file) and not (file.is_file() and is_ours(file))


def start_of(file: Path) -> bytes:
    """Enough of it to hold the marks that Colonnade puts on its files."""
    with file.open("rb") as stream:
        return stream.read(1024)


def require_own(file: Path, is_ours: Callable[[Path], bool]) -> None:
    if is_foreign(file, is_ours):
        raise InputError(
            f"{file} already exists, and is not as Colonnade wrote it, so it is never replaced. "
            "Move it, or choose another name."
        )


def write_whole(file: Path, content: bytes, is_ours: Callable[[Path], bool]) -> None:
    """Replaces our own earlier `file` at once, so that a full disk or a kill never leaves half of it."""
    require_own(file, is_ours)
    partial = file.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(file)
    except OSError as error:
        bad_path = isinstance(error, FileNotFoundError | NotADirectoryError | IsADirectoryError)
        raise (InputError if bad_path else RunError)(f"Cannot write {file}: {error.strerror}.") from error
    finally:
        if partial.exists():
            partial.unlink()


def printable(text: object) -> str:
    """Spells out control characters, which would otherwise steer a terminal or reorder a page."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))
