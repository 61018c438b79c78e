#!/usr/bin/env python3
"""Prints the job reference from the schema:  scripts/job_reference.py > docs/job.md"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Rule = dict[str, Any]

SCHEMA: Rule = json.loads((Path(__file__).parents[1] / "schema/job.schema.json").read_text(encoding="utf-8"))
DEFINITIONS: dict[str, Rule] = SCHEMA["definitions"]

OPENING = """\
<!-- scripts/job_reference.py writes this page from schema/job.schema.json. -->
# The job file

A job is JSON, with `//` and `/* */` comments. `colonnade init lens` writes one to start from, and
`colonnade check JOB` validates it. For completion in an editor, save the output of `colonnade schema` and
name it in the job's `$schema` key.

- x runs along the surface, y across it, and nothing varies along z. The time factor is exp(−iωt).
- Every length is in the job's `unit`. Angles are in degrees, from +y towards +x.
- With `"geometry": "3d"`, x and y are those of the layout, and z is up. What is marked *3d* is only
  for such a job, and what is marked *2d* only for the others.
- H is scaled so that a plane wave in vacuum has \\|E\\| = \\|H\\|. Reported fields are total fields.
- An unknown key and a repeated key are errors. Named values ignore letter case.
- Keys in **bold** are required. [Input files](input.md) has the encodings, the tables and the limits.
"""


def target(rule: Rule) -> str:
    return str(rule["$ref"]).rsplit("/", 1)[1]


def mark(rule: Rule) -> str:
    return f"*{rule['only']}:* " if "only" in rule else ""


def value(rule: Rule) -> str:
    if "$ref" in rule:
        name = target(rule)
        return f"[{name}](#{name})" if "properties" in DEFINITIONS[name] else value(DEFINITIONS[name])
    if "title" in rule:
        return str(rule["title"])
    if "enum" in rule:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in rule["enum"])
    if "anyOf" in rule:
        return "<br>".join(mark(branch) + value(branch) for branch in rule["anyOf"])
    if "else" in rule:
        return f"{value(rule['else'])}, or a {value(rule['then'])}"
    if "items" in rule:
        return f"a list of up to {rule['maxItems']:,}, each: {value(rule['items'])}"
    return f"up to {rule['maxProperties']:,} names, each for a {value(rule['additionalProperties'])}"


def table(rule: Rule) -> Iterator[str]:
    keys = {key: entry for key, entry in rule["properties"].items() if "description" in entry}
    if keys:
        yield "| key | value | default | meaning |\n|---|---|---|---|"
    required = [key for part in [rule, *rule.get("anyOf", [])] for key in part.get("required", [])]
    for key, entry in keys.items():
        name = f"**`{key}`**" if key in required else f"`{key}`"
        default = f"`{json.dumps(entry['default'])}`" if "default" in entry else ""
        yield f"| {name} | {value(entry)} | {default} | {mark(entry)}{entry['description']} |"


def section(heading: str, rule: Rule) -> Iterator[str]:
    yield f"\n{heading}\n\n{mark(rule)}{rule['description']}"
    if rows := list(table(rule)):
        yield "\n" + "\n".join(rows)
    for branch in rule.get("allOf", []):
        kind = branch["if"]["properties"]["type"]["const"]
        yield from section(f'### `"type": "{kind}"`', DEFINITIONS[target(branch["then"])])


def page() -> Iterator[str]:
    yield OPENING.rstrip()
    yield from section("## job", SCHEMA)
    kinds = {target(branch["then"]) for rule in DEFINITIONS.values() for branch in rule.get("allOf", [])}
    for name, rule in DEFINITIONS.items():
        if "properties" in rule and name not in kinds:
            yield from section(f"## {name}", rule)


if __name__ == "__main__":
    sys.stdout.buffer.write("\n".join([*page(), ""]).encode())
