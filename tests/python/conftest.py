import gc
import sys

import pytest

import colonnade
from support import adam, lens

MONITORS = {
    "probe": {"type": "points", "at": [[0, 2], [0.5, 2]]},
    "plane": {"type": "line", "from": [-1, 2], "to": [1, 2], "samples": 41},
    "view": {"type": "map", "x": [-1, 1], "y": [1, 3], "samples": [21, 11]},
    "sky": {"type": "far_field", "samples": 91},
    "spot": {"type": "flux", "from": [-0.5, 2], "to": [0.5, 2]},
}


def pytest_collection_finish():
    """Drawing sets off the garbage collector often, which need not walk through the libraries each time."""
    gc.freeze()


@pytest.fixture(autouse=True)
def this_interpreter(monkeypatch):
    """Spares the program its search for a Python, which test_launcher.py covers."""
    monkeypatch.setenv("COLONNADE_PYTHON", sys.executable)


@pytest.fixture(scope="session")
def lens_run(tmp_path_factory):
    """A finished design, with every kind of monitor."""
    return colonnade.run(lens(optimizer=adam(4), monitors=MONITORS), tmp_path_factory.mktemp("lens"))
