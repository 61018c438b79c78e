"""Sums, unpolarized light and tapered pillars, from Python."""

import json

import numpy as np
import pytest

import colonnade
from colonnade._folder import read_folder
from support import lens, pillars, program, write_run

COAT = {"material": "nitride", "thickness": 0.02}


class Lobe(colonnade.Objective):
    def measurements(self, context):
        return [colonnade.FarField(20)]

    def score(self, context, amplitudes):
        return abs(amplitudes[0]) ** 2, amplitudes.conj()


def test_a_python_objective_is_a_term_of_a_sum(tmp_path):
    """Over a narrow range, the far field's share is its density times the range."""
    narrow = {"type": "far_field", "angles": [19.99, 20.01]}
    terms = [{"objective": Lobe()}, {"weight": -1.5 / np.radians(0.02), "objective": narrow}]
    cases = [{"objective": Lobe()}, {"objective": {"type": "sum", "terms": terms}}]
    job = lens(design=[pillars(1.5)], cases=cases, polarization="unpolarized", solver={"verify": False})
    colonnade.run(job, tmp_path)
    values = [case["objective"] for case in json.loads((tmp_path / "result.json").read_text())["cases"]]
    assert values[2:] == pytest.approx([values[0] / 2, values[1] / 2], rel=1e-3)


def test_the_report_and_the_layout_know_of_taper_coat_and_unpolarized_light(tmp_path):
    job = lens(
        design=[pillars(0.5, taper=2, coat=COAT)], polarization="unpolarized", solver={"verify": False}
    )
    result = colonnade.run(job | {"objective": {"type": "far_field", "angles": [10, 30]}}, tmp_path / "run")
    assert "TE" in result._repr_html_() and "TM" in result._repr_html_()
    assert len(result.plot("cross-section").axes[0].collections[0].get_paths()) == 1 + 2 * 5
    assert "0.03492 um narrower" in program("export", tmp_path / "run", "-o", tmp_path / "mask.gds").stderr


@pytest.mark.parametrize(("material", "growth"), [("nitride", 1), ("air", -1)])
def test_a_coat_is_drawn_parallel_to_the_wall(material, growth, tmp_path):
    row = pillars(1, taper=-30, coat=COAT, material=material)
    run = read_folder(write_run(tmp_path, lens(design=[row]), [[-0.2, 0.2]]))
    film, *solids = (outline for _, outline in run.regions[0].parts(run, -1, 1))
    raised, bare = solids[::growth]
    normal = np.array([np.cos(np.radians(30)), -np.sin(np.radians(30))])
    assert (raised[1:3] - bare[1:3]) @ normal == pytest.approx([growth * 0.02] * 2)
    assert film[:, 1].min() == (0 if growth > 0 else 0.5)
