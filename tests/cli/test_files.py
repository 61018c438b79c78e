"""A job means the same however its files are saved, in whatever unit, and wherever it stands."""

import json

import pytest
from driver import ENVIRONMENT, colonnade, lens, load, region, run, save, simulation

FILES = {
    "füllung.csv": "Füllung in µm\na;b\n\n1;0,5\n0,25;1\n",
    "field.txt": "x\tre\tim\n" + "".join(f"{i / 8}\t{1 - abs(i) / 24}\t{i / 100}\n" for i in range(-24, 25)),
    "nitride.yml": "# 20 °C\nDATA:\n  - type: tabulated n\n    data: |\n      0.4 2.1\n      0.6 1.9\n",
    "old.json": '{"version": 1,\n"unit": "µm", "regions": [{"type": "pillars", "edges": [-1, -0.7, 0, 1]}]}',
    "job.json": "// Résumé\n"
    + json.dumps(
        simulation(
            unit="µm",
            materials={"nitride": {"file": "nitride.yml"}},
            shapes=[
                {"type": "pixels", "file": "füllung.csv", "x": [-2, 2], "y": [-0.1, 0], "material": "nitride"}
            ],
            design=[region(start={"type": "file", "file": "old.json"})],
            source={"type": "samples", "file": "field.txt", "y": -0.5},
        ),
        ensure_ascii=False,
        indent=1,
    ),
}


def run_saved(folder, encoding, line_end):
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_bytes(text.replace("\n", line_end).encode(encoding))
    colonnade("run", folder / "job.json", "-o", folder / "ré sultat", env={**ENVIRONMENT, "LC_ALL": "de_DE"})
    return load(folder / "ré sultat/result.json")["cases"]


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")],
)
def test_any_encoding_gives_the_clean_result(encoding, line_end, tmp_path):
    assert run_saved(tmp_path / "à b", encoding, line_end) == run_saved(tmp_path / "clean", "utf-8", "\n")


def test_named_values_ignore_case(tmp_path):
    shouted = lens(
        unit="UM",
        polarization="te",
        design=[region(type="Pillars", material="Nitride", start={"type": "LENS"})],
        source={"type": "Plane_Wave", "from": "Below"},
        objective={"type": "Strehl", "focus": [0, 2.5]},
        optimizer={"type": "ADAM", "iterations": 6.0},
    )
    assert run(tmp_path, shouted, name="shouted")["history"] == run(tmp_path, lens())["history"]
    assert load(tmp_path / "shouted/job.json") == load(tmp_path / "run/job.json")


def placed(unit, scale, x=0.0, y=0.0):
    def along(origin, *values):
        return [(origin + value) * scale for value in values]

    edges = {"type": "edges", "edges": along(x, -1.9, -1.5, -0.83, -0.6, 0.1, 0.37, 1.2, 1.9)}
    return simulation(
        unit=unit,
        wavelength=0.5 * scale,
        shapes=[{"type": "rectangle", "x": along(x, -2, 2), "y": along(y, -0.1, 0), "material": "nitride"}],
        design=[region(x=along(x, -2, 2), y=along(y, 0, 0.5), min_feature=0.02 * scale, start=edges)],
        objective={"type": "strehl", "focus": along(x, 0.3) + along(y, 2.5)},
        monitors=None,
        solver={"resolution": 40, "tolerance": 1e-7, "verify": False},
    )


@pytest.mark.parametrize(
    ("job", "tolerance"),
    [(placed("nm", 1e3), 1e-5), (placed("mm", 1e-3), 1e-5), (placed("um", 1, 1234.567, -89.012), 5e-3)],
)
def test_the_objective_is_the_same_in_any_unit_and_place(job, tolerance, tmp_path):
    plain = run(tmp_path, placed("um", 1), name="plain")["objective"]
    assert run(tmp_path, job)["objective"] == pytest.approx(plain, rel=tolerance)


def test_a_design_starts_a_job_in_another_unit(tmp_path):
    first = run(tmp_path, placed("um", 1), name="first")["objective"]
    job = placed("nm", 1e3)
    job["design"][0]["start"] = {"type": "file", "file": "first/design.json"}
    assert run(tmp_path, job)["objective"] == pytest.approx(first, rel=1e-5)


def test_names_stay_text(tmp_path):
    name = "../../escape\x1b[2J\u202e"
    home = tmp_path / "a/b"
    home.mkdir(parents=True)
    result = run(home, simulation(monitors={name: {"type": "line", "from": [0, 1], "to": [1, 1]}}))
    assert list(result["cases"][0]["monitors"]) == [name]
    assert not list(tmp_path.rglob("*escape*"))
    message = colonnade("check", save(home / "bad.json", lens(**{name: 1})), code=2).stderr
    assert "escape" in message and "\x1b" not in message and "\u202e" not in message
