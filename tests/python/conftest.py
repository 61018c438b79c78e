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


@pytest.fixture(scope="session")
def lens_run(tmp_path_factory):
    """A finished design, with every kind of monitor."""
    return colonnade.run(lens(optimizer=adam(4), monitors=MONITORS), tmp_path_factory.mktemp("lens"))
