"""Pearson, Wald and likelihood-ratio tests, uncorrected and with Rao-Scott or Korn-Graubard design corrections.

`design_df` is the design's degrees of freedom, and is infinite for a simple random sample. `srs` is a covariance under
simple random sampling. docs/methods.md has the formulas.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, fdtrc

from birthtiming.flags import Flag, format_status, is_untestable
from birthtiming.inference.variance.linearisation import InfluenceFunction

_FEW_DESIGN_DF = 30  # Below this, the spread of the design effects is too noisy to trust.


@dataclass(frozen=True)
class Test:
    """The result of a hypothesis test. Where a p-value is NaN, `status` says why."""

    statistic: float
    df: float
    p_uncorrected: float  # From the chi-square distribution, as the papers take it.
    p_value: float  # Corrected for the design: draw conclusions from this one.
    status: str = "ok"

    __test__ = False  # Not for pytest to collect.

    def add_flags(self, flags: Sequence[Flag]) -> "Test":
        """Add the flags of the underlying fits to `status`, and drop the p-values if a flag makes them unreliable."""
        status = format_status([*([] if self.status == "ok" else [self.status]), *flags])
        if is_untestable(flags):
            return replace(self, p_uncorrected=np.nan, p_value=np.nan, status=status)
        return replace(self, status=status)

    def to_row(self) -> dict[str, float | str]:
        """Return the fields in the order of a table of tests."""
        return {name: getattr(self, name) for name in ("statistic", "df", "p_value", "p_uncorrected", "status")}


def decline_test(reason: str, statistic: float = np.nan, df: float = np.nan) -> Test:
    """Return a result with no p-values, whose status says why the test was not made."""
    return Test(statistic, df, np.nan, np.nan, f"no test: {reason}")


NO_STD_ERRORS = decline_test("the fit has no standard errors")


def chi_square_p(statistic: float, df: float) -> float:
    """Compute the chi-square distribution's upper tail. It is NaN without degrees of freedom."""
    return float(chdtrc(df, max(statistic, 0))) if df > 0 else np.nan


def bonferroni(p_values: Collection[float]) -> float:
    """Return the smallest p-value times the number of tests, capped at 1."""
    return min(float(np.min(list(p_values))) * len(p_values), 1.0)


def rao_scott_test(
    statistic: float, df: float, design_effects: np.ndarray, design_df: float, fourth_powers: float | None = None
) -> Test:
    """Apply Rao and Scott's second-order correction to a statistic X = r' A r, given `design_effects` D = A Cov(r).

    X is a sum of chi-squares on one degree of freedom, weighted by the eigenvalues of D. Matching its mean and variance
    gives nu = trace(D)^2 / trace(D D). X / trace(D) is then referred to F(nu, nu * design_df), since Cov(r) is itself
    estimated. `fourth_powers`, from `InfluenceFunction.sum_fourth_powers`, removes the bias of trace(D D).
    """
    trace, trace_of_square = float(np.trace(design_effects)), float(np.sum(design_effects * design_effects.T))
    if not (df > 0 and trace > 0 and np.isfinite(statistic)):
        return decline_test("too few cells or PSUs show any variation", statistic, df)
    # Noise spreads the estimated eigenvalues, and so overstates their sum of squares.
    if fourth_powers is not None and fourth_powers < 0.99 * trace**2:
        # With many sparse cells, one PSU can dominate a cell. Only products of different PSUs are unbiased then.
        trace_of_square = (trace_of_square - fourth_powers) / (1 - fourth_powers / trace**2)
    elif 1 < design_df < np.inf:  # Unbiased for a Wishart matrix.
        trace_of_square = design_df**2 / ((design_df - 1) * (design_df + 2)) * (trace_of_square - trace**2 / design_df)
    # With few PSUs that estimate is often far too small, so the adjusted df may then not exceed the test's own.
    max_df = min(df, len(design_effects)) if design_df < _FEW_DESIGN_DF else len(design_effects)
    nu = max(trace**2 / max(trace_of_square, trace**2 / max_df), 1)
    ratio = max(statistic, 0) / trace
    corrected = fdtrc(nu, nu * design_df, ratio) if np.isfinite(design_df) else chdtrc(nu, nu * ratio)
    return Test(statistic, df, chi_square_p(statistic, df), float(corrected))


def pearson_test(observed: np.ndarray, expected: np.ndarray, residual: InfluenceFunction, df: float) -> Test:
    """Make Pearson's chi-square test of the counts in some cells, with the Rao-Scott correction.

    `residual` is the influence function of observed minus expected, and allows for the model's having been estimated.
    """
    statistic = float(np.sum((observed - expected) ** 2 / expected))
    scaled = replace(residual, values=residual.values / np.sqrt(expected))
    design_df = residual.design.degrees_of_freedom
    return rao_scott_test(statistic, df, scaled.covariance(), design_df, scaled.sum_fourth_powers())


def wald_test(contrast: np.ndarray, covariance: np.ndarray, design_df: float = np.inf) -> Test:
    """Make the Wald test that `contrast`, of shape (k,), is zero.

    Korn and Graubard's correction for few PSUs refers W (d - k + 1) / (k d) to F(k, d - k + 1), where d is `design_df`.
    """
    df = len(contrast)
    if not df or not np.isfinite(covariance).all() or (np.diag(covariance) <= 0).any():
        return NO_STD_ERRORS
    scale = np.sqrt(np.diag(covariance))
    correlation = covariance / scale / scale[:, None]
    if np.linalg.matrix_rank(correlation, hermitian=True) < df:
        return decline_test("the estimates are linearly dependent, or outnumber the design's degrees of freedom")
    statistic = float(contrast / scale @ np.linalg.solve(correlation, contrast / scale))
    uncorrected = chi_square_p(statistic, df)
    if not np.isfinite(design_df):
        return Test(statistic, df, uncorrected, uncorrected)
    df2 = design_df - df + 1
    if df2 <= 0:
        return decline_test("the estimates outnumber the design's degrees of freedom", statistic, df)
    return Test(statistic, df, uncorrected, float(fdtrc(df, df2, statistic * df2 / (df * design_df))))


def conservative_wald_test(contrast: np.ndarray, covariance: np.ndarray, srs: np.ndarray, design_df: float) -> Test:
    """Make the Wald test, but for several estimates under a design take the larger of its p-value and Rao-Scott's.

    The design-based covariance of several estimates is so noisy that the Wald test alone rejects too often.
    """
    test = wald_test(contrast, covariance, design_df)
    if len(contrast) == 1 or not np.isfinite(design_df) or np.isnan(test.p_value):
        return test
    rao_scott_p = rao_scott_wald_test(contrast, srs, covariance, design_df).p_value
    return replace(test, p_value=float(np.fmax(test.p_value, rao_scott_p)))


def rao_scott_wald_test(contrast: np.ndarray, srs: np.ndarray, covariance: np.ndarray, design_df: float) -> Test:
    """Test that `contrast` is zero, by the Wald statistic of simple random sampling with the Rao-Scott correction.

    It keeps its nominal size with many contrasts and few PSUs, where the design-based Wald test does not. The degrees
    of freedom are the rank of `srs`.
    """
    if not len(contrast) or not (np.isfinite(srs).all() and np.isfinite(covariance).all()):
        return NO_STD_ERRORS
    scale = np.sqrt(np.where(np.diag(srs) > 0, np.diag(srs), 1))  # So that units do not decide the rank.
    metric = np.linalg.pinv(srs / scale / scale[:, None], rcond=1e-10, hermitian=True) / scale / scale[:, None]
    df = round(float(np.trace(metric @ srs)))
    return rao_scott_test(float(contrast @ metric @ contrast), df, metric @ covariance, design_df)


def likelihood_ratio_test(gain: float, srs: np.ndarray, covariance: np.ndarray, design_df: float) -> Test:
    """Make the likelihood-ratio test, with the Rao-Scott correction. The statistic is twice `gain` in log likelihood.

    `srs` and `covariance` are the inverse information and the design-based covariance of the added parameters, in the
    larger model.
    """
    if not (np.isfinite(srs).all() and np.isfinite(covariance).all()):
        return NO_STD_ERRORS
    return rao_scott_test(2 * gain, len(srs), np.linalg.solve(srs, covariance), design_df)


def equality_contrasts(groups: int, size: int) -> np.ndarray:
    """Build the matrix of each later group's `size` estimates minus the first group's.

    Its shape is ((groups - 1) * size, groups * size).
    """
    return np.kron(np.column_stack([-np.ones(groups - 1), np.eye(groups - 1)]), np.eye(size))


def pool_sparse_cells(expected: np.ndarray, minimum: float) -> np.ndarray:
    """Merge neighbouring cells until each expected count is at least `minimum`, and return each cell's new number.

    Cells that are left over at the end join the last merged cell.
    """
    labels, label, filled = np.zeros(len(expected), dtype=np.intp), 0, 0.0
    for at, count in enumerate(expected):
        labels[at] = label
        filled += count
        if filled >= minimum:
            label, filled = label + 1, 0.0
    return np.minimum(labels, max(label - 1, 0))
