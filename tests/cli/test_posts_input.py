"""Jobs in three dimensions: their keys, tables, regions, starts and objectives."""

import cmath
import csv
import math

import pytest
from driver import ROOT, colonnade, layers, lens, load, mpirun, needs_mpi, run, save

PITCH = 300
SITES = [(0, -PITCH), (-PITCH, 0), (0, 0), (PITCH, 0), (0, PITCH)]
DIAMETERS = [100, 120, 140, 160, 180]
ROWS = [(x, y, size) for (x, y), size in zip(SITES, DIAMETERS, strict=True)]


def without_none(keys):
    return {key: value for key, value in keys.items() if value is not None}


def post(**changes):
    keys = {"type": "post", "at": [0, 0], "z": [0, 600], "material": "titania", "diameter": 150}
    return without_none(keys | changes)


def posts(**changes):
    keys = {"type": "posts", "z": [0, 600], "material": "titania", "lattice": "square", "pitch": PITCH}
    return without_none(keys | {"aperture": {"radius": PITCH}, "min_feature": 60} | changes)


def space(**changes):
    job = {
        "version": 1,
        "unit": "nm",
        "geometry": "3d",
        "wavelength": 532,
        "materials": {"titania": {"index": 2.43}, "glass": {"index": 1.46}},
        "background": layers("glass", 0, "air"),
        "source": {"type": "plane_wave"},
        "solver": {"verify": False},
    }
    return without_none(job | changes)


def cell(**changes):
    return space(**{"period": [PITCH, PITCH], "shapes": [post()], **changes})


def table(rows, header="x,y,diameter", separator=","):
    return "\n".join([header, *(separator.join(map(str, row)) for row in rows)]) + "\n"


def with_column(usual, last):
    return [*((*row, usual) for row in ROWS[:-1]), (*ROWS[-1], last)]


def from_table(**changes):
    return space(
        shapes=[{"type": "posts", "file": "posts.csv", "z": [0, 600], "material": "titania"} | changes]
    )


def from_file(name="posts.csv", **changes):
    return space(design=[posts(start={"type": "file", "file": name}, **changes)])


def refusal(folder, job, command="check"):
    return colonnade(command, save(folder / "job.json", job), code=2).stderr


def stored_posts(folder):
    """The diameters of a run's design, by their places."""
    (region,) = load(folder / "design.json")["regions"]
    a, b = (complex(*vector) for vector in region["vectors"])
    places = [i * a + j * b for j, first, count in region["rows"] for i in range(first, first + count)]
    return dict(zip(((round(z.real), round(z.imag)) for z in places), region["diameters"], strict=True))


def objectives(result):
    return [case["objective"] for case in result["cases"]]


FIN = {"diameter": None, "shape": "rectangle", "size": [200, 80]}
STREHL = {"type": "strehl", "focus": [0, 0, 2000]}
DIPOLE = {"type": "dipole", "at": [0, 0, -300]}
BAD_JOBS = [
    (cell(shapes=[post(z=None, y=[0, 600])]), ["shapes[0].y", 'Use "z"']),
    (cell(shapes=[{"type": "rectangle", "x": [0, 1], "y": [0, 1], "material": "air"}]), ['Use "post"']),
    (cell(geometry=None), ["period", '"geometry": "3d"']),
    (lens(shapes=[post()]), ["shapes[0].type", '"geometry": "3d"']),
    (lens(source={"type": "plane_wave", "azimuth": 10}), ["source.azimuth", '"geometry": "3d"']),
    (lens(polarization="left"), ["polarization", '"geometry": "3d"']),
    (lens(objective=STREHL), ["objective.focus", '"3d"']),
    (cell(period=300), ["period", "[x, y]"]),
    (cell(period=[[300, 0], [600, 0]]), ["period", "one line"]),
    (cell(period=[3e5, 3e5]), ["period", "unit"]),
    (cell(shapes=[post(diameter=None)]), ['"diameter" is missing']),
    (cell(shapes=[post(diameter=None, size=[200, 80])]), ["shapes[0].size", '"shape"']),
    (cell(shapes=[post(shape="ellipse")]), ["shapes[0].diameter", '"size"']),
    (cell(shapes=[post(**FIN, taper=2)]), ["shapes[0].taper", "only circles"]),
    (cell(shapes=[post(**FIN, corner_radius=41)]), ["corner_radius", "half the width"]),
    (
        cell(materials={"titania": {"permittivity": {"xx": 4, "yy": 4, "zz": 5}}}, background=None),
        ["isotropic"],
    ),
    (cell(source=DIPOLE), ["source.type", "plane_wave"]),
    (cell(objective=STREHL), ["objective.type", "no aperture"]),
    (cell(objective={"type": "diffraction_order", "order": 1}), ["objective.order", "[m, n]"]),
    (cell(objective={"type": "far_field", "angles": [0, 10]}), ["objective.type", '"intensity"']),
    (cell(symmetry="mirror"), ["symmetry", "by itself"]),
    (cell(solver={"resolution": 20}), ["solver.resolution", "accuracy"]),
    (space(shapes=[post()], source={"type": "guided_mode"}), ["source.type", '"dipole"']),
    (space(shapes=[post()], source=DIPOLE, polarization="y"), ["polarization", '"azimuth"']),
    (space(shapes=[post()], objective={"type": "diffraction_order", "order": [0, 0]}), ['no "period"']),
    (space(shapes=[post()], objective={"type": "purcell"}), ["no dipole"]),
    (
        space(shapes=[post()], objective={"type": "strehl", "focus": [0, 900]}),
        ["objective.focus", "[x, y, z]"],
    ),
    (
        space(shapes=[post()], objective={"type": "strehl", "focus": [0, 0, 300]}),
        ["above or below", "z = [0, 600]"],
    ),
    (cell(shapes=[post(diameter=None, radius=75)]), ["shapes[0].radius", 'Use "diameter"']),
    (space(design=[posts(z=None, height=600)]), ["design[0].height", 'Use "z"']),
    (cell(shapes=[post(type="cylinder")]), ['one of "post", "posts".']),
    (space(design=[posts(start={"type": "flat"})]), ['one of "lens", "file", "uniform", "sizes".']),
    (cell(shapes=[post(**FIN | {"size": [PITCH, 80]})]), ["own copy", "endless lines", "one period."]),
    (space(shapes=[post()], wavelength=0.532), ["1128 wavelengths", "unit"]),
    (space(design=[posts(x=[-1, 1])]), ["design[0].x", 'Use "aperture"']),
    (space(design=[posts(type="pillars")]), ["design[0].type", 'Use "posts"']),
    (space(design=[posts(aperture=None)]), ['"aperture" is missing']),
    (space(design=[posts(aperture={"radius": 1e9})]), ["design[0].aperture", "limit of 10000000"]),
    (space(design=[posts(min_feature=None)]), ['"min_feature" is missing']),
    (space(design=[posts(min_feature=160)]), ["design[0].pitch", "at least 320"]),
    (space(design=[posts(grid_snap=250)]), ["design[0].grid_snap", "no multiple"]),
    (space(design=[posts(start={"type": "lens"})]), ["design[0].start.type", "focus"]),
    (space(design=[posts(shape="ellipse")]), ["design[0].start", "ellipses and rectangles"]),
    (space(design=[posts(start={"type": "sizes", "diameters": [100]})]), ["each of the 5 sites"]),
    (space(design=[posts(start={"type": "uniform", "diameter": 250})]), ["post 1,", "min_gap"]),
    (
        space(design=[posts(shape="rectangle", start={"type": "uniform", "size": [250, 80]})]),
        ["post 2,", "within 50 of post 3"],
    ),
    (space(design=[posts()], period=[600, 300]), ["design[0].aperture", "the cell is the aperture"]),
    (space(design=[posts(aperture=None)], period=[700, 300]), ["period", "only 100 apart"]),
    (space(design=[posts()], objective=STREHL, optimizer={}), ["optimizer", "not yet optimized"]),
]


@pytest.mark.parametrize("job, words", BAD_JOBS, ids=[" ".join(words) for _, words in BAD_JOBS])
def test_a_bad_job_is_refused_with_its_key_and_the_rule(job, words, tmp_path):
    message = refusal(tmp_path, job)
    assert all(word in message for word in words), message


def test_posts_have_no_gradient_to_check(tmp_path):
    job = space(design=[posts()], objective=STREHL)
    assert "not yet optimized" in refusal(tmp_path, job, "check-gradient")


BAD_TABLES = [
    (table([row[:2] for row in ROWS], "x,y"), ['"diameter" is missing']),
    (
        table([(*row, 80, 0) for row in ROWS], "x,y,length,width,rotation"),
        ['"diameter" is missing', '"shape"'],
    ),
    (table([*ROWS[:3], (PITCH, 0, "16O"), ROWS[4]]), ["line 5", '"16O"']),
    (table([*ROWS[:4], (0, PITCH, 0)]), ["line 6: post 5,", "positive"]),
    (table([*ROWS[:4], (0, PITCH, 59)]), ["line 6: post 5,", "min_width"]),
    (table([*ROWS[:4], (0, PITCH, 241)]), ["line 6: post 5,", "min_gap"]),
    (table([*ROWS, (PITCH, PITCH, 100)]), ["post 6,", "no site"]),
    (table([(20, 0, 100), *ROWS]), ["post 1,", "no site"]),
    (table([*ROWS, ROWS[1]]), ["post 6,", "site of post 2"]),
    (table(ROWS[:2] + ROWS[3:]), ["missing is post 3, at [0, 0]"]),
    (table(with_column(600, 500), "x,y,diameter,Height (nm)"), ["line 6", "has 500", "z = [0, 600]"]),
    (table(with_column(0, 600), "x,y,diameter,z"), ["line 6", '"z" has 600']),
    (table(with_column(0.7, 0.7), "x,y,diameter,z_top_um"), ["line 2", "has 700"]),
    (table(with_column("titania", "Si"), "x,y,diameter,material"), ["line 6", '"Si"', '"titania"']),
    (table(with_column("circle", "ellipse"), "x,y,diameter,shape"), ["line 6", '"ellipse"']),
]


@pytest.mark.parametrize("text, words", BAD_TABLES, ids=[" ".join(words) for _, words in BAD_TABLES])
def test_a_bad_table_is_refused_with_the_post(text, words, tmp_path):
    (tmp_path / "posts.csv").write_text(text)
    message = refusal(tmp_path, from_file())
    assert "posts.csv" in message and all(word in message for word in words), message


def test_a_table_of_too_many_rows_is_refused_unread(tmp_path):
    (tmp_path / "posts.csv").write_text("?\n" * 10_100_000)
    assert "the limit is 10000000 posts" in refusal(tmp_path, from_file())


@pytest.mark.parametrize(
    "text",
    [
        table(ROWS[::-1]),
        table(ROWS, "", " "),
        table([(d / 2000, y, x / 1000) for x, y, d in ROWS], "Radius (µm),y_nm,X [um]"),
        table([(x, y, f"{d},0", "good") for x, y, d in ROWS], "Our lens\n\nx;y;Diameter;note", ";"),
        table([("Titania", *row, 0.6, 300) for row in ROWS], "material,x,y,diameter,height_um,z"),
    ],
    ids=["any order", "no header", "units", "spreadsheet", "columns that agree"],
)
def test_a_table_is_read_as_people_save_it(text, tmp_path):
    (tmp_path / "posts.csv").write_text(text, encoding="utf-8")
    run(tmp_path, from_file())
    assert stored_posts(tmp_path / "run") == pytest.approx(dict(zip(SITES, DIAMETERS, strict=True)))


def warnings(folder, job):
    said = colonnade("check", save(folder / "job.json", job))
    return [line for line in (said.stdout + said.stderr).splitlines() if line.startswith("warning")]


def test_a_table_in_another_unit_is_refused(tmp_path):
    (tmp_path / "posts.csv").write_text(table([[length / 1000 for length in row] for row in ROWS]))
    message = refusal(tmp_path, from_table())
    assert '"posts.csv"' in message and "only 0.18 across" in message


def test_rotations_that_may_be_radians_must_name_their_unit(tmp_path):
    job = from_table(shape="rectangle")

    def write(title):
        rows = [(0, 0, 200, 80, 0), (PITCH, 0, 200, 80, math.pi / 2)]
        (tmp_path / "posts.csv").write_text(table(rows, title and f"x,y,length,width,{title}"))

    write("theta")
    assert "radians or degrees" in refusal(tmp_path, job)
    for title in ("rotation", ""):
        write(title)
        (warning,) = warnings(tmp_path, job)
        assert "read as degrees" in warning
    for title, degrees in [("theta_rad", 90), ("theta\nnm,nm,nm,nm,rad", 90), ("theta (deg)", math.pi / 2)]:
        write(title)
        assert not run(tmp_path, job, name=str(len(title)))["warnings"]
        (copy,) = (tmp_path / str(len(title))).glob("inputs/copy-shape-*")
        assert float(copy.read_text().split(",")[-1]) == pytest.approx(degrees)


def test_what_changes_no_post_or_no_light_is_warned_of(tmp_path):
    (tmp_path / "posts.csv").write_text(table([(*row, 50, 1) for row in ROWS], "x,y,d,inner diameter,phase"))
    for job, words in [
        (from_table(), '"inner diameter" is passed over'),
        (cell(shapes=[post(material="air")]), "changes nothing"),
        (cell(shapes=[post(diameter=0.15)]), "another unit"),
    ]:
        (warning,) = warnings(tmp_path, job)
        assert words in warning
    assert not warnings(tmp_path, cell(shapes=[post(material="air", z=[-100, 600])]))


def test_a_region_a_table_single_posts_and_a_stored_design_are_one_device(tmp_path):
    light = {"objective": {"type": "intensity", "at": [100, 50, 1200]}}
    (tmp_path / "posts.csv").write_text(table(ROWS))
    (expected,) = objectives(run(tmp_path, from_file() | light, name="first"))
    many = {"type": "posts", "z": [0, 600], "material": "titania"}
    smaller = {"type": "sizes", "diameters": [size - 10 for size in DIAMETERS]}
    for name, job in {
        "single": space(shapes=[post(at=[x, y], diameter=size) for x, y, size in ROWS]),
        "table": space(shapes=[many | {"file": "posts.csv"}]),
        "stored": space(shapes=[many | {"file": "first/design.json"}]),
        "restarted": from_file("first/design.json"),
        "biased": space(design=[posts(start=smaller)], cases=[{"edge_bias": 5}]),
    }.items():
        assert objectives(run(tmp_path, job | light, name=name)) == pytest.approx([expected], rel=1e-3), name
    # The folder has its own copy of the table.
    (tmp_path / "posts.csv").unlink()
    (tmp_path / "first/result.json").unlink()
    colonnade("resume", tmp_path / "first")
    assert objectives(load(tmp_path / "first/result.json")) == [expected]
    rows = lens(design=[lens()["design"][0] | {"start": {"type": "file", "file": "first/design.json"}}])
    assert "of another kind" in refusal(tmp_path, rows)


def test_a_supercell_of_a_region_takes_its_posts_from_any_cell(tmp_path):
    (tmp_path / "posts.csv").write_text(table([(0, 0, 120), (PITCH, 0, 180)]))
    light = {"period": [2 * PITCH, PITCH], "source": {"type": "plane_wave", "angle": 10}}
    light["objective"] = {"type": "diffraction_order", "order": [-1, 0]}
    shapes = [post(diameter=120), post(at=[PITCH, 0], diameter=180)]
    expected = objectives(run(tmp_path, space(shapes=shapes, **light), name="shapes"))
    assert objectives(run(tmp_path, from_file(aperture=None) | light)) == pytest.approx(expected, rel=1e-6)


def test_the_orders_of_a_bare_face_have_fresnels_efficiencies(tmp_path):
    inside, index = math.radians(30), 1.46
    outside = math.asin(index * math.sin(inside))
    te = (math.sin(inside - outside) / math.sin(inside + outside)) ** 2
    tm = (math.tan(inside - outside) / math.tan(inside + outside)) ** 2
    back = {"type": "diffraction_order", "order": [0, 0], "towards": "below"}
    cases = [{"polarization": name} for name in ("TE", "TM", "unpolarized", "left", "x")]
    limits = [{"objective": back | {"polarization": name}, "at_most": 1} for name in ("TE", "TM")]
    source = {"type": "plane_wave", "angle": -30, "azimuth": 60}
    job = cell(shapes=[post(material="air")], source=source, objective=back, cases=cases, constraints=limits)
    result = run(tmp_path, job)
    shares = [1, 0, 0.5, 0.5, 0.75]
    assert objectives(result) == pytest.approx([s * te + (1 - s) * tm for s in shares], abs=1e-4)
    for case, share in zip(result["cases"], shares, strict=True):
        assert case["constraints"] == pytest.approx([share * te, (1 - share) * tm], abs=1e-4)


def test_fins_deflect_circular_light_by_its_hand(tmp_path):
    colonnade("run", ROOT / "configs/post_fins.json", "-o", tmp_path)
    assert min(objectives(load(tmp_path / "result.json"))) > 0.6


def test_posts_of_air_leave_the_strehl_ratio_of_a_plane_wave(tmp_path):
    radius, distance, wavelength = 700, 1400, 532
    c = math.cos(math.atan2(radius, distance))
    peak = (
        (math.pi * radius / wavelength) ** 2 * ((1 - c**2) / 2 + (1 - c**3) / 3) ** 2 / (2 * (1 - c**3) / 3)
    )
    limits = [{"objective": STREHL | keys, "at_most": 1} for keys in ({}, {"polarization": "right"})]
    for aperture, polarization, right in [
        ({"radius": radius}, "left", 0),
        ({"size": [radius * math.pi / 2, 2 * radius]}, "unpolarized", 0.5),
    ]:
        region = posts(material="air", aperture=aperture, start={"type": "uniform"})
        job = space(background=None, design=[region], polarization=polarization, constraints=limits)
        (case,) = run(tmp_path, job, name=polarization)["cases"]
        assert case["constraints"] == pytest.approx([1 / peak, right / peak], rel=1e-3, abs=1e-6)


def test_a_dipole_beside_posts_of_its_own_medium_has_no_purcell_effect(tmp_path):
    source = DIPOLE | {"angle": 50, "azimuth": 20}
    job = space(background=layers("glass"), shapes=[post(material="glass")], source=source)
    assert objectives(run(tmp_path, job | {"objective": {"type": "purcell"}})) == pytest.approx([1], rel=1e-3)


def test_a_bias_that_takes_the_post_from_round_a_dipole_changes_its_reference(tmp_path):
    light = {"source": {"type": "dipole", "at": [40, 0, 50]}, "objective": {"type": "purcell"}}
    region = posts(z=[0, 100], aperture={"radius": 1}, start={"type": "uniform", "diameter": 120})
    biased = run(tmp_path, space(design=[region], cases=[{"edge_bias": -35}], **light), name="biased")
    plain = run(tmp_path, space(shapes=[post(z=[0, 100], diameter=50)], **light))
    assert objectives(biased) == pytest.approx(objectives(plain), rel=1e-2)


def small_lens(focus=(0, 0, 3500), source=None, **changes):
    region = posts(**{"aperture": {"radius": 2100}, **changes})
    job = space(design=[region], objective={"type": "strehl", "focus": focus})
    return job | {"source": source or job["source"]}


@pytest.mark.parametrize("lattice, turn", [("square", 90), ("hexagonal", 60)])
def test_the_lens_start_focuses_and_has_the_lattices_symmetry(lattice, turn, tmp_path):
    (strehl,) = objectives(run(tmp_path, small_lens(lattice=lattice, grid_snap=0.5)))
    assert strehl > 0.7
    sizes = stored_posts(tmp_path / "run")
    assert all(60 <= size <= 240 and size % 0.5 == 0 for size in sizes.values())
    for (x, y), size in sizes.items():
        turned = complex(x, y) * cmath.rect(1, math.radians(turn))
        nearest = min(sizes, key=lambda place: abs(complex(*place) - turned))  # noqa: B023
        assert sizes[-x, y] == sizes[x, -y] == sizes[nearest] == size


@pytest.mark.parametrize(
    "focus, source",
    [
        ([600, -300, 3500], {"type": "plane_wave", "angle": 8, "azimuth": 110}),
        ([0, 0, -4000], {"type": "plane_wave", "from": "above"}),
        ([0, 0, 4500], {"type": "gaussian_beam", "center": [0, 0, -9000], "waist": 550}),
    ],
    ids=["oblique", "from above", "diverging beam"],
)
def test_the_lens_start_follows_the_light(focus, source, tmp_path):
    assert objectives(run(tmp_path, small_lens(focus, source)))[0] > 0.55


def swept(folder, subject, axis):
    colonnade("sweep", subject, "--vary", axis, "-o", folder / "sweep", "--overwrite")
    with (folder / "sweep/sweep.csv").open() as file:
        return [float(row["objective"]) for row in csv.DictReader(file)]


def test_a_sweep_of_a_run_keeps_its_posts(tmp_path):
    def job(height):
        start = {"type": "sizes", "diameters": DIAMETERS}
        return space(design=[posts(z=[0, height], start=start)], objective=STREHL)

    expected = [objectives(run(tmp_path, job(height), name=f"h{height}"))[0] for height in (600, 500)]
    assert swept(tmp_path, tmp_path / "h600", "design.0.z.1=600,500") == pytest.approx(expected, rel=1e-6)
    words = ["sweep", tmp_path / "h600", "--vary", "design.0.pitch=300,310", "-o", tmp_path / "other"]
    assert "as it is" in colonnade(*words, code=2).stderr


@needs_mpi
def test_two_processes_give_the_result_of_one(tmp_path):
    job = small_lens() | {"cases": [{}, {"wavelength": 560}]}
    expected = objectives(run(tmp_path, job))
    mpirun(2, "run", tmp_path / "run.json", "-o", tmp_path / "shared")
    assert objectives(load(tmp_path / "shared/result.json")) == pytest.approx(expected, rel=1e-9)
