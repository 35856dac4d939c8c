"""The files of one command: which of them make a survey, and which surveys `--date-origin` is meant for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from birthtiming.histories.table import Histories
from birthtiming.surveys.appended_surveys import split_surveys
from birthtiming.surveys.options import ReadOptions
from birthtiming.surveys.read import prepare_records, read_histories, read_recognised, read_survey
from birthtiming.surveys.recipes.load import Recipe, get_data_folder
from birthtiming.surveys.recipes.national_calendars import ORIGIN_NOT_APPLIED, list_calendars
from birthtiming.surveys.recipes.recognise import InspectedFile, assign_files, inspect_file, list_recognisable


@dataclass(frozen=True)
class LoadedSurvey:
    """One survey's histories, with the files, the recipe and the options that they were read with."""

    files: Sequence[Path]
    recipe: Recipe | None
    options: Mapping[str, Any]
    women: Histories


def read_surveys(files: Sequence[Path], recipe_name: str | None, options: Mapping[str, Any]) -> list[LoadedSurvey]:
    """Group the files into surveys, and read each with the reading `options`.

    If some of the surveys are in a national calendar, `date_origin` applies to those alone.
    """
    checked = ReadOptions.from_mapping(options)
    surveys = _group_files(files, None if recipe_name is None else Recipe.load(recipe_name), checked)
    in_own_calendar = [
        len(surveys) > 1 and checked.date_origin is not None and _has_own_calendar(recipe, its_files, checked)
        for recipe, its_files in surveys
    ]
    found = []
    for (recipe, its_files), is_own in zip(surveys, in_own_calendar, strict=True):
        skip_origin = any(in_own_calendar) and not is_own
        its_options = {name: value for name, value in options.items() if not (skip_origin and name == "date_origin")}
        if recipe_name is not None:
            women = read_survey(recipe_name, *its_files, **its_options)
        elif recipe and len(its_files) > 1:
            women = read_recognised(recipe, its_files, ReadOptions.from_mapping(its_options))
        else:
            women = read_histories(its_files[0], **its_options)
            recipe = Recipe.load(women.source) if women.read_again else None  # It was recognised.
        notes = (*women.notes, ORIGIN_NOT_APPLIED) if skip_origin else women.notes
        found.append(LoadedSurvey(its_files, recipe, its_options, replace(women, notes=notes)))
    return found


def _has_own_calendar(recipe: Recipe | None, files: Sequence[Path], options: ReadOptions) -> bool:
    if recipe is None or not list_calendars(recipe.content):
        return False
    paths = assign_files(recipe, files, get_data_folder(), options.file_options)
    records = prepare_records(recipe, paths, files, options, {})
    return any(survey.dates.is_national for survey in split_surveys(records.read_women()[0], records.recipe.content))


def _group_files(
    paths: Sequence[Path], recipe: Recipe | None, options: ReadOptions
) -> list[tuple[Recipe | None, list[Path]]]:
    """Group the files into surveys. Return each one's recipe and files, with the file of women first."""
    if len(paths) < 2:
        return [(recipe, list(paths))]
    recipes = list_recognisable() if recipe is None else [recipe] * ("recognised_by" in recipe.content)
    files = [inspect_file(path, recipes, options.file_options, allow_table=recipe is None) for path in paths]
    if recipe and any(file.recipe is None for file in files):
        return [(recipe, its_files) for its_files in recipe.group_files(paths, get_data_folder())]
    surveys = {at: [file.path] for at, file in enumerate(files) if file.section in (None, "women")}
    for section in ("births", "households"):
        waiting = [at for at, file in enumerate(files) if file.section == section]
        free = [at for at, file in enumerate(files) if file.section == "women"]
        while waiting:
            at = waiting[0]
            if (women := _match_women_file(files, waiting, free)) is None:
                surveys[at] = [files[at].path]  # Its women may lie beside it.
            else:
                surveys[women].append(files[at].path)
                free.remove(women)
            waiting.remove(at)
    return [(files[at].recipe, surveys[at]) for at in sorted(surveys)]


def _match_women_file(files: Sequence[InspectedFile], waiting: Sequence[int], free: Sequence[int]) -> int | None:
    """Find the file of women that the first `waiting` file, of births or households, belongs to.

    Prefer one in its folder, then one with no birth columns, then the next in order or, if there are spare ones, the
    nearest. `waiting`, `free` and the result are positions in `files`.
    """
    at, file = waiting[0], files[waiting[0]]
    women = [each for each in free if files[each].recipe is file.recipe]
    rivals = [each for each in waiting if files[each].recipe is file.recipe]
    if beside := [each for each in women if files[each].path.parent == file.path.parent]:
        women, rivals = beside, [each for each in rivals if files[each].path.parent == file.path.parent]
    if len(women) > len(rivals):
        women = [each for each in women if not files[each].has_births] or women
    if len(women) <= len(rivals):
        return next(iter(women), None)
    return min(women, key=lambda each: (abs(each - at), each > at))
