"""The command `init`, which reads the user's files and writes the config of a study of them."""

import os
import re
import shlex
import sys
import unicodedata
from argparse import Namespace
from collections.abc import Iterable, Mapping
from pathlib import Path
from textwrap import TextWrapper
from typing import Any

import yaml

from birthtiming.errors import InputError
from birthtiming.histories.reference_period import check_max_age
from birthtiming.histories.table import SURVEY, Histories, is_covariate
from birthtiming.histories.validation.validate import normalise_header
from birthtiming.models.base.fit_data import describe_sample
from birthtiming.models.base.plots import MAX_DRAWN_GROUPS
from birthtiming.resources import CONFIG, write_text
from birthtiming.study.pooled_surveys import pool_study
from birthtiming.study.survey_description import describe_groups, describe_survey
from birthtiming.surveys.io.open_files import get_unpacked_name
from birthtiming.surveys.multiple_files import LoadedSurvey, read_surveys
from birthtiming.surveys.options import SHARED_FLAGS
from birthtiming.surveys.recipes.load import BUILT_IN, get_data_folder, list_built_in
from birthtiming.surveys.recipes.recognise import assign_files

_CONFIG = "config/config.yaml"
_TEMPLATE = {
    _CONFIG: "study.yaml",
    "surveys/my_survey.yaml": "surveys/example.yaml",
    "surveys/example_simulated.csv": "surveys/example_simulated.csv",
}
_CONFIG_HEADER = """\
# Run this study with: birthtiming run --directory <its folder>. Paths are relative to that folder.
# A config is as trusted as a program: run only one that you have read.
"""
_COMMENTS = {
    "own_surveys": "Your surveys. Several are pooled, and shown apart too.",
    "study": "The report. It compares the groups of each column in `by`.",
    "papers": "No paper's own tables are made.",
    "data": "Where the recipe finds its other files.",
}


def init_study(arguments: Namespace) -> None:
    """Run `birthtiming init`: write a study's config for the given files, or with no file copy the template."""
    options, folder = vars(arguments), Path(arguments.directory)
    reading = {name: options[name] for name in SHARED_FLAGS if name in options}
    if arguments.files or "recipe" in options:
        _check_no_overwrite([folder / _CONFIG])
        by = list(dict.fromkeys(map(normalise_header, options.get("by", ()))))
        settings = {"by": by} | {name: options[name] for name in ("max_age", "keep_weights") if name in options}
        check_max_age(settings.get("max_age"))
        surveys = _name_surveys(read_surveys(list(map(Path, arguments.files)), options.get("recipe"), reading))
        _write_study_config(folder, surveys, settings)
    elif reading or options.keys() & {"by", "max_age"}:
        raise InputError("init: these options are about a survey. Give its FILE too.")
    else:
        _copy_template(folder)
    _print_wrapped(f"Next: {shlex.join(['birthtiming', 'run', '--directory', str(folder)])}")


def _check_no_overwrite(targets: Iterable[Path]) -> None:
    for target in (target for target in targets if target.exists()):
        raise InputError(f"{target} exists already, and nothing was written. Choose another folder.")


def _copy_template(folder: Path) -> None:
    _check_no_overwrite(folder / name for name in _TEMPLATE)
    for name, source in _TEMPLATE.items():
        write_text(folder / name, (CONFIG / source).read_text(encoding="utf-8"))
    _print_wrapped(
        f"Wrote a template for the papers' own tables, on a simulated survey: {', '.join(_TEMPLATE)}.",
        "For a report about a survey of yours, give its file: birthtiming init DIR FILE",
    )


def _choose_title(survey: LoadedSurvey) -> str:
    if survey.files:
        return survey.files[0].name
    return survey.recipe.content.get("title", survey.recipe.name) if survey.recipe else survey.women.source


def _name_surveys(surveys: Iterable[LoadedSurvey]) -> dict[str, LoadedSurvey]:
    """Name each survey after its first file, in ASCII. Files of one name are told apart by their folders."""
    listed = list(surveys)
    named: dict[str, LoadedSurvey] = {}
    stems = [Path(get_unpacked_name(each.files[0])).stem if each.files else each.women.source for each in listed]
    for stem, survey in zip(stems, listed, strict=True):
        text = f"{survey.files[0].resolve().parent.name} {stem}" if stems.count(stem) > 1 else stem
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        name = "_".join(re.findall(r"[A-Za-z0-9]+", plain)) or "survey"
        name = f"my_{name}" if name in list_built_in() else name
        named[f"{name}_{len(named) + 1}" if name.lower() in map(str.lower, named) else name] = survey
    return named


def _write_study_config(folder: Path, surveys: Mapping[str, LoadedSurvey], settings: Mapping[str, Any]) -> None:
    """Check the grouping columns, write the config, and describe each survey to the user."""
    by = settings["by"]
    offered = {
        name: each.women.load_columns(list(filter(each.women.can_provide, by)), "--by")
        for name, each in surveys.items()
    }
    women = pool_study(offered, by, "--by")
    config: dict[str, Any] = {
        "own_surveys": {name: _make_entry(survey, folder) | dict(survey.options) for name, survey in surveys.items()},
        "study": {"title": " and ".join(surveys) if len(surveys) > 1 else _choose_title(*surveys.values()), **settings},
        "papers": [],
    }
    if any(map(_needs_data_folder, surveys.values())):
        config["data"] = _to_config_path(folder, get_data_folder())
    sections = [
        f"# {_COMMENTS[key]}\n{yaml.safe_dump({key: value}, sort_keys=False, allow_unicode=True, width=120)}"
        for key, value in config.items()
    ]
    write_text(folder / _CONFIG, "\n".join([_CONFIG_HEADER, *sections]))
    for name, each in offered.items():
        title = _choose_title(surveys[name]) if len(surveys) == 1 else f"The survey '{name}'"
        _print_wrapped(describe_survey(title, each, each.chosen_from is not None))
        _print_wrapped(*each.notes, *describe_sample(each.left_out, each.warnings), indent="  ")
    _print_wrapped(*(describe_groups(women, grouping) for grouping in by), *([] if by else _suggest_groups(women)))
    _print_wrapped(f"Wrote {folder / _CONFIG}")


def _make_entry(survey: LoadedSurvey, folder: Path) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    if recipe := survey.recipe:
        entry["recipe"] = recipe.name if recipe.path.parent == BUILT_IN else _to_config_path(folder, recipe.path)
    return entry | ({"files": [_to_config_path(folder, file) for file in survey.files]} if survey.files else {})


def _needs_data_folder(survey: LoadedSurvey) -> bool:
    """Tell whether the recipe finds a file in the data folder.

    The config then names that folder, so that the study runs without BIRTHTIMING_DATA.
    """
    paths = assign_files(survey.recipe, survey.files, get_data_folder(), {}).values() if survey.recipe else ()
    return any(path not in survey.files and path.is_relative_to(get_data_folder()) for path in paths)


def _to_config_path(folder: Path, path: Path) -> str:
    """Write a path for the config: relative if it lies in or beside `folder`, so that both can be moved together."""
    folder, path = folder.resolve(), path.parent.resolve() / path.name
    return Path(os.path.relpath(path, folder) if path.is_relative_to(folder.parent) else path).as_posix()


def _suggest_groups(women: Histories) -> list[str]:
    covariates = [name for name in women.frame.columns if is_covariate(name) and name != SURVEY]
    columns = [name for name in covariates if 2 <= women.frame[name].nunique() <= MAX_DRAWN_GROUPS]
    advice = "To compare groups, give --by COLUMN, or fill in `by` in the config. Suitable columns are"
    return [f"{advice}: {', '.join(columns[:12])}."] if columns else []


def _print_wrapped(*paragraphs: str, indent: str = "") -> None:
    wrapper = TextWrapper(100, indent, indent + "  ", break_long_words=False, break_on_hyphens=False)
    for text in paragraphs:
        print(wrapper.fill(text), file=sys.stderr)
