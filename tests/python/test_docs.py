"""Runs what the docs show: each page's blocks in order, in a folder of its own.

A comment on the line before a block changes what happens to it: `<!-- file: NAME -->` saves it under that
name, and `<!-- not run: REASON -->` leaves it out. Of a shell block, the `colonnade` commands are run, with a
small job for JOB and its run for DIR. What is not run must still name commands, flags and files that exist.
"""

import re
import shlex
import shutil
from functools import cache
from urllib.parse import unquote

import pytest

from support import ROOT, program

BLOCK = re.compile(
    r"(?:^<!-- (file|not run): ([^\n]*?) -->\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL
)
FOLDERS = "|".join(
    file.name for file in ROOT.iterdir() if file.is_dir() and file.name not in ("build", "runs")
)

PAGES = [str(file.relative_to(ROOT)) for file in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])]
every_page = pytest.mark.parametrize("page", PAGES)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def prose_of(page):
    return BLOCK.sub("", text_of(page))


def links_of(page):
    """The file and the anchor of each link that stays in the repository."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(page))):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = unquote(target).partition("#")
            yield ((ROOT / page).parent / path).resolve() if path else ROOT / page, anchor


def anchors_of(page):
    """As GitHub makes them of the headings."""
    found = []
    for heading in re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE):
        anchor = re.sub(r"[^\w\- ]", "", re.sub(r"\]\(.*?\)", "", heading).lower()).replace(" ", "-")
        found.append(anchor)
        yield anchor if found.count(anchor) == 1 else f"{anchor}-{found.count(anchor) - 1}"


@cache
def help_of(*command):
    return program(*command, "--help").stdout


@every_page
def test_the_links_lead_somewhere(page):
    for file, anchor in links_of(page):
        assert file.exists()
        assert not anchor or anchor in anchors_of(file), f"{file.name} has no heading for #{anchor}"


def test_the_index_lists_every_page():
    listed = {file for file, _ in links_of("docs/README.md")}
    assert set(ROOT.glob("docs/*.md")) - listed == {ROOT / "docs/README.md"}


@every_page
def test_the_commands_flags_and_files_exist(page):
    blocks = [code for _, _, language, code in BLOCK.findall(text_of(page)) if language in ("sh", "bash")]
    spans = re.findall(r"`([^`\n]+)`", prose_of(page))
    for line in "\n".join([*blocks, *spans]).replace("\\\n", "").splitlines():
        if call := re.search(r"(?:^|[ /$])colonnade ([a-z][a-z-]*)([^#|;&]*)", line):
            assert re.search(rf"^ +{call[1]} ", help_of(), re.MULTILINE), line
            assert all(flag in help_of(call[1]) for flag in re.findall(r" (--[a-z-]+)", call[2])), line
        if page != "CHANGELOG.md":
            for path in re.findall(rf"(?:^| )((?:{FOLDERS})/[\w./*-]*)", line):
                assert "NAME" in path or any(ROOT.glob(path)), line


def hurry(template):
    """The search for a round lens's start takes the same steps however long it lasts."""
    template.write_text(template.read_text().replace('"optimizer": {', '"optimizer": {"max_seconds": 4, '))


@every_page
def test_the_examples_run(page, lens_run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("configs", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    shutil.copytree(lens_run.folder, "DIR")
    shutil.copy("DIR/job.json", "JOB")
    variables = {}
    for mark, name, language, code in BLOCK.findall(text_of(page)):
        if mark == "file":
            (tmp_path / name).write_text(code)
        elif not mark and language == "python":
            exec(compile(code, page, "exec"), variables)
        elif not mark and language in ("sh", "bash"):
            for line in code.replace("\\\n", "").splitlines():
                words = shlex.split(line, comments=True)
                if words and words[0] in ("colonnade", "build/release/colonnade"):
                    program(*words[1:])
                    if words[1] == "init":
                        hurry(tmp_path / f"{words[2]}.json")
