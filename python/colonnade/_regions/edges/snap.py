"""Rounds edges to a layout's grid. The rule has one home, Spacing::snap in C++, and this calls it."""

import os
import subprocess
from array import array

from ...errors import RunError


def snap(edges: list[float], width: int, gap: int, low: int, high: int) -> list[int]:
    """The whole numbers nearest to `edges` that keep both least sizes, within [low, high] if they fit."""
    if not edges:
        return []
    needed = len(edges) // 2 * (width + gap) - gap
    if needed > high - low:  # No pillar may be lost to a coarse grid.
        low, high = low - needed, high + needed
    # The program names itself when it starts `export`, since it may have been built without the extension.
    if program := os.environ.get("_COLONNADE_PROGRAM"):
        request = array("d", [low, high, width, gap, *edges]).tobytes()
        done = subprocess.run([program, "--snap-edges"], input=request, capture_output=True)
        if done.returncode != 0:
            raise RunError(f"{program} could not round the edges: it ended with code {done.returncode}.")
        snapped = array("d", done.stdout).tolist()
    else:
        from ... import _core

        snapped = _core.snap(edges, width, gap, low, high)
    return [round(edge) for edge in snapped]
