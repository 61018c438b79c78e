"""Objectives that combine, against the monitors, the reference solver and closed forms."""

import numpy as np
import pytest
from driver import colonnade, lens, region, run, save

EDGES = [-0.9, -0.7, -0.45, -0.1, 0.2, 0.32, 0.6, 0.95]
MATERIALS = {"nitride": {"index": 2.0}, "glass": {"index": 1.45}, "gold": {"index": [0.5, 10]}}
ON_GLASS = [{"material": "glass", "top": 0}, {"material": "air"}]
GUIDE = [{"material": "glass", "top": -0.15}, {"material": "nitride", "top": 0}, {"material": "air"}]
SOLVERS = {"walls": {"scheme": "walls", "verify": False}, "grid": {"resolution": 24, "verify": False}}
BEAM = {"type": "gaussian_beam", "center": [0.1, 0], "waist": 0.7, "angle": 12}
DIPOLE = {"type": "dipole", "at": [0.05, 0.12], "angle": 60}
PROFILE = {"type": "intensity_profile", "from": [-1, 1.5], "to": [1, 1.5], "target": [0, 2, 2, 1, 3]}
both_solvers = pytest.mark.parametrize("scheme", SOLVERS)


def far_field(low, high):
    return {"type": "far_field", "angles": [low, high]}


def device(scheme="walls", **changes):
    row = region(x=[-1, 1], y=[0, 0.3], start={"type": "edges", "edges": EDGES})
    keys = {
        "materials": MATERIALS,
        "background": ON_GLASS,
        "shapes": None,
        "design": [row],
        "optimizer": None,
    }
    return lens(**{**keys, "polarization": "unpolarized", "solver": SOLVERS[scheme], **changes})


def scored(folder, objectives, **changes):
    """The TE and the TM result for each objective."""
    cases = run(folder, device(cases=[{"objective": one} for one in objectives], **changes))["cases"]
    return list(zip(cases[::2], cases[1::2], strict=True))


@both_solvers
@pytest.mark.parametrize(
    "source",
    [BEAM, {"type": "plane_wave", "angle": 20}, {"type": "plane_wave", "from": "above"}, DIPOLE],
    ids=["beam", "wave", "wave-above", "dipole"],
)
def test_the_far_field_of_a_half_space_is_its_share_in_the_power_balance(source, scheme, tmp_path):
    ranges = [far_field(-90, 90), far_field(90, 270), far_field(-250, 31), far_field(31, 110)]
    for up, down, most, rest in zip(*scored(tmp_path, ranges, scheme=scheme, source=source), strict=True):
        assert up["objective"] == pytest.approx(up["power"]["up"], abs=5e-4)
        assert down["objective"] == pytest.approx(down["power"]["down"], abs=5e-4)
        assert most["objective"] + rest["objective"] == pytest.approx(
            up["objective"] + down["objective"], abs=1e-4
        )


def test_the_far_field_in_a_crystal_is_its_share_in_the_power_balance(tmp_path):
    materials = MATERIALS | {"glass": {"permittivity": {"xx": 2.6, "yy": 2.1, "zz": 2.3}}}
    source = {"type": "plane_wave", "from": "above", "angle": 25}
    for case in scored(tmp_path, [far_field(90, 270)], materials=materials, source=source)[0]:
        assert case["objective"] == pytest.approx(case["power"]["down"], abs=5e-4)


@both_solvers
def test_the_purcell_objective_is_the_figure_of_the_power_balance(scheme, tmp_path):
    for case in scored(tmp_path, [{"type": "purcell"}], scheme=scheme, source=DIPOLE)[0]:
        assert case["objective"] == pytest.approx(case["power"]["purcell"], rel=1e-3)


def test_the_narrow_peaks_of_a_cavity_are_resolved(tmp_path):
    layers = [("nitride", -0.25), ("air", 0), ("glass", 0.45), ("air", 0.7)]
    background = [*({"material": name, "top": top} for name, top in layers), {"material": "nitride"}]
    job = device(background=background, source=DIPOLE, objective=far_field(-180, 180), polarization="TE")
    job["design"][0] |= {"material": "glass", "y": [0.1, 0.2]}
    case = run(tmp_path, job)["cases"][0]
    assert case["objective"] == pytest.approx(case["power"]["up"] + case["power"]["down"], abs=2e-3)


@pytest.mark.parametrize("oxide", [0.17, 0.25, 0.4, 0.6])
@pytest.mark.parametrize(
    "source", [{"type": "guided_mode"}, {**DIPOLE, "at": [0, -0.1]}], ids=["mode", "dipole"]
)
def test_what_a_leaky_mode_carries_past_the_device_is_not_far_field(source, oxide, tmp_path):
    background = [{"material": "nitride", "top": -0.15 - oxide}, *GUIDE]
    for case in scored(tmp_path, [far_field(90, 270)], background=background, source=source)[0]:
        assert case["objective"] == pytest.approx(case["power"]["down"], abs=2e-3)


def test_a_dipole_in_free_space_has_the_textbook_pattern(tmp_path):
    row = region(material="air", x=[-1, 1], y=[0, 0.3], start={"type": "edges", "edges": [0.5, 0.6]})
    source = {"type": "dipole", "at": [0, 0.1]}
    cone, purcell = scored(
        tmp_path, [far_field(0, 45), {"type": "purcell"}], background=None, design=[row], source=source
    )
    assert [case["objective"] for case in cone] == pytest.approx([1 / 8, 1 / 8 + 1 / (4 * np.pi)], rel=5e-3)
    assert [case["objective"] for case in purcell] == pytest.approx([1, 1], rel=5e-3)


def test_the_far_field_of_a_grating_is_the_orders_in_the_range(tmp_path):
    for case in scored(tmp_path, [far_field(10, 170)], period=2.0, objective=None)[0]:
        within = [order["efficiency"] for order in case["orders"] if order["angle"] >= 10]
        assert len(within) > 4 and case["objective"] == pytest.approx(sum(within), rel=1e-9)


@both_solvers
def test_a_profile_is_the_overlap_of_the_moduli(scheme, tmp_path):
    x = np.linspace(-1, 1, 201)
    monitors = {"line": {"type": "points", "at": [[place, 1.5] for place in x]}}
    target = np.interp(x, np.linspace(-1, 1, 5), PROFILE["target"])
    for case in scored(tmp_path, [PROFILE], scheme=scheme, source=BEAM, monitors=monitors)[0]:
        line = case["monitors"]["line"]
        intensity = sum(np.square(line[name]).sum(axis=1) for name in ("Ex", "Ey", "Ez") if name in line)
        overlap, norm = (0.005 * (y[1:] + y[:-1]).sum() for y in (np.sqrt(intensity * target), target))
        assert case["objective"] == pytest.approx(overlap**2 / norm / case["power"]["incident"], rel=0.03)


@both_solvers
def test_a_sum_can_penalize_a_couplers_reflection(scheme, tmp_path):
    back = {"type": "mode_overlap", "towards": "left"}
    inner = {"type": "sum", "terms": [{"weight": -2, "objective": back}]}
    total = {"type": "sum", "terms": [{"objective": far_field(-30, 10)}, {"weight": 3, "objective": inner}]}
    objectives = [back, far_field(-30, 10), total]
    results = scored(tmp_path, objectives, scheme=scheme, background=GUIDE, source={"type": "guided_mode"})
    for reflected, up, both in zip(*results, strict=True):
        assert reflected["objective"] == pytest.approx(reflected["power"]["reflection"], rel=1e-3)
        assert both["objective"] == pytest.approx(up["objective"] - 6 * reflected["objective"], abs=1e-4)


def test_a_constraint_measures_what_an_objective_does(tmp_path):
    limits = [{"objective": far_field(-40, 40), "at_least": 0}]
    for case in run(tmp_path, device(source=DIPOLE, objective=far_field(-40, 40), constraints=limits))[
        "cases"
    ]:
        assert case["constraints"] == pytest.approx([case["objective"]])


def test_unpolarized_light_is_half_te_and_half_tm(tmp_path):
    te, tm = (run(tmp_path, device(polarization=name), name=name)["objective"] for name in ("TE", "TM"))
    assert run(tmp_path, device(combine="worst"), name="worst")["objective"] == pytest.approx(min(te, tm))
    mixed = run(tmp_path, device(cases=[{"weight": 2}, {"polarization": "TM"}]))
    assert [case["polarization"] for case in mixed["cases"]] == ["TE", "TM", "TM"]
    assert mixed["objective"] == pytest.approx((te + 2 * tm) / 3) and mixed["warnings"] == []


@both_solvers
@pytest.mark.parametrize("source", [{"type": "plane_wave"}, DIPOLE], ids=["wave", "dipole"])
def test_their_gradients_are_right(source, scheme, tmp_path):
    objectives = [far_field(-5, 30), PROFILE] + [{"type": "purcell"}] * (source == DIPOLE)
    terms = [{"weight": (-1) ** i, "objective": one} for i, one in enumerate(objectives)]
    job = device(
        scheme,
        source=source,
        polarization="TM" if source == DIPOLE else "TE",
        objective={"type": "sum", "terms": terms},
    )
    assert "agrees" in colonnade("check-gradient", save(tmp_path / "job.json", job)).stdout


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"objective": far_field(30, 10)}, "objective.angles is [30,10]"),
        ({"objective": far_field(-200, 200)}, "one turn"),
        ({"objective": {**far_field(0, 9), "angle": 1}}, 'unknown key "angle"'),
        ({"objective": {**PROFILE, "target": [0, 0]}}, "objective.target"),
        ({"objective": {**PROFILE, "to": [1e4, 2]}}, "limit is 20000"),
        ({"objective": {"type": "purcell"}}, "no dipole"),
        ({"constraints": [{"objective": {"type": "purcell"}, "at_least": 2}]}, "constraints[0]: "),
        ({"objective": {"type": "sum", "terms": []}}, "at least 1 entry"),
        ({"objective": {"type": "sum", "terms": [{"objective": PROFILE, "wieght": 2}]}}, 'mean "weight"'),
        (
            {"objective": {"type": "sum", "terms": [{"objective": {"type": "strehl"}}]}},
            '"focus" is missing in objective.terms[0].objective',
        ),
        (
            {
                "objective": far_field(100, 200),
                "background": [{"material": "gold", "top": 0}, {"material": "air"}],
                "source": {"type": "plane_wave", "from": "above"},
            },
            "into a metal",
        ),
    ],
)
def test_a_bad_objective_is_refused(changes, words, tmp_path):
    assert words in colonnade("check", save(tmp_path / "job.json", device(**changes)), code=2).stderr


@pytest.mark.parametrize(
    "source", [{"type": "plane_wave", "from": "above"}, {"type": "dipole", "at": [0, 0.5], "angle": 90}]
)
def test_a_round_far_field_into_a_metal_is_refused(source, tmp_path):
    job = device(
        geometry="axisymmetric",
        polarization=None,
        solver=None,
        background=[{"material": "gold", "top": 0}, {"material": "air"}],
        design=[region(x=[0, 1], y=[0, 0.3], start={"type": "random"})],
        source=source,
        objective=far_field(100, 200),
    )
    assert "into a metal" in colonnade("check", save(tmp_path / "job.json", job), code=2).stderr


def test_a_round_dipoles_far_field_in_the_substrate_is_its_share_in_the_power_balance(tmp_path):
    job = device(
        geometry="axisymmetric",
        polarization=None,
        solver={"verify": False},
        design=[region(x=[0, 1], y=[0, 0.3], start={"type": "edges", "edges": [0.2, 0.4, 0.7, 0.9]})],
        source={"type": "dipole", "at": [0, 0.4], "angle": 90},
        objective=far_field(90, 180),
    )
    (case,) = run(tmp_path, job)["cases"]
    assert case["objective"] == pytest.approx(case["power"]["down"], rel=2e-3)


@both_solvers
def test_the_mirror_changes_no_figure_of_a_dipole(scheme, tmp_path):
    row = region(x=[-1, 1], y=[0, 0.3], start={"type": "edges", "edges": [-0.8, -0.5, -0.2, 0.2, 0.5, 0.8]})
    objective = {
        "type": "sum",
        "terms": [{"objective": far_field(5, 50)}, {"objective": {"type": "purcell"}}],
    }
    job = device(scheme, design=[row], source={"type": "dipole", "at": [0, 0.12]}, objective=objective)
    whole, half = (run(tmp_path, job | {"symmetry": name}, name=name) for name in ("none", "mirror"))
    assert half["objective"] == pytest.approx(whole["objective"], rel=1e-3)
