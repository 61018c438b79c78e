"""Designs come in as they went out, and as KLayout, which shares no code with our reader, saves them."""

import json

import klayout.db as kdb
import klayout.lib  # noqa: F401 (It registers the parametric cells.)
import numpy as np
import pytest

import colonnade
from support import adam, lens, pillars, program, write_run

EDGES = np.array([[-0.9, -0.5, 0.1, 0.3], [-0.2, 0.2, 0.5, 0.7]])


def from_file(file, half_width=5, **keys):
    return pillars(half_width, min_feature=0.001, start={"type": "file", "file": file} | keys)


def read(file, **keys):
    return colonnade.Problem(lens(design=[from_file(file, **keys)])).start


def exported(folder, ending, edges=EDGES, unit="um", micrometres=1, **options):
    region = pillars(1 / micrometres, min_feature=0.02 / micrometres)
    run = write_run(folder / "first", lens(unit=unit, design=[region] * len(edges)), edges / micrometres)
    return colonnade.export(run, folder / f"out.{ending}", **options)


class Drawing:
    """A layout in database units."""

    def __init__(self, folder, dbu=0.001):
        self.file, self.layout = folder / "drawn.gds", kdb.Layout()
        self.layout.dbu = dbu
        self.top = self.layout.create_cell("TOP")

    def add(self, *shapes, cell=None, layer=(1, 0)):
        for shape in shapes:
            (cell or self.top).shapes(self.layout.layer(*layer)).insert(shape)
        return self

    def save(self):
        self.layout.write(str(self.file))
        return self.file

    def merged_edges(self):
        region = kdb.Region(self.top.begin_shapes_rec(self.layout.layer(1, 0))).merged()
        return self.layout.dbu * np.sort([[p.bbox().left, p.bbox().right] for p in region.each()], axis=None)


def points(*pairs):
    return [kdb.Point(*pair) for pair in pairs]


@pytest.mark.parametrize("ending", ["gds", "csv"])
@pytest.mark.parametrize(("unit", "micrometres"), [("nm", 1e-3), ("um", 1), ("mm", 1e3)])
def test_each_region_starts_from_its_own_export(tmp_path, ending, unit, micrometres):
    file = exported(tmp_path, ending, unit=unit, micrometres=micrometres, layer=7, database_unit=0.25)
    problem = colonnade.Problem(lens(design=[from_file(file), from_file(file) | {"y": [0.5, 1]}]))
    assert problem.start == pytest.approx(EDGES.ravel(), abs=1e-12)
    second = {"layer": 8} if ending == "gds" else {"region": 1}
    assert read(file, shift=1.5, **second) == pytest.approx(EDGES[1] + 1.5, abs=1e-12)


def test_an_edge_that_was_rounded_past_its_regions_end_comes_back(tmp_path):
    run = write_run(tmp_path, lens(design=[pillars(0.9996)]), [[-0.9996, 0, 0.5, 0.9996]])
    file = colonnade.export(run, tmp_path / "a.gds")
    assert read(file, half_width=0.9996) == pytest.approx([-0.9996, 0, 0.5, 0.9996], abs=1e-12)
    with pytest.raises(colonnade.InputError, match="within the region"):
        read(file, half_width=0.99)


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("mirror", [False, True])
def test_nested_arrays_land_where_klayout_puts_them(tmp_path, turns, mirror):
    drawing = Drawing(tmp_path, dbu=0.0005)
    unit, group = drawing.layout.create_cell("UNIT"), drawing.layout.create_cell("GROUP")
    inner = kdb.ICplxTrans(2, 90, True, 30, -70)
    outer = kdb.ICplxTrans(1.5, 90 * turns, mirror, -2100, 300)
    back = (outer * inner).inverted()
    drawing.add(back * kdb.Box(0, 0, 90, 600), back * kdb.Box(150, 0, 180, 600), cell=unit)
    steps = [outer.inverted() * step for step in (kdb.Vector(300, 0), kdb.Vector(0, 600))]
    group.insert(kdb.CellInstArray(unit.cell_index(), inner, *steps, 4, 3))
    drawing.top.insert(kdb.CellInstArray(group.cell_index(), outer, kdb.Vector(-1500, 0), kdb.Vector(), 2, 1))
    edges = read(drawing.save())
    assert len(edges) == 32 and edges == pytest.approx(drawing.merged_edges(), abs=1e-12)


def test_paths_and_pieces_are_merged_and_the_rest_is_passed_over(tmp_path):
    drawing = Drawing(tmp_path).add(
        kdb.Path(points((-900, 0), (-900, 400), (-900, 1000)), 100),
        kdb.Path(points((-700, 50), (-700, 950)), 100, 50, 50),
        kdb.Path(points((-500, 990), (-500, 30)), 60, 10, 30),
        kdb.Path(points((-300, 500), (-200, 500)), 1000),
        kdb.Polygon(points((0, 0), (0, 300), (0, 1000), (100, 1000), (100, 0)), True),
        kdb.Box(100, 0, 150, 1000),
        kdb.Box(120, 200, 140, 300),
        kdb.Box(300, 0, 400, 600),
        kdb.Box(300, 500, 400, 1000),
        kdb.Text("lens", 0, 0),
    )
    drawing.layout.create_cell("EMPTY")
    assert read(drawing.save()) == pytest.approx(drawing.merged_edges(), abs=1e-12)
    drawing.add(kdb.Polygon(points((0, 0), (50, 90), (90, 0))), layer=(1, 5))
    assert read(drawing.save(), datatype=0) == pytest.approx(drawing.merged_edges(), abs=1e-12)


def test_the_keys_choose_among_cells_and_layers(tmp_path):
    drawing = Drawing(tmp_path).add(kdb.Box(0, 0, 100, 900))
    drawing.add(kdb.Box(200, 0, 300, 900), layer=(2, 3)).add(kdb.Box(400, 0, 500, 900), layer=(2, 4))
    # A parametric cell makes KLayout add a top cell of its own notes.
    label = drawing.layout.create_cell("TEXT", "Basic", {"text": "A", "layer": kdb.LayerInfo(9, 0)})
    drawing.top.insert(kdb.CellInstArray(label.cell_index(), kdb.ICplxTrans(1, 30, False, 0, 0)))
    assert read(drawing.save(), layer=2, datatype=4) == pytest.approx([0.4, 0.5])
    file = drawing.add(kdb.Box(600, 0, 700, 900), cell=drawing.layout.create_cell("OTHER")).save()
    assert read(file, cell="OTHER") == pytest.approx([0.6, 0.7])
    for keys, cause in [
        ({}, '"cell" is missing.*"OTHER", "TOP"'),
        ({"cell": "TPO"}, 'mean "TOP"'),
        ({"cell": "TOP"}, '"layer" is missing.*"1/0", "2/3", "2/4"'),
        ({"cell": "TOP", "layer": 2}, '"datatype" is missing'),
        ({"cell": "TOP", "layer": 3}, "layer is 3, but .* has shapes on"),
        ({"cell": "TOP", "layer": 9}, "turned by 30 degrees"),
        ({"region": 0}, "is GDSII"),
    ]:
        with pytest.raises(colonnade.InputError, match=cause):
            read(file, **keys)


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (kdb.Polygon(points((200, 0), (200, 900), (300, 0))), "not an upright rectangle"),
        (kdb.Polygon(kdb.Box(200, 0, 900, 900)).round_corners(0, 50, 16), "not an upright rectangle"),
        (kdb.Path(points((200, 0), (200, 900), (400, 900)), 20), "bent"),
        (kdb.Path(points((200, 10), (200, 890)), 20, 10, 10, True), "round ends"),
        (kdb.Box(200, 0, 300, 100), "not a row of stripes.*x = 0.2 to 0.3 um"),
        (kdb.Box(0, 1000, 100, 1900), "not a row of stripes"),
        (kdb.Box(50, 400, 300, 500), "not a row of stripes"),
    ],
)
def test_what_is_not_a_row_of_stripes_is_refused(tmp_path, shape, cause):
    with pytest.raises(colonnade.InputError, match=f"drawn.gds.*{cause}"):
        read(Drawing(tmp_path).add(kdb.Box(0, 0, 100, 900), shape).save())


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffMy lens\r\nRegion;Left_um;Right_um;note\r\n1;0,1;0,3;b\r\n1;-0,9;-0,5;a\r\n",
        "Centre (nm)\tWidth (nm)\n-700\t400\n200\t200\n",
    ],
)
def test_a_table_may_have_been_through_a_spreadsheet(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert read(tmp_path / "a.csv") == pytest.approx(EDGES[0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1\n", "needs a header"),
        ("left,right\n0,1\n", "must name its unit"),
        ("left_um,right_um\n1,0\n", "line 2.*-1 um wide"),
        ("left_um,right_um\n0,1\n0.5,2\n", "line 3.*overlaps that of line 2"),
        ("left_um,right_um,width_um\n0,1,0.9\n", "disagree"),
        ("region,left_um,right_um\n1e9,0,1\n", "whole number under 1000"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(colonnade.InputError, match=cause):
        read(tmp_path / "a.csv")


@pytest.mark.parametrize(("ending", "choice"), [("gds", {"layer": 2}), ("csv", {"region": 1})])
def test_a_fixed_row_is_its_rectangles(tmp_path, ending, choice):
    place = {"y": [-0.3, 0], "material": "nitride"}
    row = {"type": "pillars", "file": exported(tmp_path, ending)} | place
    typed = [{"type": "rectangle", "x": x} | place for x in EDGES[1].reshape(-1, 2)]
    ours, theirs = (colonnade.Problem(lens(shapes=shapes)) for shapes in ([row | choice], typed))
    assert ours.value(ours.start) == pytest.approx(theirs.value(theirs.start), rel=1e-9)
    with pytest.raises(colonnade.InputError, match=rf'"{[*choice][0]}" is missing in shapes\[0\]'):
        colonnade.Problem(lens(shapes=[row]))


def test_a_run_resumes_and_is_drawn_without_its_files(tmp_path):
    file = exported(tmp_path, "gds")
    row = {"type": "pillars", "file": file.name, "layer": 2, "y": [-0.3, 0], "material": "nitride"}
    job = lens(design=[from_file(file.name, 1, layer=1)], shapes=[row], optimizer=adam(1))
    (tmp_path / "job.json").write_text(json.dumps(job))
    program("run", tmp_path / "job.json", "-o", tmp_path / "run")
    copy = tmp_path / "run" / colonnade.load(tmp_path / "run").job["shapes"][0]["file"]
    assert copy.read_bytes() == file.read_bytes()
    file.unlink()
    result = colonnade.resume(tmp_path / "run", 2)
    assert len(result.history) == 2
    outlines = [path.vertices for path in result.plot("cross-section").axes[0].collections[0].get_paths()]
    assert np.unique([one[:, 0] for one in outlines if one[:, 1].min() < 0]) == pytest.approx(EDGES[1])


def test_an_element_that_is_not_standard_is_not_passed_over(tmp_path):
    file = (
        Drawing(tmp_path)
        .add(kdb.Box(0, 0, 100, 900), kdb.Path([kdb.Point(500, 0), kdb.Point(500, 900)], 100))
        .save()
    )
    path, raith_path = b"\0\4\x09\0", b"\0\4\x5a\0"
    assert file.read_bytes().count(path) == 1
    file.write_bytes(file.read_bytes().replace(path, raith_path))
    with pytest.raises(colonnade.InputError, match="not standard GDSII"):
        read(file)
