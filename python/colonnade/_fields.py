"""Reads fields.h5."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ._files import check_version, reading

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Fields(Mapping[str, Array]):
    """The arrays of one monitor or view, by name, and the attributes that were stored with them."""

    arrays: dict[str, Array]
    attributes: dict[str, Any]

    def __getitem__(self, name: str) -> Array:
        return self.arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.arrays)

    def __len__(self) -> int:
        return len(self.arrays)

    def __repr__(self) -> str:
        return f"Fields({', '.join(f'{name}{list(array.shape)}' for name, array in self.items())})"


def read_monitors(folder: Path, case: int, name: str | None = None) -> Iterator[Fields]:
    """All monitors with arrays, or the one of that name. One at a time, since each can be large."""
    with _open_group(folder, f"cases/{case}/monitors") as groups:
        for number in sorted(groups, key=int):
            if name in (None, _plain(groups[number].attrs["name"])):
                yield _read(groups[number])


def read_views(folder: Path, case: int) -> dict[str, Fields]:
    with _open_group(folder, f"cases/{case}/views") as groups:
        return {name: _read(group) for name, group in groups.items()}


@contextmanager
def _open_group(folder: Path, path: str) -> Iterator[Mapping[str, h5py.Group]]:
    file = folder / "fields.h5"
    if not file.exists():
        yield {}
        return
    # Given a name, HDF5 would lock the file, which many cluster file systems cannot do.
    with reading(file), file.open("rb") as stream, h5py.File(stream, "r") as root:
        check_version(file, _plain(root.attrs.get("version")))
        yield root.get(path, {})


def _read(group: h5py.Group) -> Fields:
    return Fields(
        {name: dataset[()] for name, dataset in group.items()},
        {name: _plain(value) for name, value in group.attrs.items()},
    )


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value
