"""KLayout, which shares no code with our writer, reads what `export` writes."""

import csv
import json

import klayout.db as kdb
import numpy as np
import pytest

import colonnade
from support import lens, pillars, program, write_run


def crowded_edges(count, min_feature, pitch, seed=1):
    """Centred on 0, with a third of all widths and gaps exactly at min_feature."""
    random = np.random.default_rng(seed)
    steps = min_feature + random.uniform(0, 1.5 * pitch - 3 * min_feature, 2 * count) * (
        random.random(2 * count) > 1 / 3
    )
    edges = np.cumsum(steps)
    return edges - edges[[0, -1]].mean()


def one_region(folder, edges, half_width=1.0, **changes):
    return write_run(folder, lens(design=[pillars(half_width, **changes)]), [edges])


def read_boxes(file, layer=1):
    """The layout, and its rows of (left, right, bottom, top) in micrometres."""
    layout = kdb.Layout()
    layout.read(str(file))
    shapes = list(layout.top_cell().shapes(layout.layer(layer, 0)).each())
    assert all(shape.is_box() for shape in shapes)
    boxes = (shape.dbbox() for shape in shapes)
    return layout, np.array(sorted((box.left, box.right, box.bottom, box.top) for box in boxes))


def violations(layout, min_feature):
    region = kdb.Region(layout.top_cell().shapes(layout.layer(1, 0)))
    limit = int(np.ceil(min_feature / layout.dbu - 1e-6))
    # Shielding only takes violations away, and is slow.
    return sum(check(limit, shielded=False).count() for check in (region.width_check, region.space_check))


def test_every_pillar_of_a_centimetre_lens_is_within_a_nanometre_and_keeps_min_feature(tmp_path):
    edges = crowded_edges(80_000, 0.01, 0.124)
    folder = one_region(tmp_path, edges, 5000, min_feature=0.01)
    program("export", folder, "-o", tmp_path / "lens.gds", "--length", 100)
    layout, boxes = read_boxes(tmp_path / "lens.gds")
    assert layout.dbu == pytest.approx(1e-3, rel=1e-14)
    assert np.abs(boxes[:, :2].ravel() - edges).max() <= 0.000501
    assert np.allclose(boxes[:, 2:], [0, 100])
    assert violations(layout, 0.01) == 0


def test_edges_half_way_between_grid_points_keep_min_feature(tmp_path):
    edges = 0.0005 + 0.011 * np.arange(-40, 40)
    layout, boxes = read_boxes(
        colonnade.export(one_region(tmp_path, edges, min_feature=0.011), tmp_path / "a.gds")
    )
    assert np.abs(boxes[:, :2].ravel() - edges).max() <= 0.000501
    assert violations(layout, 0.011) == 0
    assert violations(layout, 0.012) > 0


def test_min_feature_off_the_grid_is_kept_and_the_move_is_told(tmp_path):
    folder = one_region(tmp_path, -1 + 0.0104 * np.arange(20), min_feature=0.0104)
    with pytest.warns(UserWarning, match="moved an edge"):
        layout, boxes = read_boxes(colonnade.export(folder, tmp_path / "a.gds"))
    assert violations(layout, 0.0104) == 0
    assert len(boxes) == 10 and boxes[0, 0] >= -1


@pytest.mark.filterwarnings("ignore:Keeping min_width and min_gap")
@pytest.mark.parametrize("half_width", [1, 0.01], ids=["roomy", "too-narrow"])
def test_the_program_and_the_package_keep_a_least_width_and_another_least_gap(half_width, tmp_path):
    edges = np.cumsum([-0.01, *[0.0304, 0.0102] * 9, 0.0304])
    folder = one_region(tmp_path, edges, half_width, min_width=0.0304, min_gap=0.0102)
    program("export", folder, "-o", tmp_path / "a.gds", "--length", 1)
    file = colonnade.export(folder, tmp_path / "b.gds", length=1)
    assert file.read_bytes() == (tmp_path / "a.gds").read_bytes()
    assert np.diff(read_boxes(file)[1][:, :2].ravel()) == pytest.approx([0.031, 0.011] * 9 + [0.031])


@pytest.mark.parametrize(("unit", "micrometres"), [("nm", 1e-3), ("um", 1), ("mm", 1e3)])
def test_each_region_has_a_layer_in_any_unit(tmp_path, unit, micrometres):
    edges = np.array([[-0.9, -0.5, 0.1, 0.3], [-0.2, 0.20025, 0.5, 0.7]])
    region = pillars(1 / micrometres, min_feature=0.02 / micrometres)
    folder = write_run(tmp_path, lens(unit=unit, design=[region] * 2), edges / micrometres)
    program(
        "export", folder, "-o", tmp_path / "a.gds", "--layer", 7, "--cell", "ODD", "--database-unit", 0.25
    )
    for number, expected in enumerate(edges):
        layout, boxes = read_boxes(tmp_path / "a.gds", 7 + number)
        assert boxes[:, :2].ravel() == pytest.approx(expected, abs=1e-9)
        assert boxes[:, 3] == pytest.approx(2)
    assert [cell.name for cell in layout.each_cell()] == ["ODD"]


def test_csv_holds_the_exact_edges(tmp_path):
    edges = crowded_edges(5, 0.02, 0.15)
    with colonnade.export(one_region(tmp_path, edges), tmp_path / "a.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert [float(row[side]) for row in rows for side in ("left_um", "right_um")] == edges.tolist()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cell": "my lens\x1b[2J"}, "cell's name"),
        ({"cell": "A" * 33}, "cell's name"),
        ({"layer": 40000}, "Layer 40000"),
        ({"length": 0.001}, "at least min_feature"),
        ({"length": float("nan")}, "finite"),
        ({"length": 3e6}, "larger database unit"),
        ({"database_unit": 0}, "database unit"),
    ],
)
def test_what_gdsii_cannot_hold_is_refused(tmp_path, options, cause):
    with pytest.raises(colonnade.InputError, match=cause):
        colonnade.export(one_region(tmp_path, [0, 0.5]), tmp_path / "a.gds", **options)
    assert not (tmp_path / "a.gds").exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "format version 2"),
        ({"regions": []}, "0 regions"),
        ({"regions": [{"edges": [0, 0.1, 0.2]}]}, "pairs"),
        ({"regions": [{"edges": [0, 0.005]}]}, "closer than its min_feature"),
        ({"regions": [{}]}, "edges"),
    ],
)
def test_a_damaged_design_is_refused(tmp_path, change, cause):
    file = one_region(tmp_path, [0, 0.5]) / "design.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    assert cause in program("export", tmp_path, "-o", tmp_path / "a.gds", expect=2).stderr


def test_an_unfinished_design_is_exported_with_a_warning(tmp_path):
    write_run(tmp_path, lens(), [[0, 0.5]], status="running")
    assert "not been verified" in program("export", tmp_path, "-o", tmp_path / "a.gds").stderr


def round_run(folder, edges):
    job = lens(design=[pillars(1, x=[0, edges[-1]], min_feature=0.05)], geometry="axisymmetric")
    job.pop("polarization", None)
    return write_run(folder, job, [edges])


@pytest.mark.parametrize(
    "edges, chord_error, cells",
    [([0, 0.03, 0.2, 0.35, 900, 900.1], 0.5, 1), (list(4000 + 0.2 * np.arange(520)), 1, 2)],
    ids=["flat", "octant"],
)
def test_rings_keep_to_their_circles_and_to_the_vertex_limit(edges, chord_error, cells, tmp_path):
    folder = round_run(tmp_path / "run", edges)
    layout = kdb.Layout()
    layout.read(str(colonnade.export(folder, tmp_path / "rings.gds", chord_error=chord_error)))
    assert layout.cells() == cells
    region = kdb.Region(layout.top_cell().begin_shapes_rec(layout.layer(1, 0)))
    region.merged_semantics = False
    radii = 1000 * np.array(edges, dtype=float)
    assert region.area() == pytest.approx(np.pi * np.sum(radii[1::2] ** 2 - radii[::2] ** 2), rel=1e-3)
    assert region.bbox().center() == kdb.Point(0, 0)
    for _, polygon in zip(range(12), region.each(), strict=False):
        points = np.array([(point.x, point.y) for point in polygon.each_point_hull()], dtype=float)
        assert len(points) < 200
        # The vertices, and the middles of the sides but for the two that cross a ring.
        places = np.hypot(*np.vstack([points, (points + np.roll(points, 1, axis=0)) / 2]).T)
        assert np.sort(np.abs(places[:, None] - radii).min(axis=1))[-3] < chord_error + 0.71


@pytest.mark.parametrize("chord_error", [0.5, 5])
@pytest.mark.parametrize("first", [0, 0.04, 20], ids=["disc", "hole", "far out"])
def test_rings_at_the_least_sizes_keep_them_as_drawn(first, chord_error, tmp_path):
    edges = crowded_edges(12, 0.05, 0.14)
    edges += first - edges[0]
    folder = round_run(tmp_path / "run", [*edges, edges[-1] + 0.1, edges[-1] + 0.3])
    layout = kdb.Layout()
    layout.read(str(colonnade.export(folder, tmp_path / "rings.gds", chord_error=chord_error)))
    assert violations(layout, 0.05) == 0


def test_two_large_round_designs_share_no_cell(tmp_path):
    names = []
    for name, first in (("A", 4000), ("B", 4000.05)):
        folder = round_run(tmp_path / name, list(first + 0.2 * np.arange(520)))
        layout = kdb.Layout()
        layout.read(str(colonnade.export(folder, tmp_path / f"{name}.gds", cell=name)))
        names += [cell.name for cell in layout.each_cell()]
    assert len(set(names)) == 4


def test_a_round_design_has_no_length(tmp_path):
    with pytest.raises(colonnade.InputError, match="round"):
        colonnade.export(round_run(tmp_path / "run", [0, 0.2]), tmp_path / "rings.gds", length=5)
