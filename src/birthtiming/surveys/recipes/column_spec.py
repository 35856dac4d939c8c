"""Column specs, which say how a recipe makes each column, and the raw columns that they read.

A spec is a mapping with the keys that docs/recipes.md lists under "Keys of a column". Throughout this package,
`content` is a whole recipe's mapping.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from birthtiming.histories.table import is_date
from birthtiming.histories.validation.birth_order import MAX_CHILDREN
from birthtiming.histories.validation.validate import normalise_header
from birthtiming.surveys.io.dispatch import fill_number

Spec = Mapping[str, Any]
SOURCE_KEYS = ("from", "year", "month", "last_year_in_label")
STATED_KEYS = ("interval", "months_ago")  # What a survey may state of each birth, besides its date.
CHILD_KEYS = ("sex", "alive", "died")  # What it may say of the child.


def to_spec(spec: str | Spec) -> Spec:
    """Expand the short form of a spec, a raw column's name, to `{"from": name}`."""
    return {"from": spec} if isinstance(spec, str) else spec


def to_list(value: Any) -> list[Any]:
    """Wrap a single value in a list, and leave a list as it is."""
    return value if isinstance(value, list) else [value]


def fill_birth_number(spec: Any, number: int) -> Any:
    """Copy a spec, with the birth's number in place of every `{n}` and `{nn}`."""
    if isinstance(spec, dict):
        return {fill_birth_number(key, number): fill_birth_number(value, number) for key, value in spec.items()}
    if isinstance(spec, list):
        return [fill_birth_number(value, number) for value in spec]
    return fill_number(spec, number) if isinstance(spec, str) else spec


def iter_sources(spec: str | Spec, optional: bool = False) -> Iterator[tuple[str, bool]]:
    """Yield each raw column that a spec reads, and whether the file may lack it."""
    spec = to_spec(spec)
    optional = optional or spec.get("optional", False)
    for name in (*(spec.get(key) for key in SOURCE_KEYS), *spec.get("crossed", ()), *spec.get("where", ())):
        if isinstance(name, str):
            yield normalise_header(name), optional
    for case in spec.get("cases", ()):
        yield from iter_sources(case, optional)
    for choice in spec.get("first_of", ()):
        yield from iter_sources(choice, True)


def list_sources(spec: str | Spec) -> list[str]:
    """List the raw columns that a spec reads, each once."""
    return list(dict.fromkeys(name for name, _ in iter_sources(spec)))


def list_keys(section: Spec) -> list[str]:
    """List the raw columns of a section's `key`, which links its records to a woman or a household."""
    return [normalise_header(name) for name in to_list(section.get("key", []))]


def expand_births(content: Spec) -> list[Spec]:
    """List the specs of `birth_1`, `birth_2`, ... for a wide file, in which a woman's births lie along her row."""
    slots, columns = content.get("birth_columns"), content["columns"]
    if not slots:
        return []
    specs = [to_spec(fill_birth_number(slots["date"], number + 1)) for number in range(MAX_CHILDREN)]
    counted, further = specs[: slots["count"]], specs[slots["count"] :]
    if "birth_last" not in columns and "cases" not in specs[0]:
        counted[0] = {**counted[0], "optional": False}
    if columns.keys() & {"parity", "dates_asked", "birth_last"} or list_sources(specs[0]) == list_sources(specs[1]):
        return counted
    # Nothing would count the births in columns past the recipe's last, so any such are read too.
    return counted + [{**spec, "optional": True} for spec in further]


def list_date_sources(content: Spec) -> list[str]:
    """List the raw columns of the women's table that the dates are made from."""
    specs = [
        *(spec for name, spec in content["columns"].items() if is_date(normalise_header(name))),
        *expand_births(content),
    ]
    return list(dict.fromkeys(name for spec in specs for name in list_sources(spec)))


def get_survey_spec(content: Spec) -> Spec | None:
    """Get the spec of the column that tells the surveys of one file apart, if the recipe has one."""
    if name := content.get("surveys", {}).get("named_by"):
        return {"from": name, "optional": True}
    within = content.get("weights_within")
    if within is None:
        return None
    made = {normalise_header(name): spec for name, spec in content["columns"].items()}
    return to_spec(made.get(normalise_header(within)) or within)


def iter_specs(content: Spec, section: str) -> Iterator[tuple[str, Spec]]:
    """Yield each spec that reads this section's table, after the name of the column that it makes.

    A rule or a filter makes no column, and its name is empty.
    """
    settings = content[section]
    for rule in (*settings.get("leave_out", ()), *settings.get("refuse", ())):
        yield "", {"where": rule.get("where", rule.get("unless")), "optional": rule.get("optional")}
    yield "", {"where": settings.get("record_type", {})}
    if section == "births":
        yield "birth_1", to_spec(settings["date"])
        yield "parity", to_spec(settings.get("children", {}))
        yield from ((key, {"from": settings[key], "optional": True}) for key in STATED_KEYS if key in settings)
        yield from _iter_child_sources(settings)
        return
    yield from ((normalise_header(name), to_spec(spec)) for name, spec in content["columns"].items())
    slots = content.get("birth_columns", {})
    for number, spec in enumerate(expand_births(content), 1):
        yield f"birth_{number}", spec
        yield from (
            (key, {"from": fill_number(slots[key], number), "optional": True}) for key in STATED_KEYS if key in slots
        )
        yield from _iter_child_sources(slots, number)
    for calendar in content.get("surveys", {}).get("calendars", ()):
        yield "", {"where": calendar.get("where", {}), "optional": True}


def _iter_child_sources(settings: Spec, number: int = 1) -> Iterator[tuple[str, Spec]]:
    """Yield a bare spec for each raw column about a child. Its codes are checked later, where a fault stops nothing."""
    for key in CHILD_KEYS:
        for name in list_sources(settings.get(key, {})):
            yield key, {"from": fill_number(name, number), "optional": True}
