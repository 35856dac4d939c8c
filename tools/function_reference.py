"""Writes docs/functions.md from the docstrings. With --check, only says whether it is up to date."""

import inspect
import re
import sys
from collections.abc import Iterator
from typing import Any

import birthtiming as bt
from birthtiming.resources import WORKFLOW

HEADING = """# Functions

Generated from the docstrings by `uv run python tools/function_reference.py`. `help` shows the same text.

Every name here is public, and every submodule is private. A single value serves for a list of one. Bad input raises
`InputError`. The examples are run as tests, on simulated women.
"""
SECTIONS = {
    "Reading": ("read_histories", "read_survey", "Histories"),
    "Direct measures": ("fertility_rates", "fertility_indicators"),
    "Models": ("fit_life_table", "fit_coale_mcneil", "fit_poisson_qs", "fit_birth_process"),
    "Results": ("Fit", "Estimates"),
    "Tables": ("write_table", "side_by_side"),
    "Errors": ("InputError",),
}
ARGUMENT = re.compile(r"( *)(\w+(?:, \w+)*): (\S.*)")


def signature(name: str, function: Any) -> str:
    """Without the types, which the text gives in words."""
    given = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in given.parameters.values() if each.name != "self"]
    return f"`{name}{given.replace(parameters=bare, return_annotation=given.empty)}`"


def paragraph(text: str) -> str:
    if text.startswith(">>>"):
        return f"```pycon\n{text}\n```"
    lines = []
    for line in text.splitlines():
        if (found := ARGUMENT.fullmatch(line)) and found[2][0].islower():
            names = ", ".join(f"`{name}`" for name in found[2].split(", "))
            lines.append(f"{'  ' * bool(found[1])}- {names}: {found[3]}")
        elif re.match(r"[A-Z][\w -]+: ", line) and "\n    " in text:  # A model, with its own options below it.
            lines.append(f"- {line}")
        else:
            lines.append(f"  {line.strip()}" if line.startswith(" ") else line)
    return "\n".join(lines)


def entry(name: str, member: Any, depth: int) -> Iterator[str]:
    yield f"{'#' * depth} {name}"
    if inspect.isfunction(member):
        yield signature(name, member)
    yield from map(paragraph, (inspect.getdoc(member) or "").split("\n\n"))
    if member in (bt.Estimates, bt.Fit, bt.Histories):
        for own in member.__dir__(None):
            inner = getattr(member, own, None)
            if inspect.isfunction(inner) or (isinstance(inner, property) and inner.__doc__):
                yield from entry(f"{name}.{own}", inner, depth + 1)


assert sorted(name for names in SECTIONS.values() for name in names) == bt.__all__
parts = [
    HEADING.strip(),
    "\n".join(
        f"- {title}: {', '.join(f'[`{name}`](#{name.lower()})' for name in names)}" for title, names in SECTIONS.items()
    ),
]
for title, names in SECTIONS.items():
    parts += [f"## {title}", *(text for name in names for text in entry(name, getattr(bt, name), 3))]
path, text = WORKFLOW / "docs/functions.md", "\n\n".join(parts) + "\n"
if "--check" not in sys.argv:
    path.write_text(text)
elif path.read_text() != text:
    sys.exit(f"{path} is out of date. Run: uv run python tools/function_reference.py")
