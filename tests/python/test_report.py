"""The report, read as HTML and opened in a browser."""

import base64
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.figure import Figure

import colonnade
from colonnade.figures import canvas, gallery
from support import ROOT, coupler, lens, pillars, program, write_run

HOSTILE = '_</td><script>alert(1)</script><img src="x.png"> $\\oops{$ ../../up \u202e\u4e2d'


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.pictures, self.text = set(), {}, ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            self.pictures[dict(attributes)["alt"]] = dict(attributes)["src"]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def draw(monkeypatch):
    """Makes a report, and checks that each labelled axis has a unit and that no label is cut off."""

    def checked(figure, **metadata):
        picture = canvas.png_of(figure, **metadata)
        for axes in figure.axes:
            labels = [axes.get_xlabel(), axes.get_ylabel()]
            assert any(labels) and all(re.search(r"\(.+\)$", label) for label in labels if label)
        drawn, whole = figure.get_tightbbox(), figure.bbox_inches.padded(0.02)
        assert whole.contains(*drawn.min) and whole.contains(*drawn.max)
        return picture

    monkeypatch.setattr(gallery, "png_of", checked)
    return lambda folder: Page(colonnade.report(folder).read_text())


def test_a_lens_has_every_figure_and_leads_with_the_verified_one(lens_run, draw):
    page = draw(lens_run)
    expected = {"Convergence", "Design", "Focus", "From the device outwards", "Outgoing phase"}
    assert expected | {"Monitor: plane", "Monitor: view", "Monitor: sky"} <= set(page.pictures)
    assert "Monitor probe" in page.text and "Monitor spot" in page.text
    assert page.text.index(f"{lens_run.verified:#.4g}") < page.text.index("Wavelength")
    embedded = {base64.b64decode(source.split(",")[1]) for source in page.pictures.values()}
    assert embedded == {file.read_bytes() for file in (lens_run.folder / "figures").iterdir()}


def test_a_coupler_shows_its_beam_and_its_power(tmp_path, draw):
    assert {"Beam", "Where the power went"} <= set(draw(colonnade.run(coupler(), tmp_path)).pictures)


@pytest.mark.parametrize("stored", sorted(ROOT.glob("tests/cli/stored/*")), ids=lambda folder: folder.name)
def test_a_run_that_a_release_stored_is_drawn_and_exported(stored, tmp_path, draw):
    folder = shutil.copytree(stored, tmp_path / "run")
    assert {"Convergence", "Design", "Cross-section"} <= set(draw(folder).pictures)
    assert colonnade.export(folder, tmp_path / "a.gds").stat().st_size > 0


def test_a_browser_shows_every_picture_and_asks_for_nothing_else(lens_run, tmp_path):
    # The page's policy would hide a request by blocking it, and would block the script that counts them.
    file = lens_run.folder / "report.html"
    source = (file if file.exists() else colonnade.report(lens_run)).read_text()
    assert "default-src 'none'" in source
    probe = """<script>onload = () => document.title = 'shown ' + [...document.images].filter(
        i => i.naturalWidth > 500).length + ', fetched ' + performance.getEntriesByType('resource').length
        + ', linked ' + document.querySelectorAll('[src]:not([src^=data]), [href]:not([href^=data])').length
        </script>"""
    (tmp_path / "alone.html").write_text(re.sub("<meta http-equiv[^>]*>", lambda _: probe, source))
    browser = ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    browser += [
        f"--user-data-dir={tmp_path / 'profile'}",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--dump-dom",
    ]
    shown = subprocess.run(
        [*browser, (tmp_path / "alone.html").as_uri()], capture_output=True, text=True, timeout=300
    )
    assert f"<title>shown {len(Page(source).pictures)}, fetched 0, linked 0</title>" in shown.stdout


def test_names_stay_text_in_each_case(tmp_path, draw):
    job = lens(
        materials={HOSTILE: {"index": 2}},
        design=[pillars(0.5, material=HOSTILE)],
        monitors={HOSTILE: {"type": "line", "from": [-1, 2], "to": [1, 2]}},
        cases=[{}, {"polarization": "TM"}],
    )
    del job["objective"]
    folder = tmp_path / "a" / "<i>run"
    page = draw(colonnade.run(job, folder))
    assert not {"script", "i"} & page.tags
    assert all(source.startswith("data:image/png") for source in page.pictures.values())
    assert page.text.count("Monitor: _</td><script>alert(1)</script>") == 2
    assert "\u202e" not in page.text
    assert all(folder in file.parents for file in tmp_path.rglob("*") if file.is_file())


def test_a_run_in_progress_is_drawn_and_says_so(tmp_path, draw):
    job = lens(design=[pillars(5000)])
    edges = np.linspace(-5000, 5000, 160_000)
    page = draw(
        write_run(tmp_path, job, [edges], status="running", history=[0.5, 0.6], objective=0.6, resolution=36)
    )
    assert {"Convergence", "Design"} <= set(page.pictures)
    assert "in progress" in page.text and "not verified" in page.text and "80,000 pillars" in page.text


def test_a_job_is_drawn_before_it_is_run(tmp_path):
    job = write_run(tmp_path / "files", lens(), []) / "job.json"
    program("report", job, "-o", tmp_path / "drawing")
    page = Page((tmp_path / "drawing/report.html").read_text())
    assert "Nothing has been solved" in page.text and "Cross-section" in page.pictures


def test_a_spike_narrower_than_a_pixel_is_not_lost():
    y = np.zeros(1_000_000)
    y[123_457] = 1
    axes = Figure().subplots()
    canvas.draw_curve(axes, np.arange(len(y), dtype=float), y)
    assert axes.collections[0].get_paths()[0].vertices[:, 1].max() == 1


def test_a_folder_without_a_run_is_refused(tmp_path):
    assert "no job.json" in program("report", tmp_path, expect=2).stderr
