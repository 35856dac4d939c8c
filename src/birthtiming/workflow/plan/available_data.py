"""The surveys and the tables of population data that a run has, and those that it leaves out for lack of files."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError, suggest
from birthtiming.resources import CONFIG, load_yaml
from birthtiming.surveys.io.open_files import find_file
from birthtiming.surveys.options import OPTIONS, select_file_options
from birthtiming.surveys.recipes.load import BUILT_IN, Recipe, get_data_folder, list_built_in


@dataclass(frozen=True)
class PlannedSurvey:
    """A survey of the run: its recipe, its files by role, those that are absent, and its reading options."""

    name: str
    title: str
    recipe: Recipe | None  # None for a file that is a history table already.
    paths: Mapping[str, Path]
    absent: tuple[Path, ...] = ()
    named: tuple[Path, ...] = ()  # Those that the config names, in place of the recipe's.
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def simulated_from(self) -> str | None:
        """The recipe's `simulated_from`, or None for a real survey."""
        return self.recipe.content.get("simulated_from") if self.recipe else None

    @property
    def how_to_get(self) -> str:
        """The message that names the absent files, and says how to obtain them."""
        obtain = self.recipe.content.get("obtain", "") if self.recipe else ""
        more = f" and {len(self.absent) - 1} more" if len(self.absent) > 1 else ""
        return f"Missing: {self.absent[0].name}{more}. {obtain}".strip()


def find_surveys(names: Iterable[str], config: Mapping[str, Any], may_download: bool) -> dict[str, PlannedSurvey]:
    """Locate the surveys in `names` that the setting `surveys` allows, and any more that it lists.

    A survey whose files are absent is returned too, unless the user asked for it by name: that is an error. With the
    setting `download`, absent files are fetched if `may_download`, and otherwise their survey is skipped.
    """
    data, own, chosen = get_data_folder(config["data"]), config["own_surveys"], config["surveys"]
    if (study := config["study"] or {}).get("keep_weights"):  # A file may itself hold several surveys.
        own = own | {name: {"keep_weights": True} | own[name] for name in study.get("surveys", own)}
    for name in own.keys() & set(list_built_in()):
        raise InputError(f"own_surveys: '{name}' is the name of a built-in recipe. Choose another, such as my_{name}.")
    for name in (*names, *(chosen or ())):
        if name not in own and name not in list_built_in():
            raise InputError(f"The config names the survey '{name}'. {suggest(name, [*own, *list_built_in()])}")
    surveys = {}
    for name in dict.fromkeys([*names, *(chosen or ())]):
        survey = _plan_own_survey(name, own[name], data) if name in own else _plan_built_in(name, data)
        if not (survey.simulated_from or name in own or chosen is None or name in chosen):
            continue
        recipe = survey.recipe
        if survey.absent and config["download"] and recipe and all("url" in entry for entry in recipe.files.values()):
            if not may_download:
                print(f"A real run would download {name} first.", file=sys.stderr)
                continue
            _download_missing(recipe, data, config["checksums"])
            survey = _plan_own_survey(name, own[name], data) if name in own else _plan_built_in(name, data)
        if survey.absent and (name in own or chosen is not None):
            raise InputError(
                f"The config names the survey {name}, but {survey.absent[0]} is absent. {survey.how_to_get}"
            )
        surveys[name] = survey
    return surveys


def _locate_files(name: str, title: str, recipe: Recipe, data: Path, options: Mapping[str, Any]) -> PlannedSurvey:
    found = recipe.find_files(data)
    absent = tuple(recipe.locate_file(role, data) for role, path in found.items() if path is None)
    return PlannedSurvey(name, title, recipe, {role: path for role, path in found.items() if path}, absent, (), options)


def _plan_built_in(name: str, data: Path) -> PlannedSurvey:
    recipe = Recipe.load(name, checked=False)  # A test validates the built-in ones, and so does the job that reads one.
    if "simulated_from" in recipe.content:
        return PlannedSurvey(name, recipe.content["title"], recipe, {"data": Path(f"results/raw/{name}.csv")})
    return _locate_files(name, recipe.content["title"], recipe, data, {})


def _plan_own_survey(name: str, entry: Mapping[str, Any], data: Path) -> PlannedSurvey:
    title, options = entry.get("title", name), {key: entry[key] for key in OPTIONS if key in entry}
    recipe = Recipe.load(entry["recipe"]) if "recipe" in entry else None
    if recipe and "files" not in entry:
        return _locate_files(name, title, recipe, data, options)
    files = [Path(file).expanduser() for file in entry["files"]]
    given = tuple(filter(None, map(find_file, files)))
    if absent := tuple(file for file in files if not find_file(file)):
        return PlannedSurvey(name, title, recipe, {}, absent)
    if recipe and len(given) > 1:
        from birthtiming.surveys.recipes.recognise import assign_files  # It loads pandas, which most plans do without.

        paths = assign_files(recipe, given, data, select_file_options(options))
    else:
        paths = recipe.assign(given, data) if recipe else {"data": given[0]}
    return PlannedSurvey(name, title, recipe, paths, (), given, options)


def _download_missing(recipe: Recipe, data: Path, checksums: Mapping[str, str]) -> None:
    from birthtiming.surveys.download import download

    for role, path in recipe.find_files(data).items():
        if path is None:
            entry, target = recipe.files[role], recipe.locate_file(role, data)
            download(entry["url"], target, checksums.get(target.name, entry["sha256"]).lower())


def format_recipe_reference(recipe: Recipe) -> str:
    """Give the text by which a job loads this recipe: a built-in one's name, or else its path."""
    return recipe.name if recipe.path.parent == BUILT_IN else str(recipe.path)


@dataclass(frozen=True)
class PopulationTable:
    """A table of population data: its layout from config/population.yaml, and its file."""

    layout: Mapping[str, Any]
    title: str
    path: Path | None  # None if the file is absent.
    how_to_get: str


def find_population(names: Iterable[str], data: str | None) -> dict[str, PopulationTable]:
    """Locate the named tables of population data, whether or not their files are present."""
    known, found = load_yaml(CONFIG / "population.yaml"), {}
    for name in names:
        if name not in known["tables"]:
            raise InputError(f"The config names the population table '{name}'. {suggest(name, known['tables'])}")
        layout = known["tables"][name]
        found[name] = PopulationTable(
            layout,
            title=f"{layout['title']}, from {layout['credit']}",
            path=find_file(get_data_folder(data) / layout["path"]),
            how_to_get=f"Missing: {layout['path']}. {layout['obtain']}",
        )
    return found
