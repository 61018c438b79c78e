"""Bad input is refused within 4 GB, with a message that names the cause, and leaves nothing behind."""

import json

import pytest
from driver import SANITIZED, colonnade, lens, region, save, simulation

MEMORY = 4 << 30
TEXT = json.dumps(lens(), indent=1)


def shape(**keys):
    return lens(shapes=[{"material": "nitride", **keys}])


def monitor(**keys):
    return lens(monitors={"m": keys})


def material(**keys):
    return lens(materials={"nitride": keys})


def design(**keys):
    return lens(design=[region(**keys)])


def layers(*tops):
    return lens(background=[{"material": "air", **({} if top is None else {"top": top})} for top in tops])


PIXELS = shape(type="pixels", file="f", x=[-1, 1], y=[-0.2, 0])
SAMPLES = lens(source={"type": "samples", "file": "f"})
FROM_FILE = design(start={"type": "file", "file": "f"})
BEAM = {"type": "gaussian_overlap", "center": [0, 3], "waist": 1}
TENSOR = {"permittivity": {"xx": 2, "yy": 3, "zz": 4, "xy": 0.5}}
TABLE = "DATA:\n  - type: tabulated n\n    data: |\n      0.8 2.0\n      1.6 1.9\n"

# Name: the job, what the message must hold, and the text of the file "f".
BAD = {
    "empty": ("", ["empty"]),
    "binary": ("PK\x03\x04\0\0\0", ["binary"]),
    "cut short": (TEXT[:200], ["line", "column"]),
    "missing comma": (TEXT.replace('"um",', '"um"'), ["line 4, column"]),
    "trailing comma": ('{"version": 1,\n}', ["line 2, column 1", "comma"]),
    "curly quotes": ("{“version”: 1}", ["line 1, column 2", "plain double quotes"]),
    "not a number": (TEXT.replace("0.5", "NaN", 1), ["line 4", "finite"]),
    "overflow": (TEXT.replace("0.5", "1e999", 1), ["line 4", "1e999"]),
    "repeated key": (
        TEXT.replace('"unit"', '"wavelength": 1, "unit"'),
        ['"wavelength" is repeated', "line 4"],
    ),
    "deep nesting": ("[" * 100_000, ["nesting", "32"]),
    "a list": ("[1]", ["object"]),
    "no version": (lens(version=None), ['"version" is missing']),
    "newer version": (lens(version=2, novelty=1), ["version 2 is newer"]),
    "misspelt key": (lens(wavelength=None, wavelenght=0.5), ['"wavelenght"', 'mean "wavelength"']),
    "misspelt inner key": (design(min_featur=1), ["design[0]", 'mean "min_feature"']),
    "misspelt type": (shape(type="rectangel"), ["shapes[0].type", 'mean "rectangle"']),
    "misspelt material": (design(material="nitrid"), ["design[0].material", 'mean "nitride"']),
    "unknown objective": (lens(objective={"type": "splitter"}), ['"splitter"', '"strehl"', '"intensity"']),
    "unknown unit": (lens(unit="inch"), ['unit is "inch"', '"nm", "um", "mm"']),
    "no wavelength": (lens(wavelength=None), ['"wavelength" is missing']),
    "no source": (lens(source=None), ['"source" is missing']),
    "negative wavelength": (lens(wavelength=-0.5), ["wavelength is -0.5", "positive"]),
    "wavelength as text": (lens(wavelength="500 nm"), ['wavelength is "500 nm"', "number"]),
    "reversed range": (
        shape(type="rectangle", x=[1, -1], y=[0, 1]),
        ["shapes[0].x is [1,-1]", "low under high"],
    ),
    "flat polygon": (shape(type="polygon", vertices=[[0, 0], [1, 1], [2, 2]]), ["vertices", "area"]),
    "negative radius": (shape(type="ellipse", center=[0, 0], radii=[1, -1]), ["radii", "positive"]),
    "two descriptions": (material(index=2, permittivity=4), ["materials.nitride", "exactly one"]),
    "zero index": (material(index=0), ["materials.nitride.index is 0"]),
    "huge index": (material(index=1e9), ["index", "limit"]),
    "falling layers": (layers(1, 0, None), ["background[1].top is 0", "from the bottom"]),
    "top of the last layer": (layers(0), ["background[0].top", "no end"]),
    "tensor layer": ({**material(**TENSOR), "background": [{"material": "nitride"}]}, ["isotropic"]),
    "grazing light": (lens(source={"type": "plane_wave", "angle": 90}), ["source.angle is 90", "between"]),
    "no such mode": (lens(source={"type": "guided_mode"}), ["mode"]),
    "overlap of a plane wave": (
        {**design(start={"type": "random"}), "objective": BEAM},
        ["no finite power", "gaussian_beam"],
    ),
    "optimizer without design": (lens(design=None), ['"design" is missing']),
    "optimizer without objective": (
        lens(objective=None, design=[region(start={"type": "random"})]),
        ['"objective"'],
    ),
    "half an iteration": (
        lens(optimizer={"type": "adam", "iterations": 2.5}),
        ["iterations is 2.5", "whole"],
    ),
    "odd edges": (design(start={"type": "edges", "edges": [0, 1, 1.5]}), ["start.edges"]),
    "edges too close": (design(start={"type": "edges", "edges": [0, 0.001]}), ["start.edges", "min_feature"]),
    "odd quadrature": (lens(solver={"quadrature_order": 5}), ["quadrature_order is 5", "4,6,8,10"]),
    "coarser verification": (lens(solver={"resolution": 30, "verify": 20}), ["solver.verify is 20", "finer"]),
    "no cases": (lens(cases=[]), ["cases", "at least 1"]),
    "no weight": (lens(cases=[{"weight": 0}]), ["cases", "positive weight"]),
    "uneven shape": ({**shape(type="rectangle", x=[-1, 2], y=[-1, 0]), "symmetry": "mirror"}, ["not even"]),
    "uneven region": ({**design(x=[-1, 2]), "symmetry": "mirror"}, ["design[0].x", "even"]),
    "too many cases": (lens(cases=[{}] * 10_001), ["cases", "limit is 10000"]),
    "too wide": (design(x=[-1e8, 1e8]), ["design[0].x", "limit"]),
    "too thick": (design(y=[0, 500]), ["design[0].y", "limit", "unit"]),
    "too fine": (lens(solver={"resolution": 1e9}), ["solver.resolution", "limit"]),
    "too far": (monitor(type="points", at=[[0, 1e300]]), ["monitors.m.at[0][1]", "limit"]),
    "too many pillars": (
        design(min_feature=1e-12, start={"type": "periodic", "pitch": 1e-9}),
        ["pitch", "limit"],
    ),
    "too many pixels": (monitor(type="map", x=[0, 1], y=[0, 1], samples=[10**6, 10**6]), ["limit"]),
    "missing file": (PIXELS, ["shapes[0].file", "No such file"]),
    "a folder for a file": (material(file="."), ["materials.nitride.file", "folder"]),
    "ragged table": (PIXELS, ["line 2", "same number"], "0,1,1\n1,0\n"),
    "a word in a table": (PIXELS, ["line 1", '"o"'], "0,o,1\n1,0,1\n"),
    "nan in a table": (PIXELS, ["line 2", "finite"], "0,1\nnan,1\n"),
    "fill over 1": (PIXELS, ["line 1", "255", "0 to 1"], "0,255\n"),
    "two decimal marks": (PIXELS, ["line 1", "ambiguous"], "0,5;0.5\n"),
    "uneven samples": (SAMPLES, ["line 2", "evenly"], "0 1 0\n0.1 1 0\n1 1 0\n"),
    "samples of phase": (SAMPLES, ['"amplitude"'], "x,amplitude,phase\n0,1,0\n1,1,0\n"),
    "newer design": (FROM_FILE, ["version 7 is newer"], '{"version": 7}'),
    "falling design": (FROM_FILE, ["edges", "rise"], '{"version":1,"unit":"um","regions":[{"edges":[1,0]}]}'),
    "broken material": (material(file="f"), ["f"], "DATA: [\n"),
    "wavelength out of range": (material(file="f"), ["0.8", "1.6"], TABLE),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_job(name, tmp_path):
    job, words, *table = BAD[name]
    (tmp_path / "job.json").write_text(job if isinstance(job, str) else json.dumps(job), encoding="utf-8")
    if table:
        (tmp_path / "f").write_text(table[0])
    message = colonnade("run", "job.json", "-o", "out", code=2, memory=MEMORY, cwd=tmp_path).stderr
    assert all(word in message for word in words), message
    assert not (tmp_path / "out").exists()


def test_a_file_over_the_limit_is_not_read(tmp_path):
    with open(tmp_path / "job.json", "wb") as file:
        file.truncate(10 << 30)
    assert "256 MiB" in colonnade("check", tmp_path / "job.json", code=2, memory=MEMORY).stderr


@pytest.mark.skipif(SANITIZED, reason="it needs a cap on memory")
@pytest.mark.parametrize("command", [["check"], ["check-gradient"], ["run", "-o", "out"]])
def test_a_job_that_cannot_fit_is_refused_before_it_allocates(command, tmp_path):
    job = save(tmp_path / "job.json", design(x=[-30_000, 30_000]))
    message = colonnade(*command, job, code=3, memory=MEMORY, cwd=tmp_path).stderr
    assert all(word in message for word in ["GB", "ulimit", "would help"]), message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "a command is needed"),
        (["rnu"], 'mean "run"'),
        (["run", "job.json"], "--output is required"),
        (["run", "job.json", "-o", "out", "--overwite"], 'mean "--overwrite"'),
        (["run", "job.json", "-o", "job.json"], "a file is in its way"),
        (["run", "job.json", "-o", ".", "--overwrite"], "holds a job.json that belongs to no run"),
        (["run", "absent.json", "-o", "out"], "absent.json"),
        (["check", "job.json", "--threads", "0"], "--threads"),
        (["check", "job.json", "--plugin", "job.json"], "job.json"),
        (["resume", "."], "holds no run"),
        (["init", "mirror"], '"lens" or "coupler"'),
    ],
)
def test_bad_command(words, message, tmp_path):
    save(tmp_path / "job.json", lens())
    assert message in colonnade(*words, code=2, cwd=tmp_path).stderr


@pytest.mark.parametrize(
    ("job", "word"),
    [
        (simulation(wavelength=500), "another unit"),
        (simulation(objective={"type": "strehl", "focus": [0, 2500]}), "another unit"),
        (material(index=[2, -0.1]), "gain"),
        (lens(solver={"resolution": 6}), "resolution"),
        (
            {**design(start={"type": "random"}), "objective": {"type": "strehl", "focus": [0, -0.05]}},
            "inside",
        ),
    ],
)
def test_usual_slips_are_warned_of(job, word, tmp_path):
    job["design"][0]["start"] = {"type": "periodic", "pitch": 0.5}
    message = colonnade("check", save(tmp_path / "job.json", job)).stderr
    assert "warning" in message and word in message


def test_a_start_without_a_gradient_is_warned_of(tmp_path):
    job = save(tmp_path / "job.json", design(material="air", start={"type": "random"}))
    assert "gradient" in colonnade("run", job, "-o", tmp_path / "out").stderr
