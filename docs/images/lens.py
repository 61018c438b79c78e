"""Designs a lens and draws it as lens.png. With the package installed: python docs/images/lens.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import colonnade

HALF_WIDTH, SLAB, HEIGHT, FOCUS = 10, 0.225, 0.5, 5.34
JOB = {
    "version": 1,
    "unit": "um",
    "wavelength": 0.5,
    "polarization": "TE",
    "materials": {"nitride": {"index": 2.0}},
    "shapes": [{"type": "rectangle", "x": [-HALF_WIDTH, HALF_WIDTH], "y": [-SLAB, 0], "material": "nitride"}],
    "design": [
        {
            "type": "pillars",
            "x": [-HALF_WIDTH, HALF_WIDTH],
            "y": [0, HEIGHT],
            "material": "nitride",
            "min_feature": 0.01,
            "start": {"type": "lens"},
        }
    ],
    "source": {"type": "plane_wave"},
    "objective": {"type": "strehl", "focus": [0, FOCUS]},
    "symmetry": "mirror",
    "optimizer": {"type": "adam", "iterations": 200},
    "monitors": {"view": {"type": "map", "x": [-10.5, 10.5], "y": [-1, 7], "samples": [1051, 401]}},
}


def draw(result: colonnade.Result) -> Figure:
    view, edges = result.monitor("view"), result.design[0]
    figure = Figure(figsize=(8, 3.3), dpi=130, layout="constrained")
    axes = figure.subplots()
    extent = (*view["x"][[0, -1]], *view["y"][[0, -1]])
    image = axes.imshow(view["Ez"].real, origin="lower", extent=extent, cmap="RdBu_r", vmin=-4, vmax=4)
    solid = {"color": "#1c2530", "linewidth": 0, "snap": False}
    axes.bar(edges[::2], HEIGHT, np.diff(edges)[::2], align="edge", **solid)
    axes.bar(0, -SLAB, 2 * HALF_WIDTH, **solid)
    axes.set(xlabel="x (µm)", ylabel="y (µm)", xlim=extent[:2], ylim=extent[2:])
    axes.set_title(
        f"{len(edges) // 2} pillars, NA 0.9, λ = 500 nm: Strehl ratio {result.verified:.2f}", size=10
    )
    figure.colorbar(
        image, cax=axes.inset_axes((1.015, 0, 0.018, 1)), label="Re Ez (incident = 1)", extend="both"
    )
    return figure


if __name__ == "__main__":
    file = Path(__file__).with_suffix(".png")
    draw(colonnade.run(JOB)).savefig(file)
    Image.open(file).convert("RGB").quantize(256).save(file, optimize=True)  # Under half the bytes.
