"""Writes docs/functions.md from the docstrings. With --check, only says whether it is up to date."""

import inspect
import sys
from collections.abc import Iterator
from typing import Any

from numpydoc.docscrape import NumpyDocString, Parameter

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
    "Regressions and spells": ("fit_interval_regression", "fit_rate_regression", "spells"),
    "Results": ("Fit", "Estimates"),
    "Tables": ("write_table", "side_by_side"),
    "Errors": ("InputError",),
}


def signature(name: str, function: Any) -> str:
    """Without the types, which the text gives in words."""
    given = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in given.parameters.values() if each.name != "self"]
    return f"`{name}{given.replace(parameters=bare, return_annotation=given.empty)}`"


def list_item(each: Parameter) -> str:
    """Return an argument, attribute or result as an item of a list, with any list of its own inside it."""
    names = ", ".join(f"`{name.strip()}`" for name in each.name.split(","))
    title = f"{names} ({each.type})" if each.name and each.type else names if each.name else f"`{each.type}`"
    text = "\n".join(f"  {line}".rstrip() for line in each.desc).strip()
    return f"- {title}: {text}" if text else f"- {title}"


def entry(name: str, member: Any, depth: int) -> Iterator[str]:
    yield f"{'#' * depth} {name}"
    if inspect.isfunction(member):
        yield signature(name, member)
    parsed = NumpyDocString(inspect.getdoc(member) or "")
    yield from ("\n".join(parsed[section]) for section in ("Summary", "Extended Summary") if parsed[section])
    for section in ("Parameters", "Attributes", "Returns", "Raises"):
        if parsed[section]:
            yield f"**{section}**\n\n" + "\n".join(map(list_item, parsed[section]))
    for section in ("Notes", "References", "Examples"):
        for text in filter(None, "\n".join(parsed[section]).split("\n\n")):
            yield f"```pycon\n{text}\n```" if text.startswith(">>>") else text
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
