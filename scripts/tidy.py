#!/usr/bin/env python3
"""Runs clang-tidy on C++ sources:  scripts/tidy.py BUILD FILE...

Nearly all of clang-tidy's time goes to the libraries' headers, so the files that the build compiles as one
are checked as one too. They are pasted together, since some checks skip included files. A group that is not
clean is split until its files stand alone, so that each finding is reported in its own file.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TIDY = ["clang-tidy-14", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
# Parsing only the templates that are used halves the time. The macro is the fuzzer's.
EXTRA_FLAGS = ["-fdelayed-template-parsing", '-DCOLONNADE_STORED_JOB=""']
# The flags that decide what a file means. The rest are GCC's own, or name its precompiled headers.
MEANINGFUL = re.compile(r"-isystem|-I|-D|-std=|-m|-fopenmp")

Unit = tuple[list[Path], list[str]]


def units_of(build: Path, wanted: set[Path]) -> list[Unit]:
    """The wanted files, grouped as the build compiles them, each group with its flags."""
    units: list[Unit] = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = Path(entry["file"])
        names = re.findall(r'#include "(.*)"', source.read_text()) if "Unity" in source.parts else [source]
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        units.append(([Path(name).resolve() for name in names], list(filter(MEANINGFUL.match, words))))
    # The examples and the fuzzer are built elsewhere.
    usual = next(flags for files, flags in units if ROOT / "job/job.cpp" in files)
    units += [([file], usual) for file in wanted.difference(*(files for files, _ in units))]
    chosen = [([file for file in files if file in wanted], flags) for files, flags in units]
    return sorted((unit for unit in chosen if unit[0]), key=lambda unit: -len(unit[0]))


def findings(files: list[Path], flags: list[str]) -> str:
    def tidy(source: Path | str) -> str:
        done = subprocess.run([*TIDY, source, "--", *flags, *EXTRA_FLAGS], capture_output=True, text=True)
        return f"{done.stdout}{done.stderr}{source} is not clean.\n" if done.returncode else ""

    if len(files) == 1:
        return tidy(files[0])
    with tempfile.NamedTemporaryFile(suffix=".cpp") as pasted:
        pasted.write(b"\n".join(file.read_bytes() for file in files))
        pasted.flush()
        if not tidy(pasted.name):
            return ""
    return findings(files[: len(files) // 2], flags) + findings(files[len(files) // 2 :], flags)


def main(build: str, *files: str) -> int:
    units = units_of(Path(build), {Path(file).resolve() for file in files})
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        text = "".join(pool.map(lambda unit: findings(*unit), units))
    print(text or f"clang-tidy found nothing in {len(files)} files.")
    return 1 if text else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
