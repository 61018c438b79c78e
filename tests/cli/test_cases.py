"""Accuracy at the default settings, against the independent solver, and what a run says of its own error."""

import pytest
from driver import ROOT, load, relative_error, run, simulation

CASES = sorted(file for file in (ROOT / "tests/cases").glob("*.json") if ".expected" not in file.name)


def errors(result, expected):
    for found, truth in zip(result["cases"], expected["cases"], strict=True):
        if "objective" in truth:
            yield abs(found["objective"] / truth["objective"] - 1)
        for name, components in truth.get("monitors", {}).items():
            for component, values in components.items():
                yield relative_error(found["monitors"][name][component], values)


@pytest.mark.parametrize(
    "solver, scheme, limit",
    [({}, "walls", 0.01), ({"accuracy": 0.001}, "walls", 0.001), ({"scheme": "grid"}, "grid", 0.01)],
    ids=["default", "accurate", "grid"],
)
@pytest.mark.parametrize("job", CASES, ids=lambda file: file.stem)
def test_case_is_as_accurate_as_asked(job, solver, scheme, limit, tmp_path):
    keys = load(job)
    # A case's own `solver` is what the grid needs for it.
    result = run(
        tmp_path, {**keys, "solver": keys.get("solver", {}) | solver if scheme == "grid" else solver}
    )
    assert {case["scheme"] for case in result["cases"]} == {scheme}
    assert max(errors(result, load(job.with_suffix(".expected.json")))) < limit
    assert result["warnings"] == []


@pytest.mark.parametrize("solver", [{"resolution": 18}, {"resolution": 18, "verify": 30}])
def test_a_coarse_grid_estimates_its_error_and_warns(solver, tmp_path):
    job = ROOT / "tests/cases/te_pillars.json"
    result = run(tmp_path, {**load(job), "solver": solver})
    error = max(errors(result, load(job.with_suffix(".expected.json"))))
    assert result["resolution"] == 18
    assert error / 3 < result["cases"][0]["grid_error"] < 3 * error
    assert any("not accurate to 1%" in text for text in result["warnings"])


def test_a_resonance_is_refined_until_it_is_right(tmp_path):
    disc = {"type": "ellipse", "center": [0, 0], "radii": [0.28, 0.28], "material": "nitride"}
    job = simulation(
        materials={"nitride": {"index": 3.5}}, shapes=[disc], design=None, objective=None, solver=None
    )
    result = run(tmp_path, job)
    finer = {"resolution": 2 * result["resolution"], "verify": False}
    truth = run(tmp_path, {**job, "solver": finer}, name="finer")
    fields = [found["cases"][0]["monitors"]["probe"]["Ez"] for found in (result, truth)]
    assert relative_error(*fields) < 0.01
    assert result["warnings"] == []


@pytest.mark.parametrize("scheme", ["walls", "grid"])
@pytest.mark.parametrize("design", [None, "empty"])
def test_nothing_scatters_nothing(design, scheme, tmp_path):
    job = simulation(shapes=None, objective=None, solver={"scheme": scheme})
    job["design"][0]["start"] = {"type": "edges", "edges": []}
    if design is None:
        del job["design"]
    job["monitors"]["probe"]["at"] = [[0.3, 1.0], [0, 1.125]]
    found = run(tmp_path, job)["cases"][0]["monitors"]["probe"]["Ez"]
    assert relative_error(found, [[1, 0], [0, 1]]) < 1e-9
