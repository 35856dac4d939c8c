"""Merging the default config with the user's settings, and validating the result."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from birthtiming.errors import InputError, suggest
from birthtiming.models.birth_process.duration_forms import parse_form
from birthtiming.resources import CONFIG, load_yaml, validate_schema
from birthtiming.surveys.options import add_to_config_schema

LOCAL = Path("config/config.yaml")
_TYPED = re.compile(r"true|false|null|-?\d{1,15}(\.\d+)?")


def merge_settings(base: Any, over: Any) -> Any:
    """Merge mappings key by key, at every depth. Any other value replaces the one below it."""
    if not (isinstance(base, Mapping) and isinstance(over, Mapping)):
        return over
    return {**base, **{key: merge_settings(base.get(key), value) for key, value in over.items()}}


def _normalise(value: Any, from_flags: bool) -> Any:
    """Make every key text, and parse the booleans and numbers that Snakemake's --config leaves as text."""
    if isinstance(value, Mapping):
        return {str(key): _normalise(each, from_flags) for key, each in value.items()}
    if isinstance(value, list):
        return [_normalise(each, from_flags) for each in value]
    return yaml.safe_load(value) if from_flags and isinstance(value, str) and _TYPED.fullmatch(value) else value


def list_papers() -> list[str]:
    """List the papers that have a file in config/papers."""
    return sorted(path.stem for path in (CONFIG / "papers").glob("*.yaml"))


def load_config(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Merge the defaults, the folder's config/config.yaml, and Snakemake's --configfile and --config, in that order."""
    config = load_yaml(CONFIG / "config.yaml") | {
        paper: load_yaml(CONFIG / "papers" / f"{paper}.yaml") for paper in list_papers()
    }
    given = merge_settings(_normalise(load_yaml(LOCAL), False) if LOCAL.is_file() else {}, _normalise(overrides, True))
    if given.get("replicate") is False:
        config = config | {paper: config[paper] | {"datasets": {}} for paper in list_papers()}
    config = merge_settings(config, given)
    source = f"The config ({LOCAL}, --configfile or --config)"
    for key in config.keys() - {*load_yaml(CONFIG / "config.yaml"), *list_papers()}:
        raise InputError(f"{source} has no setting '{key}'. {suggest(key, config.keys() - {key})}")
    general = {key: value for key, value in config.items() if key not in list_papers()}
    validate_schema(general, "config", source, extend=add_to_config_schema)
    for paper in (
        *config["papers"],
        *(paper for survey in config["own_surveys"].values() for paper in survey.get("papers", ())),
    ):
        if paper not in list_papers():
            raise InputError(f"{source} names the paper '{paper}'. {suggest(paper, list_papers())}")
    for paper in config["papers"]:
        own = {
            name: {"title": survey.get("title", name), "evidence": "extension", "surveys": [name]}
            for name, survey in config["own_surveys"].items()
            if paper in survey.get("papers", [paper])
        }
        config[paper] = merge_settings({"datasets": own}, config[paper])
        _validate_paper(paper, config[paper], source)
    if config["study"] is not None:
        _validate_study(config, source)
    elif not any(any(config[paper]["datasets"].values()) for paper in config["papers"]):
        raise InputError(
            f"{source} leaves nothing to do. Add a survey under own_surveys with a study or a paper for it, or set "
            "replicate: true."
        )
    return config


def _validate_study(config: Mapping[str, Any], source: str) -> None:
    own = config["own_surveys"]
    if not own:
        raise InputError(f"{source} asks for a study, but has no survey. Add one under own_surveys.")
    for name in (name for name in config["study"].get("surveys", ()) if name not in own):
        raise InputError(f"{source}, at study.surveys: own_surveys has no '{name}'. {suggest(name, own)}")


def _validate_paper(paper: str, settings: Any, source: str) -> None:
    validate_schema(settings, "paper", source, (paper,))
    places: dict[tuple[str, ...], Any] = {}
    owners: dict[tuple[str, ...], Any] = {(): settings}
    owners |= {("datasets", name): dataset for name, dataset in settings["datasets"].items() if dataset}
    for place, owner in owners.items():
        places[place] = owner
        for name, subgroup in owner.get("subgroups", {}).items():
            places[(*place, "subgroups", name)] = subgroup or {}
    for place, owner in places.items():
        validate_schema(owner, paper, source, (paper, *place))
        _validate_durations(owner, source, (paper, *place))


def _validate_durations(settings: Mapping[str, Any], source: str, place: tuple[str, ...]) -> None:
    """Check each specification's duration form against the birth process's list, which no schema repeats."""
    for name, specification in settings.get("fit", {}).get("specifications", {}).items():
        if "duration" in (specification or {}):
            try:
                parse_form(specification["duration"])
            except InputError as error:
                raise InputError(f"{source}, at {'.'.join(place)}.fit.specifications.{name}.{error}") from None
