"""What each layer may include, and who may ask for a geometry, solver or kind."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SOLVERS = [f"solver/{name}" for name in ("grid", "walls", "periodic", "round", "boundary", "posts")]
SHARED = ["core", *(f"solver/{name}" for name in ("background", "interface", "thickness", "chain"))]
ABOVE = ["monitors", "objectives", "parametrizations", "design", "job", "geometries", "app"]
# The one table of solvers names them all, and two geometries take their sources from their own solvers.
MAY_NAME = {
    "solver/interface/table.cpp": SOLVERS,
    "geometries/round": ["solver/round"],
    "geometries/space": ["solver/posts"],
}
EDGE_OWNERS = ("parametrizations/edges/", "design/starts/edges/", "job/regions/edges/")


def sources(folder):
    return {str(file.relative_to(ROOT)): file.read_text() for file in sorted((ROOT / folder).rglob("*pp"))}


def allowed_in(layer):
    if layer in SHARED:
        return SHARED[: SHARED.index(layer) + 1]
    return SHARED + ([layer] if layer in SOLVERS else ABOVE[: ABOVE.index(layer) + 1])


@pytest.mark.parametrize("layer", SHARED + SOLVERS + ABOVE)
def test_a_layer_includes_only_those_before_it_and_no_solver(layer):
    wrong = []
    assert sources(layer)
    for name, text in sources(layer).items():
        more = [solver for owner, named in MAY_NAME.items() if name.startswith(owner) for solver in named]
        allowed = tuple(f"{folder}/" for folder in ["colonnade", *allowed_in(layer), *more])
        included = re.findall(r'#include "(.*)"', text)
        wrong += [f"{name} includes {header}" for header in included if not header.startswith(allowed)]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize(
    "words, owners",
    [
        (r"Geometry::(Axisymmetric|Cylindrical)|\"axisymmetric\"", ("geometries/", "monitors/round/")),
        (r"ends\(\)\.(axis|period)", ("geometries/",)),
        (r'[=!]= "(grid|walls|outlines)"', ()),
        (r'[=!]= "(pillars|lattice|edges)"|\bRowRules\b|->edges\(', EDGE_OWNERS),
        (r"dynamic_cast|dynamic_pointer_cast", ()),
    ],
)
def test_only_its_owner_asks_for_a_geometry_a_solver_or_a_kind_of_region(words, owners):
    found = [
        name
        for layer in SHARED + SOLVERS + ABOVE
        for name, text in sources(layer).items()
        if re.search(words, text) and not name.startswith(owners)
    ]
    assert not found


def test_no_two_headers_define_a_type_of_one_name():
    """The linker would keep the inline functions of one for both, and say nothing."""
    owners = {}
    for layer in SHARED + SOLVERS + ABOVE:
        for name, text in sources(layer).items():
            space = re.search(r"(?m)^namespace (\S+) \{", text)
            for found in (
                re.findall(r"(?m)^(?:struct|class) ([\w:]+)[^;\n]*\{", text) if name.endswith("hpp") else []
            ):
                assert owners.setdefault((space and space[1], found), name) == name, found
