"""The installed package: projects outside the tree build against it in Debug, and their plugins work."""

import shutil
import subprocess
from functools import partial

import pytest
from driver import BUILD, PROGRAM, ROOT, colonnade, lens, load, run, save, search_path


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    subprocess.run(["cmake", "--install", BUILD, "--prefix", folder], check=True)
    return folder


@pytest.fixture(scope="module")
def installed(prefix):
    return partial(colonnade, program=prefix / "bin/colonnade")


def test_installing_keeps_the_way_to_the_libraries(prefix):
    assert search_path(prefix / "bin/colonnade") == search_path(PROGRAM)


def build_outside(project, prefix):
    copy = shutil.copytree(ROOT / project, prefix.parent / (ROOT / project).name)
    options = ["-G", "Ninja", "-DCMAKE_BUILD_TYPE=Debug", f"-DCMAKE_PREFIX_PATH={prefix}"]
    subprocess.run(["cmake", "-S", copy, "-B", copy / "build", *options], check=True)
    subprocess.run(["cmake", "--build", copy / "build"], check=True)
    return copy


@pytest.fixture(scope="module")
def example(prefix):
    return build_outside("examples/plugin", prefix)


@pytest.fixture(scope="module")
def faulty(prefix):
    return build_outside("tests/cli/faulty_plugin", prefix) / "build"


def test_the_example_plugin_improves_its_objective_and_resumes(example, installed, tmp_path):
    plugin = ["--plugin", example / "build/libsplitter.so"]
    installed("run", example / "job.json", "-o", tmp_path, *plugin)
    result = load(tmp_path / "result.json")
    assert result["verified"]["objective"] > 2 * result["history"][0]

    more = ["resume", tmp_path, "--iterations", len(result["history"]) + 1]
    message = installed(*more, code=2).stderr
    assert "libsplitter.so" in message and "--plugin" in message
    installed(*more, *plugin)


def test_the_example_plugin_has_the_right_gradient(example, installed):
    done = installed("check-gradient", "job.json", "--plugin", "build/libsplitter.so", cwd=example)
    assert "agrees" in done.stdout


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ({"fault": "none"}, 0, ["agrees"]),
        ({"fault": "derivative"}, 1, ["DISAGREES"]),
        ({"fault": "throw"}, 3, ["faulty", "the author's own words"]),
        ({"fault": "nan"}, 2, ["faulty", "nan"]),
        ({"fault": "none", "extra": 1}, 2, ['unknown key "extra" in objective']),
        ({"fualt": "none"}, 2, ['"fault" is missing', '"fualt"']),
        ({"fault": 3}, 2, ["objective.fault is 3"]),
        ({"type": "fawlty"}, 2, ['mean "faulty"', '"strehl"']),
    ],
)
def test_a_faulty_plugin_is_found_out(keys, code, words, faulty, installed, tmp_path):
    job = lens(objective={"type": "faulty", **keys})
    job["design"][0]["start"] = {"type": "random"}
    done = installed(
        "check-gradient", save(tmp_path / "job.json", job), "--plugin", faulty / "libfaulty.so", code=code
    )
    assert all(word.lower() in (done.stdout + done.stderr).lower() for word in words), done.stderr


def test_a_plugins_region_keeps_its_own_keys(faulty, tmp_path):
    place = {key: lens()["design"][0][key] for key in ("x", "y", "material")}
    own = {"type": "one_pillar", "taper": 0.5}
    upright = {"type": "pillars", "min_feature": 0.1, "start": {"type": "edges", "edges": [-0.25, 0.25]}}
    simulated = {key: value for key, value in lens().items() if key != "optimizer"}
    found = [
        run(
            tmp_path,
            simulated | {"design": [place | row]},
            "--plugin",
            faulty / "libfaulty.so",
            name=row["type"],
        )
        for row in (own, upright)
    ]
    assert found[0]["objective"] == found[1]["objective"]


def test_a_plugin_for_another_interface_is_refused(installed, tmp_path):
    done = installed(
        "check",
        save(tmp_path / "job.json", lens()),
        "--plugin",
        next(BUILD.rglob("libplugin_earlier.so")),
        code=2,
    )
    assert "Rebuild it" in done.stderr


def test_a_job_runs_from_cpp(prefix, tmp_path):
    program = build_outside("examples/run_job", prefix) / "build/run_job"
    shown = colonnade(save(tmp_path / "job.json", lens()), tmp_path / "run", program=program).stdout
    verified = load(tmp_path / "run/result.json")["verified"]["objective"]
    assert float(shown.split("verified: ")[1]) == pytest.approx(verified, rel=1e-5)
    assert (
        "already holds a run"
        in colonnade(tmp_path / "job.json", tmp_path / "run", program=program, code=1).stderr
    )
