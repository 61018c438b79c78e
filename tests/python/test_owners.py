"""Outside its own folder and its table, no code of the package asks for a geometry, a solver or a kind."""

import re

import pytest

from support import ROOT

PACKAGE = ROOT / "python/colonnade"


def asking_for(*names):
    """A comparison with one of these texts, or a look-up of it."""
    text = f"""["']({"|".join(names)})["']"""
    before = r"[=!]= |\bin [(\[{]|\bcase |\.get\(|(?<=[\w)\]])(?<!Literal)\["
    return rf"({before}){text}|{text}(:| [=!]=| (not )?in )"


@pytest.mark.parametrize(
    ("question", "owner"),
    [
        (asking_for("geometry", "axisymmetric", "cylindrical", "period"), "_geometries/"),
        (r"_geometries\.\w|\b(Cylindrical|Periodic|Round)\b[(),]", "_geometries/"),
        (asking_for("scheme", "grid", "walls", "outlines"), "figures/solvers.py"),
        (asking_for("pillars", "lattice", "edges"), "_regions/"),
        (r"_regions\.edges|\bedges\[|\.values\[", "_regions/"),
    ],
    ids=["a geometry's keys", "a geometry's class", "a solver", "a kind of region", "a region's values"],
)
def test_only_its_owner_asks(question, owner):
    texts = {str(file.relative_to(PACKAGE)): file.read_text("utf-8") for file in PACKAGE.rglob("*.py")}
    asking = {name for name, text in texts.items() if re.search(question, text)}
    assert asking and {name for name in asking if not name.startswith(owner)} == set()
