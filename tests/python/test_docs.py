"""Runs what the docs show: each page's blocks in order, in a folder of its own.

A comment on the line before a block changes what happens to it: `<!-- file: NAME -->` saves it under that
name, and `<!-- not run: REASON -->` leaves it out. Of a shell block, the `colonnade` commands are run.
"""

import re
import shlex

import pytest

from support import ROOT, program

BLOCK = re.compile(
    r"(?:^<!-- (file|not run): ([^\n]*?) -->\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL
)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/python.md", "docs/periodic.md"])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("configs", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    variables, examples = {}, 0
    for mark, name, language, code in BLOCK.findall((ROOT / page).read_text()):
        if mark == "file":
            (tmp_path / name).write_text(code)
        elif not mark and language == "python":
            exec(compile(code, page, "exec"), variables)
            examples += 1
        elif not mark and language in ("sh", "bash"):
            for line in code.replace("\\\n", "").splitlines():
                words = shlex.split(line, comments=True)
                if words and words[0] in ("colonnade", "build/release/colonnade"):
                    program(*words[1:])
                    examples += 1
    assert examples > 0
