"""The terms of a Poisson regression: the covariates' ratios, and a baseline rate for each age or duration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.reference_period import Window
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.mle.formulas import Formula
from birthtiming.models.poisson_regression.likelihood import Counts

PERIOD = "period"


@dataclass(frozen=True)
class Baseline:
    """The column whose classes each have a rate of their own, in place of an intercept."""

    column: str
    unit: str  # Of its exposure: "month" or "year".

    def name_rate(self, label: str) -> str:
        """Name the term of one class's rate."""
        return f"{self.unit}ly rate {label}"


@dataclass(frozen=True)
class Terms:
    """A regression's formula, with the classes that the data gave it. The field names are the saved format."""

    covariates: str  # The user's own formula.
    baseline: Baseline
    added: Sequence[str]  # The period and the controls, unless her formula names them.
    levels: Mapping[str, Sequence[str]]  # The classes of each categorical column, with the reference first.
    # For each other column, the values to predict at by default: its two values, or else its mean.
    usual_values: Mapping[str, Sequence[float]]

    @classmethod
    def from_counts(
        cls, sample: Sample, counts: Counts, covariates: Formula, baseline: Baseline, controls: Sequence[str] = ()
    ) -> "Terms":
        """Complete a user's formula with the baseline, and with the period and the controls where they vary."""
        cells = counts.cells
        offered = [name for name in (PERIOD, *controls) if name in cells and name not in covariates.variables]
        added = [name for name in offered if cells[name].nunique() > 1]
        formula = Formula(" + ".join([covariates.text, *added]))
        found = formula.find_levels(cells.drop(columns=baseline.column), sample.histories.labels)
        levels = {name: _choose_reference(sample, counts, formula, name, classes) for name, classes in found.items()}
        levels[baseline.column] = list(cells[baseline.column].cat.remove_unused_categories().cat.categories)
        numeric = [name for name in covariates.variables if name not in levels]
        usual = {name: _find_usual_values(cells[name].to_numpy(dtype=float), counts) for name in numeric}
        return cls(covariates.text, baseline, added, levels, usual)

    @cached_property
    def formula(self) -> Formula:
        return Formula(f"{' + '.join([self.baseline.column, self.covariates, *self.added])} - 1")

    @property
    def variables(self) -> list[str]:
        """Every column of the formula but the baseline."""
        return self.formula.variables[1:]

    @property
    def controls(self) -> list[str]:
        """The columns that the model adjusts for unasked."""
        return [name for name in self.added if name != PERIOD]

    @property
    def references(self) -> dict[str, str]:
        """The reference class of each categorical column."""
        return {name: self.levels[name][0] for name in self.variables if name in self.levels}

    @property
    def rate_names(self) -> list[str]:
        """The names of the baseline rates, which are the last coefficients."""
        return [self.baseline.name_rate(label) for label in self.levels[self.baseline.column]]

    def build_matrix(self, cells: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
        """Build the design matrix and list its terms: first the ratios, and then the baseline rates."""
        matrix, names = self.formula.design_matrix(cells, self.levels)
        count, column = len(self.rate_names), self.baseline.column
        if not names[0].startswith((f"{column}[", f"C({column})[")):
            raise InputError(f"The formula '{self.covariates}' removes {column}, which the model needs. Leave it in.")
        return np.roll(matrix, -count, axis=1), [*names[count:], *self.rate_names]

    def describe(self) -> list[str]:
        """Say what each ratio is against, and what the baseline rates are for."""
        references = [f"{name} = {label}" for name, label in self.references.items()]
        at_zero = [f"{name} = 0" for name in self.variables if name not in self.levels]
        women = [
            *(["in the reference classes"] if references else []),
            *([f"with {', '.join(at_zero)}"] * bool(at_zero)),
        ]
        unit = self.baseline.unit
        rates = ", ".join([f"the rows '{unit}ly rate' are not ratios: they hold births a woman-{unit}", *women])
        return [f"reference classes: {'; '.join(references)}", rates] if references else [rates]


def _choose_reference(sample: Sample, counts: Counts, formula: Formula, name: str, classes: list[str]) -> list[str]:
    """Put the reference first: the formula's own, or else the first by the file's codes that has any birth."""
    if name not in formula.references:
        by_code = [label for label in sample.histories.labels.get(name.lower(), {}).values() if label in classes]
        classes = [*by_code, *classes]
    with_births = set(map(to_text, counts.cells[name][counts.cell_births > 0].unique()))
    if classes[0] not in with_births and name in formula.references:
        raise sample.make_error(f"the reference '{classes[0]}' of {name} has no birth", "Choose another")
    return list(dict.fromkeys([next(each for each in classes if each in with_births), *classes]))


def _find_usual_values(values: np.ndarray, counts: Counts) -> list[float]:
    distinct = np.unique(values)
    return distinct.tolist() if len(distinct) <= 2 else [float(np.average(values, weights=counts.totals[1]))]


def label_periods(periods: Sequence[Window], position: np.ndarray) -> "pd.Categorical[str]":
    """Label positions among a window's periods, with the newest as the first class and so the reference."""
    labels = pd.Categorical.from_codes(position, pd.Index(map(str, periods)))
    return labels.reorder_categories(labels.categories[::-1]) if periods[0].in_years else labels


def check_own_columns(histories: Histories, covariates: Formula, supplied: Sequence[str], each: int | None) -> None:
    """Refuse a formula that names a column of both the survey and the model, or a period where there is only one."""
    if both := [name for name in covariates.variables if name in supplied and name in histories.columns]:
        raise InputError(
            f"{histories.name} has a column '{both[0]}', and the model makes one of that name. Give yours another, as "
            f"with --define her_{both[0]}={both[0]}, and use that in the formula."
        )
    if PERIOD in covariates.variables and each is None:
        raise InputError(f"The formula names {PERIOD}, and there is only one. Give --each N, for periods of N years.")
