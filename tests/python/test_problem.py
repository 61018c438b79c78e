"""The user's own optimizer, and the user's own objective."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize

import colonnade
from support import adam, lens, pillars


class Brightness(colonnade.Objective):
    focus = (0, 2)

    def measurements(self, context):
        return [colonnade.PointField(self.focus)]

    def score(self, context, amplitudes):
        return abs(amplitudes[0]) ** 2, amplitudes.conj()


class Mixture(colonnade.Objective):
    """Not a sum of powers, so that a wrong phase in any derivative shows."""

    def measurements(self, context):
        self.context = context
        assert (context.wavelength, context.polarization, context.index((0, 1))) == (0.5, "TE", 1)
        return [
            colonnade.PointField((0.3, 2), "Hx"),
            colonnade.FarField(20),
            colonnade.BeamOverlap((0, 2), 1),
        ]

    def score(self, context, amplitudes):
        a, b, c = amplitudes
        return (a * b).real + abs(c) ** 2, [b / 2, a / 2, c.conjugate()]


def test_lbfgsb_improves_a_design_that_a_run_then_confirms(tmp_path):
    problem = colonnade.Problem(lens())

    def loss(x):
        value, gradient = problem.value_and_gradient(x)
        return -value, -gradient

    found = scipy.optimize.minimize(
        loss, problem.start, jac=True, method="L-BFGS-B", bounds=problem.bounds(), options={"maxiter": 8}
    )
    assert -found.fun > problem.value(problem.start) + 0.05
    problem.write_design(found.x, tmp_path / "found.json")
    again = colonnade.run(
        lens(design=[pillars(1.5, start={"type": "file", "file": tmp_path / "found.json"})])
    )
    assert again.objective == pytest.approx(-found.fun, abs=2e-3)


def test_threads_may_share_a_problem():
    problem = colonnade.Problem(lens())
    with ThreadPoolExecutor(3) as pool:
        assert np.ptp(list(pool.map(problem.value, [problem.start] * 3))) < 1e-3


def test_variables_are_checked_and_projected():
    problem = colonnade.Problem(lens())
    for bad in (problem.start[1:], problem.start * np.nan, [problem.start], problem.start[::-1]):
        with pytest.raises(colonnade.InputError):
            problem.value_and_gradient(bad)
    assert np.diff(problem.edges(problem.project(problem.start[::-1]))[0]).min() >= 0.02 - 1e-12


def test_a_python_objective_equals_the_built_in_one():
    ours = colonnade.Problem(lens(objective=Brightness()))
    theirs = colonnade.Problem(lens(objective={"type": "intensity", "at": [0, 2]}))
    for mine, built_in in zip(
        ours.value_and_gradient(ours.start), theirs.value_and_gradient(ours.start), strict=True
    ):
        assert mine == pytest.approx(built_in, rel=1e-6)


def test_an_orders_amplitude_has_its_efficiency_and_its_phase(tmp_path):
    class Projection(colonnade.Objective):
        def measurements(self, context):
            return [colonnade.OrderAmplitude(-1, "above"), colonnade.OrderAmplitude(9, "below")]

        def score(self, context, amplitudes):
            return amplitudes.sum().imag, [-0.5j, -0.5j]

    job = lens(period=0.9, design=[pillars(0.3)], objective=Projection(), solver={"verify": False})
    problem = colonnade.Problem(job)
    assert problem.check_gradient()
    colonnade.run(job, tmp_path)
    orders = json.loads((tmp_path / "result.json").read_text())["cases"][0]["orders"]
    (order,) = (one for one in orders if (one["side"], one["order"]) == ("above", -1))
    expected = np.sqrt(order["efficiency"]) * np.sin(np.angle(complex(*order["amplitude"])))
    assert problem.value_and_gradient(problem.start)[0] == pytest.approx(expected)


def test_the_gradient_check_passes_a_right_objective_and_fails_a_wrong_one():
    class Unconjugated(Brightness):
        def score(self, context, amplitudes):
            return abs(amplitudes[0]) ** 2, amplitudes

    mixture = Mixture()
    assert colonnade.Problem(lens(design=[pillars(0.6)], objective=mixture)).check_gradient()
    assert not colonnade.Problem(lens(design=[pillars(0.6)], objective=Unconjugated())).check_gradient()
    with pytest.raises(colonnade.InputError, match="only during the call"):
        mixture.context.index((0, 0))


def test_an_objectives_exception_reaches_the_caller_as_it_was_raised():
    class Broken(Brightness):
        def score(self, context, amplitudes):
            raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine"):
        colonnade.run(lens(objective=Broken()))


@pytest.mark.parametrize("scored", [1.0, (1j, [0]), (1.0, [0, 0]), (np.nan, [0])])
def test_a_malformed_score_is_an_error_that_names_the_class(scored):
    class Malformed(Brightness):
        def score(self, context, amplitudes):
            return scored

    with pytest.raises(colonnade.Error, match="Malformed"):
        colonnade.run(lens(objective=Malformed()))


def test_what_is_no_measurement_is_an_error_that_lists_them_all():
    class Bare(Brightness):
        def measurements(self, context):
            return [self.focus]

    with pytest.raises(colonnade.InputError, match="PointField.*DipolePower, ConeWave"):
        colonnade.run(lens(objective=Bare()))


def test_resuming_asks_for_the_objective_again(tmp_path):
    colonnade.run(lens(objective=Brightness(), optimizer=adam(1)), tmp_path)
    with pytest.raises(colonnade.InputError, match="Brightness"):
        colonnade.resume(tmp_path, 2)
    assert len(colonnade.resume(tmp_path, 2, objectives={"Brightness": Brightness()}).history) == 2


def test_a_python_objective_has_one_value_and_gradient_on_both_solvers():
    class Reader(Mixture):
        def measurements(self, context):
            return [colonnade.PointField((0.3, 0.2), "Hy"), *super().measurements(context)[1:]]

    found = {}
    for scheme in ("walls", "grid"):
        solver = {"scheme": scheme, "accuracy": 0.003}
        problem = colonnade.Problem(lens(design=[pillars(0.6)], solver=solver, objective=Reader()))
        found[scheme] = problem.value_and_gradient(problem.start)
    assert found["walls"][0] == pytest.approx(found["grid"][0], rel=0.01)
    assert np.linalg.norm(found["walls"][1] - found["grid"][1]) < 0.03 * np.linalg.norm(found["grid"][1])


def test_a_dipole_s_power_is_all_that_the_run_finds():
    class Emission(colonnade.Objective):
        def measurements(self, context):
            return [colonnade.DipolePower()]

        def score(self, context, amplitudes):
            return amplitudes[0].real, [0.5]

    source = {"type": "dipole", "at": [0.1, 0.7]}
    result = colonnade.run(lens(design=[pillars(0.6)], source=source, objective=Emission(), solver={}))
    assert result.objective == pytest.approx(result.summary["cases"][0]["power"]["incident"], rel=1e-2)


class Dimmed(Brightness):
    def score(self, context, amplitudes):
        return abs(amplitudes[0]) ** 2 / 2, amplitudes.conj() / 2


class Moved(Brightness):
    focus = (0.1, 2)


@pytest.mark.parametrize("changed", [Dimmed, Moved])
def test_a_changed_objective_does_not_go_on_with_the_old_history(changed, tmp_path):
    colonnade.run(lens(objective=Brightness(), optimizer=adam(1)), tmp_path)
    with pytest.raises(colonnade.InputError, match="Brightness.* has changed"):
        colonnade.resume(tmp_path, 2, objectives={"Brightness": changed()})


def test_a_result_remembers_its_objective_for_a_sweep_and_a_resume():
    result = colonnade.run(lens(objective=Brightness(), optimizer=adam(1)))
    assert colonnade.sweep(result, {"wavelength": [0.5]})["objective"] == pytest.approx(
        result.objective, rel=0.01
    )
    assert len(colonnade.resume(result, 2).history) == 2


def test_a_result_keeps_to_the_job_that_was_solved(tmp_path):
    colonnade.run(lens(design=[pillars(0.5)], objective={"type": "far_field", "angles": [10, 30]}), tmp_path)
    file = tmp_path / "job.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"wavelength": 0.777}))
    with pytest.warns(UserWarning, match="edited"):
        result = colonnade.load(tmp_path)
        page = colonnade.report(tmp_path).read_text()
    assert result.job["wavelength"] == 0.5
    assert "has been edited" in page and "0.777 " not in page
