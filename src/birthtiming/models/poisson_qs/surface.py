"""The fertility surface: from the coefficients of the paper's Table B1 to rates by year and age (its equation 3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Final, Literal, TypeAlias

import numpy as np

from birthtiming.models.poisson_qs._spline import evaluate_surface

AGES = np.arange(8.0, 60.0)
AGE_GROUPS = tuple(f"{age}-{age + 4}" for age in range(15, 50, 5))
# A cell is centred on its whole age, so exact ages 15 to 20 take half of the cells at each end.
GROUP_WEIGHTS = np.array([np.clip(3 - np.abs(AGES - age - 2.5), 0, 1) / 5 for age in range(15, 50, 5)]).T
MEASURES = ("tfr", "mean_age", *AGE_GROUPS)
PAPERS_LAST_AGE = 50
AUTO: Final = "auto"
LastAge: TypeAlias = float | Literal["auto"] | None  # None is the paper's, with its hard clamp.
LAST_AGE = -1  # Its position among the coefficients, and among the predictors.


def compute_spans(predictors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Compute P - alpha and H - P, in years of age, from linear predictors of shape (n_years, n_predictors)."""
    rise, fall = 1 + 20 * np.exp(-np.logaddexp(0, predictors[:, 2:4].T))
    return rise, fall


@dataclass(frozen=True)
class TimeModel:
    """How the schedule's level R, starting age alpha, peak age P and half-peak age H change with the year."""

    knots: Sequence[float]
    hold_before: int | None = None  # Earlier years have this year's schedule.
    last_age: LastAge = None  # Any other than the paper's is one more coefficient, whether fixed or estimated.

    @property
    def keys(self) -> list[tuple[str, str]]:
        sizes = {"R": 3 + len(self.knots), "alpha": 1, "P": 3, "H": 3, "last_age": int(self.last_age is not None)}
        return [(name, letter) for name, size in sizes.items() for letter in ascii_lowercase[:size]]

    def build_basis(self, years: np.ndarray) -> np.ndarray:
        """Build the design array, (n_years, n_predictors, n_coefficients), with t = (year - 1958) / 10.

        The predictors are those of R, alpha, P, H and any upper age.
        """
        years = np.maximum(years, self.hold_before or 0)
        t = (years - 1958) / 10
        quadratic = [np.ones(len(t)), t, t**2]
        level = quadratic + [np.maximum((years - knot) / 10, 0) ** 2 for knot in self.knots]
        predictors = [level, quadratic[:1], quadratic, quadratic]
        if self.last_age is not None:
            predictors.append(quadratic[:1])
        basis, at = np.zeros((len(t), len(predictors), len(self.keys))), 0
        for predictor, columns in enumerate(predictors):
            basis[:, predictor, at : at + len(columns)] = np.column_stack(columns)
            at += len(columns)
        return basis

    def compute_rates(
        self, coefficients: np.ndarray, years: np.ndarray, ages: np.ndarray = AGES
    ) -> tuple[np.ndarray, np.ndarray]:
        """Compute births a woman-year, (n_years, n_ages), and their Jacobian in the coefficients."""
        basis = self.build_basis(years)
        rate, jacobian = evaluate_surface(basis @ coefficients, ages)
        return rate, jacobian @ basis

    def compute_measures(self, coefficients: np.ndarray, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Compute the `MEASURES` of each year, (n_years, n_measures), and their Jacobian in the coefficients."""
        rate, rate_jacobian = self.compute_rates(coefficients, years)
        sums = np.column_stack([np.ones(len(AGES)), AGES, GROUP_WEIGHTS])
        values, jacobian = rate @ sums, sums.T @ rate_jacobian
        total = np.where(values[:, 0] > 1e-9, values[:, 0], np.nan)
        values[:, 1] /= total
        jacobian[:, 1] = (jacobian[:, 1] - values[:, 1:2] * jacobian[:, 0]) / total[:, None]
        return values, jacobian
