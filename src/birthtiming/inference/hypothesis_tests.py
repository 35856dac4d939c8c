"""Chi-square tests, plain and corrected for the sampling design."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, fdtrc

from birthtiming.flags import Flag, status_of, untestable
from birthtiming.inference.variance.linearisation import Influence

_FEW_DEGREES_OF_FREEDOM = 30


@dataclass(frozen=True)
class Test:
    statistic: float
    df: float
    p_uncorrected: float  # From the chi-square distribution, as the papers take it.
    p_value: float  # Corrected for the design: draw conclusions from this one.
    status: str = "ok"

    __test__ = False  # Not for pytest to collect.

    def under(self, flags: Sequence[Flag]) -> "Test":
        """With the flags of the fits that it rests on. Some leave it no p-value that would hold its level."""
        status = status_of([*([] if self.status == "ok" else [self.status]), *flags])
        if untestable(flags):
            return replace(self, p_uncorrected=np.nan, p_value=np.nan, status=status)
        return replace(self, status=status)

    def as_row(self) -> dict[str, float | str]:
        return {name: getattr(self, name) for name in ("statistic", "df", "p_value", "p_uncorrected", "status")}


def declined(reason: str) -> Test:
    return Test(np.nan, np.nan, np.nan, np.nan, f"no test: {reason}")


NO_ERRORS = declined("the fit has no standard errors")


def chi_square_p(statistic: float, df: float) -> float:
    return float(chdtrc(df, max(statistic, 0))) if df > 0 else np.nan


def bonferroni(p_values: Collection[float]) -> float:
    """The least of them, corrected for having looked at all."""
    return min(float(np.min(list(p_values))) * len(p_values), 1.0)


def rao_scott(
    statistic: float, df: float, effects: np.ndarray, design_df: float, own_squares: float | None = None
) -> Test:
    """The second-order correction of a statistic r'Ar, given `effects` = A Cov(r).

    The statistic is a sum of chi-squares on one degree of freedom, weighted by the eigenvalues of `effects`.
    It is matched in mean and variance, and referred to F because the covariance rests on `design_df` PSUs.
    """
    first, second = float(np.trace(effects)), float(np.sum(effects * effects.T))
    if not (df > 0 and first > 0 and np.isfinite(statistic)):
        return replace(declined("too few cells or PSUs vary"), statistic=statistic, df=df)
    # Noise spreads the estimated eigenvalues, and so overstates their sum of squares.
    if own_squares is not None and own_squares < 0.99 * first**2:
        # With many sparse cells, one PSU can dominate a cell. Only products of different PSUs are unbiased then.
        second = (second - own_squares) / (1 - own_squares / first**2)
    elif 1 < design_df < np.inf:  # Unbiased for a Wishart matrix.
        second = design_df**2 / ((design_df - 1) * (design_df + 2)) * (second - first**2 / design_df)
    # With few PSUs that estimate is often far too small. It may then claim no more than the test's own `df`.
    most = min(df, len(effects)) if design_df < _FEW_DEGREES_OF_FREEDOM else len(effects)
    shape = max(first**2 / max(second, first**2 / most), 1)
    ratio = max(statistic, 0) / first
    corrected = float(
        fdtrc(shape, shape * design_df, ratio) if np.isfinite(design_df) else chdtrc(shape, shape * ratio)
    )
    return Test(statistic, df, chi_square_p(statistic, df), corrected)


def pearson(observed: np.ndarray, expected: np.ndarray, residual: Influence, df: float) -> Test:
    """Pearson's test. `residual` is the influence on observed minus expected, estimation error included."""
    statistic = float(np.sum((observed - expected) ** 2 / expected))
    scaled = Influence(residual.design, residual.values / np.sqrt(expected), residual.cell)
    return rao_scott(statistic, df, scaled.covariance(), scaled.design.degrees_of_freedom, scaled.own_squares())


def wald(contrast: np.ndarray, covariance: np.ndarray, design_df: float = np.inf) -> Test:
    """Wald's test that `contrast` is zero, with Korn and Graubard's F correction for few PSUs."""
    df = len(contrast)
    if not df or not np.isfinite(covariance).all() or (np.diag(covariance) <= 0).any():
        return NO_ERRORS
    scale = np.sqrt(np.diag(covariance))
    correlation = covariance / scale / scale[:, None]
    if np.linalg.matrix_rank(correlation, hermitian=True) < df:
        return declined("the estimates determine one another, or outnumber the design's degrees of freedom")
    statistic = float(contrast / scale @ np.linalg.solve(correlation, contrast / scale))
    plain = chi_square_p(statistic, df)
    if not np.isfinite(design_df):
        return Test(statistic, df, plain, plain)
    rest = design_df - df + 1
    if rest <= 0:
        return replace(declined("the estimates outnumber the design's degrees of freedom"), statistic=statistic, df=df)
    return Test(statistic, df, plain, float(fdtrc(df, rest, statistic * rest / (df * design_df))))


def joint_test(contrast: np.ndarray, covariance: np.ndarray, simple: np.ndarray, design_df: float) -> Test:
    """Wald's test. Of several estimates its covariance is too noisy, and Rao and Scott's test must then agree."""
    test = wald(contrast, covariance, design_df)
    if len(contrast) == 1 or not np.isfinite(design_df) or np.isnan(test.p_value):
        return test
    return replace(
        test, p_value=float(np.fmax(test.p_value, weighted_distance(contrast, simple, covariance, design_df).p_value))
    )


def weighted_distance(contrast: np.ndarray, simple: np.ndarray, covariance: np.ndarray, design_df: float) -> Test:
    """The Wald statistic under simple random sampling, whose covariance is `simple`, with Rao and Scott's correction.

    It holds its level with many contrasts and few PSUs, where the design-based Wald test does not.
    """
    if not len(contrast) or not (np.isfinite(simple).all() and np.isfinite(covariance).all()):
        return NO_ERRORS
    errors = np.sqrt(np.where(np.diag(simple) > 0, np.diag(simple), 1))  # So that units do not decide the rank.
    metric = np.linalg.pinv(simple / errors / errors[:, None], rcond=1e-10, hermitian=True) / errors / errors[:, None]
    df = round(float(np.trace(metric @ simple)))
    return rao_scott(float(contrast @ metric @ contrast), df, metric @ covariance, design_df)


def likelihood_ratio(gain: float, simple: np.ndarray, covariance: np.ndarray, design_df: float) -> Test:
    """Twice the `gain` in log likelihood. The matrices are the added parameters' in the larger model."""
    if not (np.isfinite(simple).all() and np.isfinite(covariance).all()):
        return NO_ERRORS
    return rao_scott(2 * gain, len(simple), np.linalg.solve(simple, covariance), design_df)


def equality_contrasts(groups: int, size: int) -> np.ndarray:
    """Each later group's `size` estimates minus the first group's."""
    return np.kron(np.column_stack([-np.ones(groups - 1), np.eye(groups - 1)]), np.eye(size))


def pool_sparse(expected: np.ndarray, least: float) -> np.ndarray:
    """Labels that join neighbouring cells until each group expects at least `least`."""
    labels, label, filled = np.zeros(len(expected), dtype=np.intp), 0, 0.0
    for at, count in enumerate(expected):
        labels[at] = label
        filled += count
        if filled >= least:
            label, filled = label + 1, 0.0
    return np.minimum(labels, max(label - 1, 0))
