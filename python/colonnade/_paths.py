"""Follows a path with dots, such as design.0.y.1, into a job that has already been checked."""

import copy
from typing import Any

# A case takes these from the job, unless it has its own.
INHERITED = ("wavelength", "source", "objective")


def set_number(job: dict[str, Any], path: str, value: float) -> None:
    """A path into one of the inherited keys also sets each case's own copy that has this number."""
    words = path.split(".")
    cases = job.get("cases", [])
    if words[0] == "cases" and cases and words[2] in INHERITED and words[2] in job:
        cases[int(words[1])].setdefault(words[2], copy.deepcopy(job[words[2]]))
    for owner in [job, *cases] if words[0] in INHERITED else [job]:
        _set(owner, words, value)


def _set(owner: Any, words: list[str], value: float) -> None:
    if isinstance(owner, list):
        key: int | str | None = int(words[0])
        rest = words[1:]
    else:
        # The name of a material may hold dots.
        ends = (end for end in range(len(words), 0, -1) if ".".join(words[:end]) in owner)
        end = next(ends, 0)
        key, rest = ".".join(words[:end]) or None, words[end:]
    if key is None:
        return
    if not rest:
        owner[key] = value
        return
    if isinstance(owner[key], int | float):  # A real index, of which the path names one part.
        owner[key] = [owner[key], 0.0]
    _set(owner[key], rest, value)
