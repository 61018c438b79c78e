"""Whatever the geometry and the optimizer, a run delivers the best design that it met, in balance."""

import itertools
import json
import random

import pytest

import colonnade
from support import lens, pillars

OPTIMIZERS = [
    {"type": "auto"},
    {"type": "auto", "starts": 2},
    {"type": "adam"},
    {"type": "gradient_ascent"},
    *({"type": "nlopt", "algorithm": name} for name in ("LD_LBFGS", "LD_MMA", "LD_CCSAQ")),
]
SHARES = ("up", "down", "absorption", "guided", "guided_left", "guided_right")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def small_job(geometry, draw):
    start = {"type": "periodic", "pitch": draw.uniform(0.2, 0.4), "fill": draw.uniform(0.3, 0.6)}
    row = pillars(0.7, y=[0, draw.uniform(0.2, 0.45)], min_feature=0.04, start=start)
    job = lens(design=[row], materials={"nitride": {"index": draw.uniform(1.7, 2.6)}}, solver={})
    job |= {"polarization": draw.choice(["TE", "TM"]), "objective": {"type": "intensity", "at": [0, 1.2]}}
    if geometry == "grid":
        job |= {"polarization": "TE", "solver": {"scheme": "grid"}}
    if geometry == "periodic":
        orders = [{"objective": {"type": "diffraction_order", "order": order}} for order in (-1, 0, 2)]
        job |= {"period": 1.4, "cases": orders, "combine": "worst"}
    if geometry == "round":
        job |= {"geometry": "axisymmetric", "design": [row | {"x": [0, 0.7]}]}
        del job["polarization"]
    return job


def true_score(job, edges):
    """From a simulation of its own, which is finer than any solve of the run."""
    row = job["design"][0] | {"min_feature": 1e-3, "start": {"type": "edges", "edges": edges}}
    return colonnade.run(job | {"design": [row], "solver": {"accuracy": 2e-3, "verify": False}}).objective


@pytest.mark.parametrize(
    "seed, geometry, optimizer",
    [
        pytest.param(seed, *pair, id=" ".join(map(str, [pair[0], *pair[1].values()])))
        for seed, pair in enumerate(itertools.product(["walls", "grid", "periodic", "round"], OPTIMIZERS))
    ],
)
def test_the_delivered_design_is_the_best_that_was_met(seed, geometry, optimizer, tmp_path):
    job, leaders = small_job(geometry, random.Random(seed)), {}

    def watch(progress):
        design = json.loads((tmp_path / "design.json").read_text())
        leaders[progress.resolution] = design["regions"][0]["edges"]

    result = colonnade.run(job | {"optimizer": optimizer | {"iterations": 24}}, tmp_path, on_progress=watch)
    summary = result.summary
    history = list(zip(summary["history_resolution"], summary["history"], strict=True))
    # A solve in the loop is a loose one.
    assert result.objective >= 0.997 * max(value for level, value in history if level == history[-1][0])
    assert result.objective >= summary["start_objective"]
    delivered = tuple(result.design[0])
    scores = {edges: true_score(job, edges) for edges in {delivered, *map(tuple, leaders.values())}}
    assert scores[delivered] >= 0.99 * max(scores.values())
    for case in summary["cases"]:
        assert all(-0.01 <= case["power"].get(key, 0) <= 1.01 for key in SHARES)
        assert case["power"].get("total", 1) == pytest.approx(1, abs=0.01)


def test_a_splitter_keeps_its_peak_when_a_later_stage_walks_downhill(tmp_path):
    row = pillars(1.25, y=[0, 0.6], min_feature=0.06, start={"type": "random"})
    cases = [{"objective": {"type": "diffraction_order", "order": order}} for order in range(-2, 3)]
    job = lens(design=[row], materials={"nitride": {"index": 2.4}}, period=2.5, cases=cases, combine="worst")
    job |= {"objective": cases[0]["objective"], "solver": {}, "optimizer": {"type": "adam", "iterations": 60}}
    result = colonnade.run(job)
    assert result.objective >= 0.98 * max(result.history)
