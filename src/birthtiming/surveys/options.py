"""The options that every way of reading a file takes."""

from dataclasses import dataclass
from typing import Any

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.validation.validate import column_name


@dataclass(frozen=True)
class ReadOptions:
    covariates: tuple[str, ...] | None = None
    drop_impossible: bool = False
    date_order: str | None = None
    first_year: int | None = None
    date_origin: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    keep_weights: bool = False

    @classmethod
    def checked(cls, **given: Any) -> "ReadOptions":
        options = {name: value for name, value in given.items() if value is not None}
        for name in options.keys() & {"date_order", "date_origin", "encoding", "decimal", "sheet"}:
            arguments.text(name, options[name])
        for name, (one, other) in {"decimal": (".", ","), "date_order": ("dmy", "mdy")}.items():
            if options.get(name, one) not in (one, other):
                raise InputError(f"{name}: '{options[name]}' is neither '{one}' nor '{other}'.")
        if "first_year" in options:
            options["first_year"] = arguments.whole_number("first_year", options["first_year"], 1500, 2100)
        if "covariates" in options:
            options["covariates"] = tuple(map(column_name, arguments.names("covariates", options["covariates"])))
        switches = ("drop_impossible", "keep_weights")
        return cls(**options | {name: arguments.switch(name, options.get(name, False)) for name in switches})

    @property
    def for_files(self) -> dict[str, str]:
        """Those that the reader of a format takes."""
        options = {"encoding": self.encoding, "decimal": self.decimal, "sheet": self.sheet}
        return {name: value for name, value in options.items() if value is not None}
