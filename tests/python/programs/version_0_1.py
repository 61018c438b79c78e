"""A user's program for release 0.1. It uses each public name of that release, and is never edited."""

import numpy as np

import colonnade

job = {
    "version": 1,
    "unit": "um",
    "wavelength": 0.5,
    "polarization": "TE",
    "materials": {"nitride": {"index": 2.0}},
    "design": [
        {
            "type": "pillars",
            "x": [-1.5, 1.5],
            "y": [0, 0.5],
            "material": "nitride",
            "min_feature": 0.02,
            "start": {"type": "lens"},
        }
    ],
    "source": {"type": "plane_wave"},
    "objective": {"type": "strehl", "focus": [0, 2]},
    "optimizer": {"type": "adam", "iterations": 3},
    "solver": {"resolution": 20},
    "monitors": {"plane": {"type": "line", "from": [-1, 2], "to": [1, 2]}},
}

steps: list[colonnade.Progress] = []
result = colonnade.run(job, "lens", overwrite=True, objectives=None, plugins=(), on_progress=steps.append)
assert isinstance(result, colonnade.Result) and result.status == "finished"
assert [(step.iteration, step.iterations, step.resolution) for step in steps] == [
    (n, 3, 20) for n in (1, 2, 3)
]
assert all(step.best >= step.objective and step.seconds > 0 for step in steps)
assert result.history.tolist() == [step.objective for step in steps]
assert 0.3 < result.objective < 1 and abs(result.verified - result.objective) < 0.05
assert result.job["unit"] == "um" and result.folder.samefile("lens")
assert result.summary["cases"][0]["power"]["transmission"] > result.summary["cases"][0]["power"]["reflection"]
assert np.diff(result.design[0]).min() > 0.0199

plane = result.monitor("plane", case=0)
assert isinstance(plane, colonnade.Fields) and abs(plane["x"][abs(plane["Ez"]).argmax()]) < 0.1
assert isinstance(result.view("near_field", case=0).attributes, dict)

assert len(colonnade.resume("lens", iterations=4).history) == len(colonnade.load("lens").history) == 4
assert (
    colonnade.export(result, "lens.gds", length=10, database_unit=1, cell="LENS", layer=2).stat().st_size > 0
)
assert colonnade.report("lens").is_file()

problem = colonnade.Problem(job, objectives=None, plugins=())
value, gradient = problem.value_and_gradient(problem.start)
bounds = problem.bounds(problem.start)
x = problem.project(np.clip(problem.start + 1e-3 * np.sign(gradient), bounds[:, 0], bounds[:, 1]))
assert problem.value(x) > value and problem.edges(x)[0].shape == x.shape
problem.write_design(x, "found.json")
colonnade.Problem(job | {"design": [job["design"][0] | {"start": {"type": "file", "file": "found.json"}}]})


class Mixed(colonnade.Objective):
    focus = (0, 2)

    def measurements(self, context: colonnade.Context) -> list[colonnade.Measurement]:
        assert (context.wavelength, context.polarization, context.index((0, 2))) == (0.5, "TE", 1)
        assert tuple(context.aperture) == (-1.5, 1.5) and context.aperture_power > 0
        assert context.heights[1] == 0.5
        return [
            colonnade.PointField((0.5, 2), "Ez"),
            colonnade.BeamOverlap((0, 2), 1, angle=5, towards="above"),
            colonnade.FarField(20),
        ]

    def score(self, context, amplitudes):
        return np.sum(abs(amplitudes) ** 2), amplitudes.conj()


mixed = job | {"objective": Mixed(), "solver": {"resolution": 16, "verify": False}}
check = colonnade.Problem(mixed).check_gradient()
assert isinstance(check, colonnade.GradientCheck) and check.passed and check.error < check.threshold
colonnade.run(mixed, "mixed")
assert len(colonnade.resume("mixed", 4, objectives={"Mixed": Mixed()}).history) == 4
assert colonnade.ModeAmplitude(order=0, towards="right").order == 0

try:
    colonnade.run(job | {"wavelength": -1})
except colonnade.InputError as error:
    assert isinstance(error, colonnade.Error) and not isinstance(error, colonnade.RunError)
else:
    raise AssertionError("a negative wavelength was accepted")
print("Colonnade", colonnade.__version__)
