"""Periodic structures, against the Fourier modal method and against what must hold of any solution."""

import csv
import sys

import numpy as np
import pytest
from driver import ROOT, colonnade, load, outcome, relative_error, run, save
from scipy.special import h1vp, hankel1, jv, jvp
from test_resume import kill_at
from test_sharing import mpirun, needs_mpi

sys.path.append(str(ROOT / "tests/reference"))
import periodic_fmm  # noqa: E402

CASES = ROOT / "tests/cases/periodic"
GLASS, CORE = 1.46**2, 2.35**2
STACK = ((GLASS, 1.0), (0.0,))
BOTH = pytest.mark.parametrize("polarization", ["TE", "TM"])
EDGES = [0.1, 0.22, 0.41, 0.66]


def row(edges=EDGES, **changes):
    keys = {"x": [0, 0.8], "y": [0, 0.3], "material": "core", "min_feature": 0.04}
    return {"type": "pillars", **keys, "start": {"type": "edges", "edges": edges}, **changes}


def grating(**changes):
    """A change to None removes a key."""
    job = {
        "version": 1,
        "unit": "um",
        "wavelength": 0.5,
        "period": 0.8,
        "materials": {"core": {"index": 2.35}, "glass": {"index": 1.46}},
        "background": [{"material": "glass", "top": 0}, {"material": "air"}],
        "design": [row()],
        "source": {"type": "plane_wave", "angle": 10},
        **changes,
    }
    return {key: value for key, value in job.items() if value is not None}


def rectangles(edges, y=(0, 0.3), permittivity=CORE):
    return [(left, right, *y, permittivity) for left, right in zip(edges[::2], edges[1::2], strict=True)]


def fourier(rects, job, harmonics=40, stack=STACK):
    angle, tm = np.radians(job["source"].get("angle", 0)), job.get("polarization") == "TM"
    return periodic_fmm.solve(rects, job["period"], job["wavelength"], angle, tm, stack, harmonics)


def amplitude_error(case, truth):
    assert [(one["side"], one["order"]) for one in case["orders"]] == [(t["side"], t["order"]) for t in truth]
    pairs = [[np.real(t["amplitude"]), np.imag(t["amplitude"])] for t in truth]
    return relative_error([one["amplitude"] for one in case["orders"]], pairs)


def solved(folder, job, name="run"):
    result = run(folder, job, name=name)
    assert result["warnings"] == []
    return result["cases"][0]


def values(monitor, component):
    return np.array(monitor[component]) @ [1, 1j]


@pytest.mark.parametrize("name", ["periodic_te", "periodic_tm"])
def test_case_is_within_one_percent(name, tmp_path):
    job = load(CASES / f"{name}.json")
    case, truth = solved(tmp_path, job), load(CASES / f"{name}.expected.json")["cases"][0]["orders"]
    error = amplitude_error(case, [one | {"amplitude": complex(*one["amplitude"])} for one in truth])
    assert error < case["grid_error"] < 0.01
    assert case["scheme"] == "walls"
    assert case["power"]["total"] == pytest.approx(1, abs=1e-3)
    for found, expected in zip(case["orders"], truth, strict=True):
        assert found["efficiency"] == pytest.approx(expected["efficiency"], rel=0.01, abs=2e-4)
        sine = 1.46 * np.sin(np.radians(job["source"]["angle"])) + found["order"] * 0.5 / 1.3
        index = 1.46 if found["side"] == "below" else 1
        assert index * np.sin(np.radians(found["angle"])) == pytest.approx(sine)


@BOTH
def test_a_spectrum_crosses_rayleigh_anomalies(polarization, tmp_path):
    # Orders graze in the air at 0.4 and 0.8, and in the glass at 0.584 and 1.168.
    anomalies = [0.4, 0.584, 0.8, 1.168]
    near = [at * (1 + step) for at in anomalies for step in (-1e-3, -1e-6, 0, 1e-9, 1e-4)]
    wavelengths = ",".join(repr(float(one)) for one in [*near, *np.linspace(0.41, 1.2, 12)])
    job = grating(polarization=polarization, source={"type": "plane_wave"})
    colonnade(
        "sweep",
        save(tmp_path / "job.json", job),
        "-o",
        tmp_path / "out",
        "--vary",
        f"wavelength={wavelengths}",
    )
    with (tmp_path / "out/sweep.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert len(rows) == 32
    for found in rows:
        # The Fourier solver cannot take an order that grazes exactly.
        truth = fourier(rectangles(EDGES), job | {"wavelength": float(found["wavelength"]) * (1 + 1e-13)})
        for order in truth:
            efficiency = float(found[f"orders.{order['side']}.{order['order']}.efficiency"] or 0)
            assert efficiency == pytest.approx(order["efficiency"], abs=0.005)
        assert float(found["power.total"]) == pytest.approx(1, abs=0.002)


def test_a_wide_period_is_its_repeated_cell(tmp_path):
    cells = 25
    edges = [edge + 0.8 * cell for cell in range(cells) for edge in EDGES]
    wide = solved(tmp_path, grating(period=0.8 * cells, design=[row(edges, x=[0, 0.8 * cells])]))
    shared = [one | {"order": one["order"] // cells} for one in wide["orders"] if one["order"] % cells == 0]
    assert amplitude_error({"orders": shared}, fourier(rectangles(EDGES), grating())) < 0.01
    assert sum(one["efficiency"] for one in wide["orders"] if one["order"] % cells) < 1e-12


@BOTH
def test_shapes_wrap_round_the_cell_and_light_comes_from_above(polarization, tmp_path):
    shapes = [
        {"type": "rectangle", "x": [-2.55, -2.2], "y": [-0.3, 0], "material": "core"},
        {"type": "rectangle", "x": [-50, 50], "y": [-0.35, -0.3], "material": "core"},
    ]
    source = {"type": "plane_wave", "angle": 10, "from": "above"}
    background = [{"material": "air", "top": 0}, {"material": "glass"}]
    job = grating(polarization=polarization, shapes=shapes, design=None, source=source, background=background)
    case = solved(tmp_path, job)
    # Turned upside down, it is lit from below.
    turned = [one | {"side": "below" if one["side"] == "above" else "above"} for one in case["orders"]]
    turned.sort(key=lambda one: one["side"] == "above")
    truth = fourier([(0.65, 1.0, 0, 0.3, CORE), (0, 0.8, 0.3, 0.35, CORE)], job)
    assert amplitude_error({"orders": turned}, truth) < 0.01
    reflected = sum(one["efficiency"] for one in truth if one["side"] == "below")
    assert case["power"]["reflection"] == pytest.approx(reflected, abs=0.003)


@BOTH
def test_fields_are_the_orders_and_carry_the_power(polarization, tmp_path):
    far = [[0.3, 6], [-7.1, 5]]
    seam = [[x, y] for y in (0.3 - 1e-9, 0.3, -1e-9, 0) for x in (0.32, 0.53, 2.93)]
    monitors = {
        "far": {"type": "points", "at": far},
        "seam": {"type": "points", "at": seam},
        "map": {"type": "map", "x": [-1, 1], "y": [-1, 1]},
        "line": {"type": "line", "from": [-1, -1], "to": [1, 1]},
    } | {f"flux{y}": {"type": "flux", "from": [-1, y], "to": [-0.2, y]} for y in (-0.4, 0.17, 0.5)}
    job = grating(polarization=polarization, monitors=monitors, solver={"accuracy": 0.003, "verify": False})
    case, main = solved(tmp_path, job), "Ez" if polarization == "TE" else "Hz"
    k, (x, y), expected = 2 * np.pi / 0.5, np.transpose(far), 0
    for order in fourier(rectangles(EDGES), job):
        kx = k * 1.46 * np.sin(np.radians(10)) + 2 * np.pi * order["order"] / 0.8
        if order["side"] == "above":
            expected += order["amplitude"] * np.exp(1j * (kx * x + np.sqrt(k * k - kx * kx) * y))
    assert values(case["monitors"]["far"], main) == pytest.approx(expected, abs=0.005)
    inner_top, above, below, inner_foot = values(case["monitors"]["seam"], main).reshape(4, 3)
    assert inner_top == pytest.approx(above, abs=0.005)
    assert inner_foot == pytest.approx(below, abs=0.005)
    assert inner_top[2] == pytest.approx(inner_top[1] * np.exp(1j * k * 1.46 * np.sin(np.radians(10)) * 2.4))
    for y in (-0.4, 0.17, 0.5):
        assert case["monitors"][f"flux{y}"]["fraction"] == pytest.approx(case["power"]["up"], abs=0.005)


@BOTH
def test_a_metal_grating_on_a_mirror_balances(polarization, tmp_path):
    gold = (0.6 + 2.1j) ** 2
    materials = {"core": {"index": [0.6, 2.1]}}
    background = [{"material": "air", "top": 0.1}, {"material": "core"}]
    job = grating(polarization=polarization, materials=materials, background=background)
    case = solved(tmp_path, job | {"design": [row([0.2, 0.5], y=[0, 0.1])]})
    truth = fourier(rectangles([0.2, 0.5], (0, 0.1), gold), job, 120, ((1.0, gold), (0.1,)))
    assert amplitude_error(case, truth) < 0.01
    assert case["power"]["absorption"] == pytest.approx(1 - sum(t["efficiency"] for t in truth), abs=0.005)


def stairs(sides, y, count=40):
    cuts = np.linspace(*y, count + 1)
    return [(*sides((low + high) / 2), low, high, CORE) for low, high in zip(cuts, cuts[1:], strict=False)]


def bump(count=32):
    cuts = np.linspace(-0.16, 0.16, count + 1)
    cells = list(zip(cuts, cuts[1:], np.exp(-(((cuts[1:] + cuts[:-1]) / 2 / 0.04) ** 2) / 2), strict=False))
    return [(a, b, 0.2 + c, 0.2 + d, 1 + (CORE - 1) * f * g) for a, b, f in cells for c, d, g in cells]


def chord(y):
    return 0.15 * np.sqrt(1 - (y / 0.1 - 1) ** 2) * np.array([-1, 1])


SLICED = {
    "polygon": (
        {"vertices": [[0, 0], [0.7, 0], [0.6, 0.2]]},
        stairs(lambda y: (3 * y, 0.7 - y / 2), (0, 0.2)),
    ),
    "ellipse": ({"center": [0, 0.1], "radii": [0.15, 0.1]}, stairs(chord, (0, 0.2), 60)),
    "gaussian": ({"center": [0, 0.2], "sigma": 0.04}, bump()),
    "pixels": (
        {"x": [0, 0.4], "y": [0, 0.2], "file": "fills.csv"},
        [(0, 0.2, 0, 0.1, CORE), (0, 0.2, 0.1, 0.2, (1 + CORE) / 2), (0.2, 0.4, 0.1, 0.2, CORE)],
    ),
}


@pytest.mark.parametrize("kind", SLICED)
def test_other_shapes_are_sliced(kind, tmp_path):
    keys, rects = SLICED[kind]
    (tmp_path / "fills.csv").write_text("1,0.5\n0,1\n")
    job = grating(design=None, shapes=[{"type": kind, "material": "core", **keys}])
    assert amplitude_error(solved(tmp_path, job), fourier(rects, job, 15)) < 0.01


@BOTH
def test_a_slanted_row_is_sliced(polarization, tmp_path):
    job = grating(polarization=polarization, design=[row([0.5, 0.75], slant=12, y=[0, 0.2])])
    lean = np.tan(np.radians(12))
    truth = fourier(stairs(lambda y: (0.5 + lean * y, 0.75 + lean * y), (0, 0.2), 24), job, 25)
    assert amplitude_error(solved(tmp_path, job), truth) < 0.01


def test_a_tm_cylinder_is_its_series_solution(tmp_path):
    """Alone in a wide period, it sends into each order what it would scatter in that direction."""
    radius, period, index = 0.08, 20.25, 2.35
    shape = {"type": "ellipse", "center": [0, 0], "radii": [radius, radius], "material": "core"}
    job = grating(polarization="TM", period=period, shapes=[shape], design=None, background=None)
    orders = solved(tmp_path, job | {"source": {"type": "plane_wave"}, "solver": {"accuracy": 0.02}})[
        "orders"
    ]
    n, k = np.arange(-6, 7), 2 * np.pi / 0.5
    inner, size = (jv(n, index * k * radius), jvp(n, index * k * radius) / index), k * radius
    series = (inner[1] * jv(n, size) - inner[0] * jvp(n, size)) / (
        inner[0] * h1vp(n, size) - inner[1] * hankel1(n, size)
    )
    found, truth = [], []
    for order in (one for one in orders if one["order"] != 0 and abs(one["angle"]) < 60):
        angle = np.radians(order["angle"])
        turn = angle if order["side"] == "above" else np.pi - angle
        found.append(complex(*order["amplitude"]))
        truth.append(2 * np.sum(series * np.exp(1j * n * turn)) / (period * k * np.cos(angle)))
    # Its neighbours' light changes that by a little.
    assert np.linalg.norm(np.subtract(found, truth)) < 0.05 * np.linalg.norm(truth)


@BOTH
@pytest.mark.parametrize(
    "changes",
    [
        {"objective": {"type": "diffraction_order", "order": -1}},
        {
            "objective": {"type": "diffraction_order", "order": 0, "towards": "below"},
            "design": [row(slant=5)],
        },
        {"objective": {"type": "intensity", "at": [1.3, 0.2]}, "cases": [{}, {"edge_bias": 0.01}]},
        {
            "objective": {"type": "intensity", "at": [0.3, -0.1]},
            "design": [row(), row([0.3, 0.7], y=[0.3, 0.4])],
        },
    ],
    ids=["order", "slanted", "inside", "outside"],
)
def test_gradients_match_differences(changes, polarization, tmp_path):
    colonnade("check-gradient", save(tmp_path / "job.json", grating(polarization=polarization, **changes)))


def test_the_deflector_sends_nine_tenths_into_its_order(tmp_path):
    colonnade("run", ROOT / "configs/deflector_periodic.json", "-o", tmp_path)
    job, edges = load(tmp_path / "job.json"), load(tmp_path / "design.json")["regions"][0]["edges"]
    pillars = rectangles(edges, job["design"][0]["y"], 2.3**2)
    truth = fourier(pillars, job, stack=((1.45**2, 1.0), (0.0,)))
    (efficiency,) = (one["efficiency"] for one in truth if (one["side"], one["order"]) == ("above", 1))
    assert efficiency > 0.9
    assert load(tmp_path / "result.json")["verified"]["objective"] == pytest.approx(efficiency, abs=0.002)


def design_job(iterations, **changes):
    region = row(x=[-0.9, 0.9], start={"type": "edges", "edges": [-0.87, -0.1, 0.1, 0.87]}, grid_snap=0.001)
    objective, optimizer = (
        {"type": "diffraction_order", "order": 2},
        {"type": "adam", "iterations": iterations},
    )
    return grating(period=1.8, design=[region], objective=objective, optimizer=optimizer, **changes)


@pytest.mark.parametrize("symmetry", ["none", "mirror"])
def test_pillars_come_and_keep_the_least_feature_across_the_end(symmetry, tmp_path):
    result = run(tmp_path, design_job(60, symmetry=symmetry))
    edges = np.array(load(tmp_path / "run/design.json")["regions"][0]["edges"])
    assert len(edges) > 4 and result["objective"] > 2 * result["history"][0]
    end_gap = edges[0] + 1.8 - edges[-1]
    assert min(np.diff(edges)) > 0.04 - 1e-12 and (end_gap > 0.04 - 1e-12 or abs(end_gap) < 1e-12)
    assert symmetry == "none" or edges == pytest.approx(-edges[::-1])


def test_a_resumed_run_is_the_unbroken_one(tmp_path):
    run(tmp_path, design_job(40), name="whole")
    kill_at(12, "run", tmp_path / "whole.json", "-o", tmp_path / "parts")
    colonnade("resume", tmp_path / "parts")
    assert outcome(tmp_path / "parts") == outcome(tmp_path / "whole")


@needs_mpi
def test_ranks_give_one_process_s_result(tmp_path):
    alone = run(tmp_path, design_job(8))
    mpirun(2, "run", tmp_path / "run.json", "-o", tmp_path / "shared")
    assert outcome(tmp_path / "shared") == outcome(tmp_path / "run")
    assert load(tmp_path / "shared/result.json")["cases"][0]["orders"] == alone["cases"][0]["orders"]


@BOTH
@pytest.mark.parametrize("accuracy", [0.01, 0.001])
def test_a_weak_grating_at_grazing_is_right(accuracy, polarization, tmp_path):
    job = grating(polarization=polarization, wavelength=0.8, background=None, source={"type": "plane_wave"})
    job |= {"design": [row([0.1, 0.14], y=[0, 0.04])], "solver": {"accuracy": accuracy}}
    just_short = job | {"wavelength": 0.8 * (1 + 1e-13)}
    truth = fourier(rectangles([0.1, 0.14], (0, 0.04)), just_short, 80, ((1.0,), ()))
    assert amplitude_error(solved(tmp_path, job), truth) < accuracy


@pytest.mark.parametrize("period", [None, 0.3])
def test_a_bare_stack_gives_its_power(period, tmp_path):
    job = load(CASES / "bare_stack.json") | ({"period": period} if period else {})
    result = run(tmp_path, job)
    truth = load(CASES / "bare_stack.expected.json")["values"].values()
    assert [case["power"]["reflection"] for case in result["cases"]] == pytest.approx(list(truth), rel=0.01)
    assert [case["power"]["total"] for case in result["cases"]] == pytest.approx([1] * 5, abs=1e-3)
    assert result["warnings"] == []


def test_an_order_that_does_not_travel_is_zero_and_warned_of(tmp_path):
    result = run(tmp_path, grating(objective={"type": "diffraction_order", "order": 5}))
    assert result["objective"] == 0
    assert "order 5 does not travel above" in result["warnings"][0]


TENSOR = {"core": {"permittivity": {"xx": 4, "yy": 5, "zz": 4, "xy": 0.5}}, "glass": {"index": 1.46}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"source": {"type": "dipole", "at": [0, 1]}}, ["source.type", "plane_wave"]),
        (
            {"cases": [{"objective": {"type": "strehl", "focus": [0, 2]}}]},
            ["cases[0].objective.type", "period"],
        ),
        ({"monitors": {"far": {"type": "far_field"}}}, ["monitors.far.type", "orders"]),
        ({"solver": {"scheme": "grid"}}, ["solver.scheme", "period"]),
        ({"solver": {"resolution": 30}}, ["solver.resolution", "period"]),
        ({"solver": {"verify": 30}}, ["solver.verify", "period"]),
        ({"period": 0.7}, ["design[0].x", "wider than the period"]),
        ({"period": 8e5}, ["period", "unit"]),
        ({"design": [row([0.01, 0.2, 0.6, 0.79])]}, ["edges", "next period", "min_feature"]),
        ({"materials": TENSOR, "polarization": "TM"}, ["design[0]", "tensor"]),
        ({"period": None, "objective": {"type": "diffraction_order", "order": 0}}, ['no "period"']),
    ],
)
def test_what_has_no_meaning_is_refused(changes, words, tmp_path):
    message = colonnade("check", save(tmp_path / "bad.json", grating(**changes)), code=2).stderr
    assert all(word in message for word in ["bad.json", *words]), message
