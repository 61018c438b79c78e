"""Materials from the library and from tables, as a job names them."""

import json
import warnings

import pytest

import colonnade
from support import ROOT, lens, pillars

SHORT_K = """DATA:
  - type: formula 1
    wavelength_range: 0.3 2
    coefficients: 0 1.2 0.1
  - type: tabulated k
    data: |
        0.3 4e-7
        0.4 {k}
        {end} {k}
"""


def job_of(material):
    return lens(
        materials={"nitride": material}, design=[pillars(0.3)], solver={"resolution": 16, "verify": False}
    )


def permittivity(material):
    return complex(*colonnade.run(job_of(material)).summary["cases"][0]["permittivities"]["nitride"])


def test_every_name_of_the_schema_is_in_the_library_and_in_the_docs():
    schema = json.loads((ROOT / "schema/job.schema.json").read_text())
    for name in schema["definitions"]["material"]["properties"]["library"]["enum"]:
        assert len(colonnade.Problem(job_of({"library": name})).start) == 6
        assert f"`{name}`" in (ROOT / "docs/materials.md").read_text()


def test_the_library_is_read_in_any_case_and_holds_to_its_range():
    assert permittivity({"library": "Fused Silica"}) == pytest.approx(1.46233**2, rel=1e-5)
    with pytest.raises(colonnade.InputError, match='mean "silicon"'):
        colonnade.Problem(job_of({"library": "silicone"}))
    with pytest.raises(colonnade.InputError, match="PMMA.*0.42 to 1.62 um"):
        colonnade.Problem(job_of({"library": "PMMA"}) | {"wavelength": 0.4})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Wavelength (nm);n;k\r\n800;2;0\r\n400;2,4;0,2\r\n", (2.3 + 0.15j) ** 2),
        (SHORT_K.format(k=-1e-9, end=2), 1 + 1.2 * 0.25 / 0.24),
        (SHORT_K.format(k=1e-8, end=0.45), 1 + 1.2 * 0.25 / 0.24),
    ],
    ids=["table", "noise in k", "short k"],
)
def test_a_file_is_told_by_its_contents_and_draws_no_warning_of_gain(tmp_path, text, expected):
    (tmp_path / "film.txt").write_text(text, encoding="utf-16")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*has gain")
        warnings.filterwarnings("ignore", ".*no loss")
        assert permittivity({"file": tmp_path / "film.txt"}) == pytest.approx(expected, rel=1e-12)
