"""What each command prints and writes."""

import json
import math
import os
import pty
import re
import subprocess
import sys

import pytest
from driver import ENVIRONMENT, PROGRAM, ROOT, colonnade, lens, load, save


def test_help_and_version():
    assert re.fullmatch(r"colonnade \d+\.\d+\.\d+\n", colonnade("--version").stdout)
    page = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    overview = colonnade("--help").stdout
    for command in (
        "run",
        "sweep",
        "resume",
        "check",
        "check-gradient",
        "report",
        "export",
        "init",
        "schema",
    ):
        assert command in overview
        assert f"colonnade {command}" in page
        assert all(flag in page for flag in re.findall(r"--[a-z-]+", colonnade(command, "--help").stdout))


def test_a_run_logs_each_iteration_and_leads_with_the_verified_figure(tmp_path):
    done = colonnade("run", save(tmp_path / "lens.json", lens()), "-o", tmp_path / "run", "--threads", 2)
    result = load(tmp_path / "run/result.json")
    assert re.findall(r"^iteration (\d)/6", done.stderr, re.MULTILINE) == list("123456")
    assert done.stdout.startswith(f"Verified objective: {result['verified']['objective']:.5g}")
    assert result["verified"]["resolution"] > result["resolution"]
    assert result["objective"] > result["history"][0]
    assert result["ranks"] == 1 and result["peak_memory_bytes"] > 1e6
    assert result["seconds"]["total"] > 6 * result["seconds"]["per_iteration"] > 0


def test_a_terminal_gets_a_progress_bar(tmp_path):
    screen, terminal = pty.openpty()
    job = save(tmp_path / "lens.json", lens(solver={"verify": False}))
    words = [PROGRAM, "run", job, "-o", tmp_path / "run"]
    subprocess.run(words, stderr=terminal, env={**ENVIRONMENT, "TERM": "xterm"}, check=True, timeout=600)
    shown = ""
    while "6/6" not in shown:
        shown += os.read(screen, 4096).decode()
    assert re.search(r"\r\[=+ +\] 3/6 +objective 0\.\d+ .* left", shown)


@pytest.mark.parametrize("kind", ["lens", "coupler", "post-lens", "post-cell"])
def test_init_writes_a_valid_job(kind, tmp_path):
    colonnade("init", kind, cwd=tmp_path)
    done = colonnade("check", f"{kind}.json", cwd=tmp_path)
    assert "Peak memory" in done.stdout and done.stderr == ""
    assert "already exists" in colonnade("init", kind, code=2, cwd=tmp_path).stderr


@pytest.mark.parametrize("job", sorted((ROOT / "configs").glob("*.json")), ids=lambda file: file.stem)
def test_each_config_is_valid(job):
    done = subprocess.run([PROGRAM, "check", job], capture_output=True, text=True, env=ENVIRONMENT)
    # Exit code 3 says only that this machine is too small for it.
    assert done.returncode in (0, 3) and "is valid" in done.stdout, done.stderr


def test_check_lists_the_guided_modes():
    shown = colonnade("check", ROOT / "tests/cases/te_guided_coupler.json").stdout
    (index,) = map(float, re.findall(r"order 0: effective index ([\d.]+)", shown))
    half_thickness = math.pi * 0.45
    inside, outside = math.sqrt(2.2 - index**2), math.sqrt(index**2 - 1)
    assert inside * math.tan(inside * half_thickness) == pytest.approx(outside, rel=1e-4)


def test_the_program_holds_the_published_schema():
    assert json.loads(colonnade("schema").stdout) == load(ROOT / "schema/job.schema.json")


def test_the_job_reference_is_current():
    page = subprocess.check_output([sys.executable, ROOT / "scripts/job_reference.py"], encoding="utf-8")
    assert page == (ROOT / "docs/job.md").read_text(encoding="utf-8"), (
        "scripts/job_reference.py > docs/job.md"
    )
