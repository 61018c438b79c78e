"""What the figures and tables say, in the report and in a notebook."""

import re

import numpy as np
import pytest

import colonnade
from colonnade._geometries.cylindrical import plates
from colonnade.figures import tables
from colonnade.figures.case import cases_of
from support import lens, pillars, write_run

BEAM = {"type": "gaussian_overlap", "center": [0, 3], "waist": 1}
ORDERS = [
    {"side": "above", "order": -1, "angle": -22.6, "efficiency": 0.61, "amplitude": [0.0, -0.8]},
    {"side": "above", "order": 0, "angle": 0.0, "efficiency": 0.3, "amplitude": [0.3, 0.4]},
    {"side": "below", "order": 0, "angle": 180.0, "efficiency": 0.09, "amplitude": [-0.3, 0.0]},
]


def written(folder, job=None, **result):
    return colonnade.load(write_run(folder, job or lens(), [[0, 0.5]], **result))


def words(html):
    return " ".join(re.sub("<style>.*</style>|<[^>]*>", " ", html, flags=re.DOTALL).split())


def test_a_result_plots_itself_and_writes_nothing(lens_run):
    before = sorted(lens_run.folder.rglob("*"))
    assert lens_run.plot()._repr_png_().startswith(b"\x89PNG")
    assert lens_run.plot("convergence").axes[0].lines[0].get_ydata() == pytest.approx(lens_run.history)
    drawn = lens_run.plot("plane").axes[0].lines[0].get_ydata()
    assert drawn == pytest.approx(abs(lens_run.monitor("plane")["Ez"]) ** 2, rel=1e-5)
    assert f"{lens_run.verified:#.4g}" in lens_run._repr_html_()
    with pytest.raises(colonnade.InputError, match="no figure 'fcous'.*'focus'.*'sky'.*'design'"):
        lens_run.plot("fcous")
    assert sorted(lens_run.folder.rglob("*")) == before


@pytest.mark.parametrize(
    ("case", "verified", "said", "unsaid"),
    [
        ({"scheme": "outlines"}, {"scheme": "outlines"}, "with more nodes, 12 per wavelength", "grid"),
        ({}, {}, "verified on a finer grid, of 12 points", "basis"),
        ({"scheme": "walls"}, {"scheme": "walls"}, "on a richer basis, with 12 unknowns", "grid"),
        (
            {"scheme": "walls"},
            {"scheme": "grid"},
            "grid of 12 points per wavelength; 0.5000 on walls",
            "finer",
        ),
        ({"scheme": "walls"}, None, "not verified on a richer basis", "grid"),
        (
            {"scheme": "walls", "grid_error": 0.002},
            None,
            "a second basis puts the error at about 0.2%",
            "grid",
        ),
    ],
)
def test_the_check_is_worded_for_its_solver(tmp_path, case, verified, said, unsaid):
    check = {} if verified is None else {"verified": {"objective": 0.4, "resolution": 12} | verified}
    result = written(tmp_path, objective=0.5, resolution=8, cases=[case], **check)
    lead = words(re.search('<p class="lead">.*?</p>', result._repr_html_())[0])
    assert said in lead and unsaid not in lead


def test_each_coupler_is_given_in_decibels_and_no_label_covers_a_name(tmp_path):
    job = lens(objective=BEAM, cases=[{}, {"wavelength": 0.6, "objective": {"type": "mode_overlap"}}])
    power = {"up": 0.7, "down": 0.2, "guided_right": 0.1, "absorption": -1e-9}
    cases = [{"objective": value, "power": power} for value in (0.5, 0.1)]
    result = written(tmp_path, job, objective=0.3, cases=cases)
    assert all(level in result._repr_html_() for level in ("−5.23 dB", "−3.01 dB", "−10.00 dB"))
    assert [bar.get_width() for bar in result.plot("cases").axes[0].patches] == [0.5, 0.1]
    figure = result.plot("power", case=1)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert [axes.texts[0].get_text(), axes.texts[-1].get_text()] == ["10.0% (−10.00 dB)", "0.0%"]
    assert all(axes.bbox.containsx(x) for label in axes.texts for x in label.get_window_extent().intervalx)


def test_orders_are_arrays_bars_and_a_table(tmp_path, lens_run):
    result = written(tmp_path, lens(period=1.3), cases=[{"orders": ORDERS}])
    orders = result.orders()
    assert orders["amplitude"][(orders["side"] == "above") & (orders["order"] == -1)] == [-0.8j]
    assert [bar.get_height() for bar in result.plot().axes[0].patches] == pytest.approx([61, 30, 9])
    assert "above -1 -22.60 0.6100 0.8000 -90.0" in words(colonnade.report(result).read_text())
    with pytest.raises(colonnade.InputError, match="period"):
        lens_run.orders()


def test_a_lens_shows_the_figures_that_it_has(tmp_path):
    mtf = {"frequency": [0, 1, 2], "contrast": [1, 0.4, 0], "ideal": [1, 0.5, 0]}
    figures = {"peak_y": 2.1, "depth_of_focus": 1.5, "side_lobe": 0.047, "mtf": mtf}
    result = written(tmp_path, cases=[{"lens": figures}])
    assert [list(line.get_ydata()) for line in result.plot("mtf").axes[0].lines] == [[1, 0.4, 0], [1, 0.5, 0]]
    assert "y 2.1 µm Depth of focus 1.5 µm Side lobe 4.70% of the peak" in words(
        tables.measured(cases_of(result._run)[0])
    )


def test_an_intensity_is_not_reported_as_a_lens(tmp_path):
    job = lens(design=[pillars(0.6)], objective={"type": "intensity", "at": [0, 1]})
    page = words(colonnade.report(colonnade.run(job, tmp_path / "run")).read_text())
    assert "|E|²" in page and not re.search("lens|Focus|Spot|Strehl|Outgoing", page)


@pytest.mark.parametrize("focus", [(0, 8), (3, 12), (0, -7.5)])
def test_a_perfect_lens_has_no_phase_error_up_to_its_rim(tmp_path, focus):
    """The field on the stored line is Rayleigh and Sommerfeld's integral, with light that passes the lens."""
    from scipy.special import hankel1

    wavenumber, face, way = 4 * np.pi, 0.5 * (focus[1] > 0), 1.5
    source, x = np.arange(-20, 20, 0.04) + 0.02, np.linspace(-10, 10, 401)
    ideal = -wavenumber * np.hypot(source - focus[0], focus[1] - face)
    distance = np.hypot(x[:, None] - source, way)
    kernel = 0.5j * wavenumber * way * hankel1(1, wavenumber * distance) / distance
    field = 0.04 * kernel @ np.where(abs(source) < 10, np.exp(1j * ideal), 1)
    line = np.full_like(x, face + np.sign(focus[1]) * way)
    view = colonnade.Fields(
        {"x": x, "y": line, "Ez": field, "ideal_phase": 0 * x}, {"focus_x": focus[0], "focus_y": focus[1]}
    )
    case = cases_of(written(tmp_path, lens(design=[pillars(10)]))._run)[0]
    kept, residue, _, _ = plates.departure(case, view)
    assert len(kept) == len(x)
    assert np.abs(np.angle(residue[abs(x) < 9.75])).max() < 0.3


def test_free_numbers_and_constraints_are_shown_as_the_design_has_them(tmp_path):
    dim = {"objective": {"type": "intensity", "at": [1, 2]}, "at_most": 5}
    bright = {"objective": {"type": "intensity", "at": [-1, 2]}, "at_least": 1000}
    free = {"design.0.y.1": [0.3, 0.7], "objective.focus.1": [1.5, 2.5]}
    job = lens(solver={}, free=free, optimizer={"iterations": 5}, cases=[{}, {"constraints": [dim, bright]}])
    with pytest.warns(UserWarning, match="constraint"):
        result = colonnade.run(job, tmp_path)
    height = result.free["design.0.y.1"]
    assert height != 0.5 and result.job["design"][0]["y"] == [0, height]
    drawn = result.plot("cross-section").axes[0].collections[0].get_paths()[-1].vertices
    assert drawn[:, 1].max() == height
    assert result.job["objective"]["focus"][1] == result.view("focal_plane").attributes["focus_y"] != 2
    assert result.constraints(0).size == 0 and (result.constraints(1) < 5).all()
    said = words(result._repr_html_())
    assert f"the start had {result.start_objective:#.4g}" in said and f"design.0.y.1 {height:.6g}" in said
    assert f"at most 5 {result.constraints(1)[0]:#.4g} kept" in said
    assert f"at least 1000 {result.constraints(1)[1]:#.4g} broken" in said
