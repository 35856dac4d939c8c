"""The table that a model's command prints: the fit's own, or tests, a scenario, predictions, curves or ratios."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.protocol import load_predict
from birthtiming.models.base.subfits import Subfit, list_checked_subfits, list_subfits, stack_frames
from birthtiming.models.postestimation.hypothesis_tests import run_tests

_TABLE_OPTIONS = ("test", "scenario", "standardise", "hazard_ratios", "predict")


@dataclass(frozen=True)
class TableRequest:
    """The table that the options ask for in place of the fit's own, with a scenario's changes to the covariates."""

    kind: str | None = None  # One of _TABLE_OPTIONS.
    ages: Sequence[float] | None = None
    scale: dict[str, float] = field(default_factory=dict)
    replace: dict[str, str] = field(default_factory=dict)

    @classmethod
    def pop_from(cls, options: dict[str, Any]) -> "TableRequest":
        """Build the request and remove its options from `options`, so that those that are left are the fit's."""
        asked = {name: options.pop(name) for name in _TABLE_OPTIONS if name in options}
        if len(asked) > 1:
            flags = " and ".join(f"--{name.replace('_', '-')}" for name in asked)
            raise InputError(f"{flags} each print a table of their own. Give one of them.")
        kind, ages = next(iter(asked), None), options.pop("ages", None)
        if ages is not None and kind not in ("scenario", "standardise"):
            raise InputError("--ages belongs to --scenario or --standardise. Give that too.")
        return cls(kind, ages, *_parse_scenario(asked.get("scenario", ())))

    def build_table(
        self, fit: Fit, surveys: list[Histories], simulation: dict[str, Any]
    ) -> tuple[pd.DataFrame, list[str]]:
        """Build the table, and return it with any notes of its own. `simulation` holds any seed and threads."""
        if self.kind != "test":
            return self._build_estimates_table(fit, surveys, simulation), []
        found = run_tests(list_checked_subfits(fit, surveys))
        if found.table.empty:
            raise InputError("--test: with no model to test, the only test compares groups. Give --by COLUMN too.")
        return found.table, found.advice

    def _build_estimates_table(self, fit: Fit, surveys: list[Histories], simulation: dict[str, Any]) -> pd.DataFrame:
        ages: dict[str, Any] = {} if self.ages is None else {"ages": self.ages}
        if self.kind == "hazard_ratios":
            return fit.hazard_ratios()
        if self.kind == "predict":
            if fit.model != "interval_regression":
                return fit.predict()
            # Imported here, so that the other models' commands do not load it.
            from birthtiming.models.interval_regression.predict import list_measures

            return fit.predict(measure=list_measures(fit.list_leaves()[0][1]))
        if self.kind == "standardise":
            table = fit.standardise(surveys, **ages).table(fit.level)
            return table.drop(columns="p_value").rename(columns={"estimate": "cumulative"})
        if self.kind == "scenario":
            values = {name: _parse_column_value(surveys, name, text) for name, text in self.replace.items()}
            return fit.counterfactual(surveys, replace=values, scale=self.scale, **ages, **simulation)
        return fit.table


def build_brief_table(fit: Fit) -> pd.DataFrame:
    """Build the short table for a terminal: the rows and columns of the fit's summary, each row with its status."""
    views = load_predict(fit.model)

    def rows(part: Subfit) -> pd.DataFrame:
        table = views.tabulate(part.fit, part.coefficients, fit.level)
        brief = views.abridge(table)
        return brief.assign(status=table["status"][brief.index] if "status" in table else part.fit.status)

    return stack_frames(list_subfits(fit), rows)


def _parse_scenario(texts: Sequence[str]) -> tuple[dict[str, float], dict[str, str]]:
    """Parse the values of `--scenario` into factors (NAME*=FACTOR) and replacements (NAME=VALUE), by column."""
    scale: dict[str, float] = {}
    replace: dict[str, str] = {}
    for text in texts:
        left, _, value = (part.strip() for part in text.partition("="))
        name = left.removesuffix("*").strip()
        if not (name and value):
            raise InputError(f"--scenario: '{text}' is not NAME=VALUE or NAME*=FACTOR. Write urban=1 or 'wage*=1.1'.")
        if name in scale or name in replace:
            raise InputError(f"--scenario: {name} is given twice. Keep one.")
        if not left.endswith("*"):
            replace[name] = value
        elif (factor := parse_number(value)) is not None:
            scale[name] = factor
        else:
            raise InputError(f"--scenario: in '{text}', the factor is not a number.")
    return scale, replace


def parse_number(text: str) -> float | None:
    """Parse a number, or return None if the text is not one."""
    try:
        return float(text)
    except ValueError:
        return None


def _parse_column_value(surveys: list[Histories], name: str, text: str) -> float | str:
    """Parse a scenario's value as a number, unless the column holds text: there "1" may be a category beside "2+"."""
    columns = [survey.get_column(name, "--scenario") for survey in surveys if survey.can_provide(name)]
    number = parse_number(text)
    return number if number is not None and all(map(pd.api.types.is_numeric_dtype, columns)) else text
