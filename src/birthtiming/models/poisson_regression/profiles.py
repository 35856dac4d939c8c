"""The rows of covariates at which a Poisson regression predicts, and its rates for each."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.flags import Flag
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.estimates.labels import avoid_clash, make_grid
from birthtiming.inference.mle.formulas import Formula, read_new_data, to_frame
from birthtiming.models.base.fit_data import Record
from birthtiming.models.poisson_regression.saved_state import RegressionDetails
from birthtiming.models.poisson_regression.terms import PERIOD, Terms

_MOST_PROFILES = 2000


def list_usual_values(terms: Terms) -> dict[str, list[Any]]:
    """List the values to predict at by default: each class of a covariate or a period, and a control's reference."""
    classes = {
        name: terms.levels[name][:1] if name in terms.controls else terms.levels.get(name) for name in terms.variables
    }
    return {name: list(classes[name] or terms.usual_values[name]) for name in terms.variables}


def choose_profiles(terms: Terms, data: Any, classify: Mapping[str, Callable[[Any], str]]) -> pd.DataFrame:
    """Choose the rows of covariates to predict at: those of `data`, crossed with the usual values of all others.

    `data` must have the covariates of the user's formula, but need not have the period or the columns in `classify`,
    whose functions turn a number into its class.
    """
    usual, given = list_usual_values(terms), pd.DataFrame(index=[0])
    if data is not None:
        offered = (
            data.columns if isinstance(data, Histories) else [str(name).strip().lower() for name in to_frame(data)]
        )
        needed = [name for name in Formula(terms.covariates).variables if name not in (PERIOD, *classify)]
        given = read_new_data(data, [name for name in usual if name in needed or name.lower() in offered])
        given = given.assign(**{name: given[name].map(classify[name]) for name in classify if name in given})
    others = {name: values for name, values in usual.items() if name not in given}
    if len(given) * math.prod(map(len, others.values())) > _MOST_PROFILES:
        raise InputError(f"That makes over {_MOST_PROFILES:,} rows of covariates to predict at. Give fewer, as data.")
    return (given.merge(make_grid(**others), how="cross") if others else given)[terms.variables]


@dataclass(frozen=True, eq=False)
class Schedules:
    """A fit's rates in every class of its baseline, for each of some rows of covariates."""

    profiles: pd.DataFrame
    coefficients: Estimates  # Only those that have a value.
    matrix: np.ndarray  # (n_profiles, n_classes, n_coefficients)
    factor: np.ndarray  # (n_profiles, n_classes): 0 in a class with no birth, NaN in one with no woman, and else 1.
    flags: list[list[Flag]]  # By profile: those of its ratios that have no value.
    is_rate: np.ndarray  # (n_coefficients,): whether each is a baseline rate.
    rate_flags: list[list[Flag]]  # By coefficient: a baseline rate's own flags, which `coefficients` lacks.

    @classmethod
    def from_fit(cls, fit: Record, coefficients: Estimates, profiles: pd.DataFrame) -> "Schedules":
        details = RegressionDetails.from_fit(fit)
        terms, known = details.terms, ~np.isnan(fit.values)
        classes = pd.DataFrame({terms.baseline.column: terms.levels[terms.baseline.column]})
        matrix = terms.build_matrix(profiles.merge(classes, how="cross"))[0].reshape(len(profiles), len(classes), -1)
        is_zero = np.isin(np.arange(len(known)), details.zero_terms)
        factor = np.where(matrix[..., is_zero].any(axis=2), 0, np.where(matrix[..., ~known].any(axis=2), np.nan, 1))
        is_rate = np.arange(len(known)) >= len(known) - len(classes)
        lacking = ~known & ~is_rate
        flags = [
            list(coefficients.metadata.take(lacking & used).collect_flags()) for used in np.abs(matrix).sum(axis=1) > 0
        ]
        estimated = coefficients.take(known)
        own = [
            [flag for flag in each if flag not in fit.flags] if rate else []
            for each, rate in zip(estimated.metadata.flags, is_rate[known], strict=True)
        ]
        return cls(
            profiles,
            replace(estimated, metadata=estimated.metadata.drop_row_flags(own)),
            matrix[..., known],
            factor,
            flags,
            is_rate[known],
            own,
        )

    def compute_rates(self, point: np.ndarray) -> np.ndarray:
        """Compute the rates at these coefficients, as (n_profiles, n_classes)."""
        return self.factor * np.exp(np.minimum(self.matrix @ point, 100))

    def label_rows(self, **columns: list[Any]) -> pd.DataFrame:
        """Label predictions that run through these values for each profile in turn."""
        profiles = self.profiles.rename(columns=lambda name: avoid_clash(name, columns))
        return profiles.merge(make_grid(**columns), how="cross")

    def predict(
        self, labels: pd.DataFrame, point: np.ndarray, derivatives: np.ndarray, scale: Scale, why_missing: Flag
    ) -> Estimates:
        """Build predictions, in the order of `label_rows`, from their values and their Jacobian in `coefficients`.

        A prediction needs many births in all, and not at every age or duration. So it takes the flags of baseline rates
        only if it rests mostly on those.
        """
        found = self.coefficients.apply_jacobian(labels, point, derivatives, scale)
        parts = np.abs(np.nan_to_num(derivatives)) * self.is_rate
        flagged = parts * list(map(bool, self.rate_flags))
        more = []
        for at, (value, own, whole) in enumerate(zip(point, flagged, parts.sum(axis=1), strict=True)):
            of_ratios = self.flags[at * len(self.flags) // len(point)]
            of_rates = self.rate_flags[own.argmax()] if own.sum() > whole / 2 else []
            more.append([*of_ratios, *of_rates] or [why_missing] * bool(np.isnan(value)))
        metadata = found.metadata.add_row_flags(more)
        return replace(found, metadata=replace(metadata, has_error=metadata.has_error & (point > 0)))
