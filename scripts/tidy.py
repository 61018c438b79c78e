#!/usr/bin/env python3
"""Runs clang-tidy on C++ sources:  scripts/tidy.py BUILD FILE...

Nearly all of clang-tidy's time goes to the libraries' headers, so the files of one target are checked several
at a time, pasted together. A batch that is not clean is split until its files stand alone. So every finding
is reported in its own file, and a name that two files share costs only time.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TIDY = ["clang-tidy-14", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
# Parsing only the templates that are used halves the time. The macro is the fuzzer's.
EXTRA_FLAGS = ["-fdelayed-template-parsing", '-DCOLONNADE_STORED_JOB=""']
BATCH_FILES = 16

# A name that is declared at the start of a line, and so outside any class or function.
DECLARED = re.compile(
    r"^(?:struct|class|enum class|using) (\w+)|^\w[^\n(={]*?[ &*](\w+)(?:\(| =|\{|\[)", re.M
)
PRIVATE_PART = re.compile(r"^namespace \{$.*?^\}  // namespace$", re.M | re.S)

Flags = tuple[str, ...]


@dataclass
class Batch:
    flags: Flags
    files: list[Path] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def flags_by_file(build: Path) -> dict[Path, Flags]:
    """Those that decide what a file means. The rest are GCC's own, or name its precompiled headers."""
    kept = re.compile(r"-isystem|-I|-D|-std=|-m|-fopenmp")
    found = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        found[Path(entry["file"]).resolve()] = tuple(word for word in words if kept.match(word))
    return found


def private_names(file: Path) -> set[str]:
    parts = PRIVATE_PART.findall(file.read_text(encoding="utf-8"))
    return {kind or other for part in parts for kind, other in DECLARED.findall(part)}


def plan(build: Path, files: list[Path]) -> list[Batch]:
    known = flags_by_file(build)
    unbuilt = known[ROOT / "job/job.cpp"]  # For the examples and the fuzzer.
    batches: dict[Flags, list[Batch]] = {}
    for file in files:
        flags = known.get(file, unbuilt)
        if file not in known or not file.is_relative_to(ROOT / "src"):
            flags += (f"-iquote{file.parent}",)
        names, alike = private_names(file), batches.setdefault(flags, [])
        batch = next((one for one in alike if len(one.files) < BATCH_FILES and not one.names & names), None)
        if batch is None:
            alike.append(batch := Batch(flags))
        batch.files.append(file)
        batch.names |= names
    return sorted((batch for alike in batches.values() for batch in alike), key=lambda one: -len(one.files))


def findings(files: list[Path], flags: Flags) -> str:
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
    batches = plan(Path(build), [Path(file).resolve() for file in files])
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        text = "".join(pool.map(lambda batch: findings(batch.files, batch.flags), batches))
    print(text or f"clang-tidy found nothing in {len(files)} files.")
    return 1 if text else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
