"""Telling by its columns which recipe a file belongs to, and whether it holds women, births or households."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError
from birthtiming.histories.validation.validate import column_name
from birthtiming.surveys.io.dispatch import read_table
from birthtiming.surveys.io.open_files import dictionary_beside
from birthtiming.surveys.io.raw_table import AbsentColumns, Wanted, loose_name
from birthtiming.surveys.recipes.column_spec import birth_slots, key_columns, source_columns
from birthtiming.surveys.recipes.load import Recipe, built_in
from birthtiming.surveys.recipes.national_calendars import calendars_of, with_suffix
from birthtiming.surveys.recipes.records import other_names

_IN_NO_FILE = "\n"


@cache
def recognisable() -> list[Recipe]:
    recipes = (Recipe.load(name, checked=False) for name in built_in())
    return [recipe for recipe in recipes if "recognised_by" in recipe.content]


def columns_of(path: Path, recipes: Sequence[Recipe], options: Mapping[str, Any]) -> set[str]:
    """Empty for a file that cannot be read. Reading it in earnest says why."""
    signs = {name for recipe in recipes for name in (*_signs(recipe), *key_columns(recipe.content.get("births", {})))}
    try:
        read_table(path, Wanted(frozenset({*signs, _IN_NO_FILE}), bool), options, dictionary_beside(path))
    except AbsentColumns as absent:
        return set(absent.present)
    except InputError:
        pass
    return set()


def section_of(recipe: Recipe, columns: Collection[str]) -> str | None:
    """The recipe's table that has these columns. Births may repeat their mothers', and women their households'."""
    content, ours = recipe.content, _as_the_recipe_names(recipe, columns)
    keyed = [name for name in ("births", "households") if name in content and ours >= set(key_columns(content[name]))]
    if "births" in keyed and not ours.isdisjoint(source_columns(content["births"]["date"])):
        return "births"
    if _has_signs(recipe, columns):
        return "women"
    return "households" if "households" in keyed else None


def has_birth_columns(recipe: Recipe, columns: Collection[str]) -> bool:
    first = [name for spec in birth_slots(recipe.content)[:1] for name in source_columns(spec)]
    return not set(map(loose_name, first)).isdisjoint(map(loose_name, columns))


def recognised(columns: Collection[str]) -> Recipe | None:
    return next((recipe for recipe in recognisable() if _has_signs(recipe, columns)), None)


def assign_files(recipe: Recipe, given: Sequence[Path], data: Path, options: Mapping[str, Any]) -> dict[str, Path]:
    """`Recipe.assign`, but by their columns for a recipe that recognises its files."""
    known: dict[str, Path] = {}
    for path in given if len(given) > 1 and "recognised_by" in recipe.content else ():
        if (section := section_of(recipe, columns_of(path, [recipe], options))) is None:
            continue
        if (role := recipe.content[section]["file"]) in known:
            raise InputError(
                f"{path} is one file too many: {known[role]} holds the {section} already. Read each survey by itself."
            )
        known[role] = path
    return recipe.assign(given, data, known)


def _signs(recipe: Recipe) -> list[str]:
    return [column_name(name) for name in recipe.content["recognised_by"]]


def _has_signs(recipe: Recipe, columns: Collection[str]) -> bool:
    suffixed = [each for each in calendars_of(recipe.content) if "suffix" in each]
    forms = [_signs(recipe), *([with_suffix(name, each) for name in _signs(recipe)] for each in suffixed)]
    return any(map(_as_the_recipe_names(recipe, columns).issuperset, forms))


def _as_the_recipe_names(recipe: Recipe, columns: Collection[str]) -> set[str]:
    others = other_names(recipe.content)
    return {*columns, *(others[name] for name in columns if name in others)}
