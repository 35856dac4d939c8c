"""Recognition of a file by its columns: its recipe, and whether it holds women, births or households.

A recipe's *signature* is the list of columns under its `recognised_by`.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.validation.validate import normalise_header
from birthtiming.surveys.io.dispatch import read_table
from birthtiming.surveys.io.open_files import find_dictionary
from birthtiming.surveys.io.raw_table import MissingColumnsError, WantedColumns, normalise_name
from birthtiming.surveys.recipes.column_spec import expand_births, list_keys, list_sources
from birthtiming.surveys.recipes.load import Recipe, list_built_in
from birthtiming.surveys.recipes.national_calendars import add_suffix, list_suffixed_calendars
from birthtiming.surveys.recipes.records import map_aliases

_IN_NO_FILE = "\n"  # No file has this column, so asking for it stops the reader at the header.
_HISTORY_COLUMNS = {"born", "interviewed"}


@dataclass(frozen=True)
class InspectedFile:
    """A file, with the recipe and the section (women, births or households) that its columns point to."""

    path: Path
    recipe: Recipe | None = None
    section: str | None = None
    has_births: bool = False  # It has the first of the recipe's `birth_columns`.


@cache
def list_recognisable() -> list[Recipe]:
    """List the built-in recipes that have a signature."""
    recipes = (Recipe.load(name, checked=False) for name in list_built_in())
    return [recipe for recipe in recipes if "recognised_by" in recipe.content]


def read_header(path: Path, recipes: Sequence[Recipe], options: Mapping[str, Any]) -> set[str]:
    """Read the names of a file's columns. They are empty if it cannot be read: the full reading then says why."""
    signs = {name for each in recipes for name in (*_list_signature(each), *list_keys(each.content.get("births", {})))}
    try:
        read_table(path, WantedColumns(frozenset({*signs, _IN_NO_FILE}), bool), options, find_dictionary(path))
    except MissingColumnsError as absent:
        return set(absent.present)
    except InputError:
        pass
    return set()


def _identify_section(recipe: Recipe, columns: Collection[str]) -> str | None:
    """Name the recipe's section that has these columns: "births", "women", "households" or None.

    They are tried in that order, since births may repeat their mothers' columns, and women their households'.
    """
    content, ours = recipe.content, _add_recipe_names(recipe, columns)
    keyed = [name for name in ("births", "households") if name in content and ours >= set(list_keys(content[name]))]
    if "births" in keyed and not ours.isdisjoint(list_sources(content["births"]["date"])):
        return "births"
    if _has_signature(recipe, columns):
        return "women"
    return "households" if "households" in keyed else None


def inspect_file(path: Path, recipes: Sequence[Recipe], options: Mapping[str, Any], allow_table: bool) -> InspectedFile:
    """Find the first recipe with a section of this file's columns. With `allow_table`, a history table has none."""
    columns = read_header(path, recipes, options) if recipes else set()
    for recipe in () if allow_table and columns >= _HISTORY_COLUMNS else recipes:
        if section := _identify_section(recipe, columns):
            first = {normalise_name(name) for spec in expand_births(recipe.content)[:1] for name in list_sources(spec)}
            return InspectedFile(path, recipe, section, not first.isdisjoint(map(normalise_name, columns)))
    return InspectedFile(path)


def find_recipe(columns: Collection[str]) -> Recipe | None:
    """Find the first built-in recipe whose signature is among these columns."""
    return next((recipe for recipe in list_recognisable() if _has_signature(recipe, columns)), None)


def assign_files(recipe: Recipe, given: Sequence[Path], data: Path, options: Mapping[str, Any]) -> dict[str, Path]:
    """Give files their roles as `Recipe.assign` does, but by their columns if the recipe has a signature."""
    known: dict[str, Path] = {}
    for path in given if len(given) > 1 and "recognised_by" in recipe.content else ():
        if (section := _identify_section(recipe, read_header(path, [recipe], options))) is None:
            continue
        if (role := recipe.content[section]["file"]) in known:
            raise InputError(
                f"{path} is one file too many: {known[role]} holds the {section} already. Read each survey by itself."
            )
        known[role] = path
    return recipe.assign(given, data, known)


def assign_frames(recipe: Recipe, frames: Sequence[pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Give data frames their roles: by their columns if the recipe has a signature, or else in the order of `files`."""
    content = recipe.content
    used = {content[section]["file"] for section in ("women", "births", "households") if section in content}
    roles = [role for role in recipe.files if role in used]
    if len(frames) > 1 and "recognised_by" in content:
        sections = [_identify_section(recipe, set(map(normalise_header, frame.columns))) for frame in frames]
        roles = [content[section]["file"] for section in sections if section] if all(sections) else roles
    assigned = dict(zip(roles, frames, strict=False))
    if len(assigned) < len(frames):
        raise InputError(f"There is a data frame too many for the recipe {recipe.name}. Read each survey by itself.")
    for role in (role for role in sorted(used - set(assigned)) if not recipe.files[role].get("optional")):
        raise InputError(f"The recipe {recipe.name} also needs {recipe.files[role]['path']}. Give it as a data frame.")
    return assigned


def _list_signature(recipe: Recipe) -> list[str]:
    return [normalise_header(name) for name in recipe.content["recognised_by"]]


def _has_signature(recipe: Recipe, columns: Collection[str]) -> bool:
    signs, calendars = _list_signature(recipe), list_suffixed_calendars(recipe.content)
    forms = [signs, *([add_suffix(name, calendar) for name in signs] for calendar in calendars)]
    return any(map(_add_recipe_names(recipe, columns).issuperset, forms))


def _add_recipe_names(recipe: Recipe, columns: Collection[str]) -> set[str]:
    others = map_aliases(recipe.content)
    return {*columns, *(others[name] for name in columns if name in others)}
