"""Designs the jobs in configs/, and writes docs/gallery.md with a picture of each.

It also draws round_lens.png, and post_lens.png from the template post-lens.

With the package installed: python docs/images/gallery.py [NAME...]
Names, such as lens_small or post_lens, choose the pictures to draw again. The page is always written whole.
"""

import io
import json
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from PIL import Image

import colonnade
from colonnade._folder import read_folder
from colonnade._geometries.round.plates import draw_rings
from colonnade._geometries.space.layout import outlines_of
from colonnade.figures import canvas
from colonnade.figures.case import cases_of
from colonnade.figures.spot import draw_spot

HERE = Path(__file__).resolve().parent
CONFIGS, PICTURES = HERE.parents[1] / "configs", HERE / "gallery"
POST_LENS = HERE.parents[1] / "job/templates/post-lens.json"
# In wavelengths. A wider design takes minutes, and its pillars are finer than a picture.
WIDEST = 400
PIXELS_ACROSS, COLOURS = 640, 64

OPENING = """\
<!-- docs/images/gallery.py writes this page from configs/. -->
# Gallery

Each picture is from the [report](report.md) of a job in `configs/`. Above is the device, or the middle of it,
and below is the light of the job's first case. `scripts/run configs/lens_small.json` designs one, and draws
its whole report.
"""


def read(config: Path) -> tuple[str, dict[str, Any]]:
    """The comment that opens the file, and the job."""
    text = config.read_text(encoding="utf-8")
    comment = "\n".join(re.findall(r"^// ?(.*)", text[: text.index("\n{")], re.MULTILINE))
    return comment, json.loads(re.sub(r"//.*", "", text))


def is_wide(job: dict[str, Any]) -> bool:
    wavelength = (job | job.get("cases", [{}])[0])["wavelength"]
    spans = [region["x"] for region in job.get("design", []) if region["type"] != "posts"]
    return any(high - low > WIDEST * wavelength for low, high in spans)


def picture(figure: Figure, across: int = PIXELS_ACROSS) -> Image.Image:
    stream = io.BytesIO()
    figure.draw_without_rendering()  # The layout of a map settles at its second drawing.
    figure.savefig(stream, format="png", dpi=across / figure.get_figwidth())
    return Image.open(stream).convert("RGB")


def save(image: Image.Image, file: Path, colours: int = COLOURS) -> None:
    image.quantize(colours, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(file, optimize=True)


def rings_and_spot(result: colonnade.Result) -> Image.Image:
    run = read_folder(result.folder)
    with canvas.styled():
        figure, (left, right) = canvas.subplots(3.9, 1, 2)
        (region,) = run.rows
        draw_rings(left, run, region, region.keys["x"][1])
        draw_spot(right, cases_of(run)[0], result.view("spot"), "z")
        left.set_title(f"{len(region.spans)} rings, from above")
        right.set_title(f"Their focus: Strehl ratio {result.verified:.2f}")
        return picture(figure, 3 * PIXELS_ACROSS // 2)


def posts_and_spot(result: colonnade.Result) -> Image.Image:
    run, outlines = read_folder(result.folder), outlines_of(result.view("layout"))
    with canvas.styled():
        figure, (left, right) = canvas.subplots(3.9, 1, 2)
        corners = np.stack([outlines.real, outlines.imag], axis=-1)
        left.add_collection(PolyCollection(list(corners), facecolors=canvas.BLUE, linewidths=0))
        left.autoscale_view()
        left.set(xlabel=canvas.length_label(run, "x"), ylabel=canvas.length_label(run, "y"), aspect="equal")
        left.locator_params(nbins=5)
        draw_spot(right, cases_of(run)[0], result.view("spot"), "y")
        left.set_title(f"{len(outlines):,} posts, from above")
        right.set_title(f"Their focus: Strehl ratio {result.objective:.2f}")
        return picture(figure, 3 * PIXELS_ACROSS // 2)


def draw(config: Path) -> None:
    result = colonnade.run(config)
    is_lens = "lens" in result.summary["cases"][0]
    if result.job.get("geometry") == "axisymmetric":
        names = ("design-0-rings", "focus" if is_lens else "far-field")
    elif result.job.get("geometry") == "3d":
        names = ("design", "focus" if is_lens else "near-field")
    else:
        names = ("cross-section", "propagation" if is_lens else "near-field")
    device, light = (picture(result.plot(name)) for name in names)
    both = Image.new("RGB", (device.width, device.height + light.height), "white")
    both.paste(device)
    both.paste(light, (0, device.height))
    save(both, PICTURES / f"{config.stem}.png")
    if config.stem == "round_lens":
        save(rings_and_spot(result), HERE / "round_lens.png", colours=256)
    objective = result.verified or result.objective
    print(f"{config.stem}: {objective} in {result.summary['seconds']['total']:.0f} s", flush=True)


def main(chosen: list[str]) -> None:
    PICTURES.mkdir(exist_ok=True)
    if "post_lens" in chosen or not chosen:
        save(posts_and_spot(colonnade.run(POST_LENS)), HERE / "post_lens.png", colours=256)
    parts, wide = [OPENING], []
    for config in sorted(CONFIGS.glob("*.json"), key=lambda file: ("lens" not in file.stem, file.stem)):
        comment, job = read(config)
        link = f"[{config.name}](../configs/{config.name})"
        if is_wide(job):
            wide.append(f"| {link} | {' '.join(comment.split())} |\n")
            continue
        if config.stem in chosen or not chosen:
            draw(config)
        parts.append(
            f"## {link}\n\n{comment}\n\n![The device and its light](images/gallery/{config.stem}.png)\n"
        )
    parts.append("## Too wide to draw\n\n[Performance](performance.md) has the results of these.\n")
    parts.append("| job | design |\n|---|---|\n" + "".join(wide))
    (HERE.parent / "gallery.md").write_text("\n".join(parts), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
