"""How the program finds Python."""

import os
import sys

from support import lens, program, write_run


def test_no_code_is_imported_from_the_current_folder_or_the_runs(tmp_path, monkeypatch):
    monkeypatch.delenv("COLONNADE_PYTHON")
    folder = write_run(tmp_path / "-a run; $HOME é", lens(), [[0, 0.5]])
    for name in ("colonnade", "json", "numpy", "sitecustomize"):
        (folder / f"{name}.py").write_text("import os; os._exit(42)")
    program("report", folder, cwd=folder, env=os.environ | {"PYTHONPATH": ":."})
    assert (folder / "report.html").exists()


def test_export_needs_only_python_and_report_says_what_to_install(tmp_path):
    bare = tmp_path / "python"
    bare.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "$@"\n')
    bare.chmod(0o755)
    folder = write_run(tmp_path / "run", lens(), [[0, 0.5]])
    environment = os.environ | {"COLONNADE_PYTHON": str(bare)}
    program("export", folder, "-o", tmp_path / "a.gds", env=environment)
    assert "pip install matplotlib" in program("report", folder, env=environment, expect=3).stderr
