"""The options for reading a survey, each declared once as a field of `ReadOptions`.

The command line's flags, the config that `init` writes, a study's settings, a recipe's keys and their checks all derive
from those fields. `--help` and the workflow's plan import this module, so it must not load NumPy or pandas.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from birthtiming import arguments
from birthtiming.errors import InputError

_SCHEMAS: dict[type, Mapping[str, Any]] = {
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number"},
    str: {"type": "string"},
    list: {"type": "array", "items": {"type": "string"}},
    tuple: {"type": ["string", "array"], "items": {"type": "string"}},
}
_DATES, _TABLES = ("dates",), ("women", "births")  # Sections of a recipe.


@dataclass(frozen=True)
class Option:
    """The declaration of one reading option."""

    kind: type  # bool for a switch, int, str, list for names of columns, or tuple for a text that may be repeated.
    help: str
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    bounds: tuple[int, int] = (0, 2**31)  # Of a number.
    several: bool = False  # Of a float: whether it takes one or more.
    schema: Mapping[str, Any] | None = None  # JSON Schema, where the kind and the choices do not say enough.
    in_recipe: tuple[str, ...] = ()  # The sections of a recipe that take it as a key.

    def check(self, name: str, value: Any) -> Any:
        """Return the value as `ReadOptions` holds it, or raise an `InputError` that names the option."""
        if self.kind is bool:
            return arguments.check_bool(name, value)
        if self.several:
            return tuple(map(float, arguments.check_numbers(name, value, *self.bounds)))
        if self.kind is float:
            return arguments.check_number(name, value, *self.bounds)
        if self.kind is int:
            return arguments.check_integer(name, value, *self.bounds)
        if self.kind is list:
            from birthtiming.histories.validation.validate import normalise_header  # It loads pandas.

            return tuple(map(normalise_header, arguments.check_names(name, value)))
        if self.kind is tuple:
            return tuple(arguments.check_text(name, each) for each in arguments.check_list(name, value, True))
        arguments.check_text(name, value)
        if self.choices and value not in self.choices:
            raise InputError(f"{name}: '{value}' is neither {' nor '.join(map(repr, self.choices))}.")
        return value

    def to_schema(self) -> Mapping[str, Any]:
        """Give the JSON Schema of its value in a config or a recipe."""
        return self.schema or ({"enum": list(self.choices)} if self.choices else _SCHEMAS[self.kind])


def _option(kind: type, help: str, **more: Any) -> Any:
    return field(default=False if kind is bool else None, metadata={"option": Option(kind, help, **more)})


@dataclass(frozen=True)
class ReadOptions:
    """The checked options for reading one survey. None leaves the choice to the recipe or to the file.

    A new field needs a keyword of the same name in `read_histories` and `read_survey`. With `in_recipe=_TABLES`
    it reaches the reader of each file format, in `file_options`.
    """

    covariates: tuple[str, ...] | None = _option(list, "raw columns to keep besides the recipe's", metavar="COLUMN")
    where: tuple[str, ...] | None = _option(
        tuple, "use only these women, as in 'married > 0 and interview_age < 35'; may be repeated", metavar="EXPR"
    )
    define: tuple[str, ...] | None = _option(
        tuple, "add a column, as in 'age=cut(interview_age, 25, 35)'; may be repeated", metavar="NAME=EXPR"
    )
    drop_impossible: bool = _option(bool, "leave out and count impossible records")
    date_order: str | None = _option(str, "for dates such as 01/02/1975", choices=("dmy", "mdy"), in_recipe=_DATES)
    first_year: int | None = _option(
        int, "the earliest year that a two-digit year can mean", metavar="YEAR", bounds=(1500, 2100), in_recipe=_DATES
    )
    date_origin: str | None = _option(
        str,
        "what 0 stands for in dates that are counts: 1960-01 for Stata's months, 1970-01-01 for R's days",
        metavar="DATE",
        schema={"$ref": "#/$defs/origin"},
        in_recipe=_DATES,
    )
    encoding: str | None = _option(str, "the text encoding, such as cp1250", in_recipe=_TABLES)
    decimal: str | None = _option(
        str, "the decimal mark, . or ,", metavar="MARK", choices=(".", ","), in_recipe=_TABLES
    )
    sheet: str | None = _option(str, "the sheet of a workbook", metavar="NAME", in_recipe=_TABLES)
    keep_weights: bool = _option(bool, "pool surveys without scaling each one's weights to a mean of one")
    replicates: str | None = _option(str, "the columns of replicate weights, such as 'repwt*'", metavar="PATTERN")
    replicate_type: str | None = _option(
        str, "their type, from the survey's documentation", choices=("jk1", "jkn", "brr", "sdr", "bootstrap")
    )
    fay: float | None = _option(float, "Fay's rho, for the type brr", metavar="RHO", bounds=(0, 1))
    replicate_factors: tuple[float, ...] | None = _option(
        float,
        "for the type jkn: each replicate's factor, or one for all",
        metavar="FACTOR",
        bounds=(0, 1000),
        several=True,
        schema={"type": ["number", "array"], "items": {"type": "number"}},
    )

    @classmethod
    def from_mapping(cls, given: Mapping[str, Any]) -> "ReadOptions":
        """Check the reading options in `given`. Its other keys are ignored, and None means the default."""
        names = [name for name in OPTIONS if given.get(name) is not None]
        return cls(**{name: OPTIONS[name].check(name, given[name]) for name in names})

    def add_covariates(self, names: Sequence[str]) -> "ReadOptions":
        """Return the options with these raw columns to keep as well."""
        return replace(self, covariates=(*(self.covariates or ()), *OPTIONS["covariates"].check("covariates", names)))

    @property
    def file_options(self) -> dict[str, Any]:
        """The options that are set and that the reader of a file format takes."""
        return select_file_options(vars(self))


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(ReadOptions)}
# The flags of every command that reads a file. Only `read` has `--covariates` in this sense: a fit's are formulas.
SHARED_FLAGS = tuple(name for name in OPTIONS if name != "covariates")


def join_conditions(where: str | Sequence[str]) -> str:
    """Write the conditions of the option `where` as one, which is empty if there are none."""
    listed = [where] if isinstance(where, str) else where
    return listed[0] if len(listed) == 1 else " and ".join(f"({each})" for each in listed)


def select_file_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Select the options for a file format's reader. One that is unset is left out, so that a recipe's own holds."""
    names = [name for name, option in OPTIONS.items() if option.in_recipe == _TABLES]
    return {name: given[name] for name in names if given.get(name) is not None and given[name] is not False}


def add_to_config_schema(schema: dict[str, Any]) -> None:
    """Make every option a setting of a survey under `own_surveys`, in the schema of config/config.yaml."""
    survey = schema["properties"]["own_surveys"]["additionalProperties"]
    survey["properties"] |= {name: option.to_schema() for name, option in OPTIONS.items()}


def add_to_recipe_schema(schema: dict[str, Any]) -> None:
    """Make each option a key of its `in_recipe`, in the schema of recipes."""
    for name, option in OPTIONS.items():
        for section in option.in_recipe:
            schema["properties"][section]["properties"][name] = option.to_schema()
