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
from support import ROOT, coupler, lens, pillars, posts, program, write_run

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


@pytest.mark.filterwarnings("ignore:.*spots wide")
def test_a_lens_of_posts_is_drawn_loaded_and_exported_as_a_table_that_a_job_reads(tmp_path, draw):
    keys = {"type": "posts", "z": [0, 0.5], "material": "nitride", "lattice": "hexagonal", "pitch": 0.3}
    keys |= {"aperture": {"radius": 0.8}, "min_feature": 0.05, "start": {"type": "lens"}}
    monitors = {
        "probe": {"type": "points", "at": [[0, 0, 2]]},
        "level": {"type": "plane", "from": [-1, -1, 2], "to": [1, 1, 2], "samples": [21, 11]},
        "upright": {"type": "plane", "from": [0, -1, 1], "to": [0, 1, 3], "samples": [11, 5]},
        "axis": {"type": "line", "from": [0, 0, 1], "to": [0, 0, 3], "samples": 5},
        "sky": {"type": "far_field", "samples": 19, "azimuth_samples": 7},
        "cut": {"type": "far_field", "azimuth": 30, "samples": 19},
    }
    objective = {"type": "strehl", "focus": [0, 0, 2]}
    job = posts(design=[keys], objective=objective, monitors=monitors, polarization="unpolarized")
    result = colonnade.run(job | {"solver": {"verify": False}}, tmp_path / "run")
    expected = {
        "From above",
        "Focus",
        "Far field",
        "Near field",
        *(f"Monitor: {name}" for name in [*monitors][1:]),
    }
    assert expected <= set(draw(result).pictures)

    # All four hold the focus.
    probe, level, upright, axis = map(result.monitor, [*monitors][:4])
    fields = [level["Ex_from_x"][5, 10], upright["Ex_from_x"][2, 5], axis["Ex_from_x"][2]]
    assert fields == pytest.approx([probe["Ex_from_x"][0]] * 3, rel=2e-3)
    cut, sky = (result.monitor(name)["power_per_steradian"] for name in ("cut", "sky"))
    assert cut[0] == pytest.approx(sky[1], abs=1e-3 * sky.max())

    with pytest.raises(colonnade.InputError, match="GDSII.*csv"):
        colonnade.export(result, tmp_path / "posts.gds")
    table = [colonnade.export(result, tmp_path / "posts.csv") for _ in range(2)][-1]
    keys["start"] = {"type": "file", "file": str(table)}
    again = colonnade.run(posts(design=[keys], solver={"verify": False}))
    assert again.design[0] == pytest.approx(result.design[0])
    assert again.view("layout")["x"] == pytest.approx(result.design[0][:, 0])


def test_a_cell_of_posts_has_its_jones_matrix_alone_and_in_a_sweep(tmp_path, draw):
    job = posts(period=[0.3, 0.4], polarization="left")
    result = colonnade.run(job, tmp_path / "run")
    page = draw(result)
    assert {"From above", "Diffraction orders", "Near field"} <= set(page.pictures)
    assert "Jones matrices" in page.text
    orders = result.orders()
    assert orders["order"].tolist() == [[0, 0], [0, 0]]
    assert orders["jones"] @ [1, 1j] / np.sqrt(2) == pytest.approx(orders["amplitude"][:, :2], abs=1e-6)
    assert orders["same_efficiency"] + orders["crossed_efficiency"] == pytest.approx(orders["efficiency"])

    sweep = colonnade.sweep(job, {"shapes.0.diameter": "0.15:0.25:3"}, tmp_path / "sweep")
    assert sweep["orders.above.0.0.jones.yy.phase"][0] == pytest.approx(np.angle(orders["jones"][1, 1, 1]))
    colonnade.report(sweep)
    assert {"sweep-0-unit-cell.png", "sweep-0-jones.png"} <= {
        file.name for file in sweep.folder.glob("figures/*")
    }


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
