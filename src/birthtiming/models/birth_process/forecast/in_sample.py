"""The in-sample forecast of a fit's own women, and the parity tests of it over several ages."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri

from birthtiming.flags import Flag, is_untestable
from birthtiming.inference.hypothesis_tests import Test
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.birth_process.diagnostics.goodness_of_fit import rebuild_sample
from birthtiming.models.birth_process.forecast.parities import DRAWS, Forecast, select_ages_reached
from birthtiming.models.birth_process.predict import get_model

_P_VALUES = ("p_uncorrected", "p_corrected", "p_design")


def build_in_sample_forecast(
    part: Subfit, ages: Iterable[int], draws: int = DRAWS, seed: int = 0, same_women: bool = False
) -> Forecast | None:
    """Build a forecast to those of the ages that enough of the fit's women reach, or None if they reach none.

    With `same_women`, only those observed to the last age are followed, so that every age has the same women.
    """
    reached = select_ages_reached(part.histories, ages)
    if not reached:
        return None
    lives = rebuild_sample(part.fit, part.histories)
    rows, until = lives.design.rows, lives.observed_until
    months_lived = until - lives.covariates.get_months("born", rows)
    kept = months_lived >= (12 * max(reached) if same_women else 0)
    model, weight = get_model(part.fit), lives.design.weight
    return Forecast(lives.covariates, model, rows[kept], weight[kept], until[kept], reached, draws, seed)


def add_bonferroni(by_age: pd.DataFrame, flags: Sequence[Flag]) -> pd.DataFrame:
    """Add the fit's flags to the joint tests of `compare_parities`, and Bonferroni's correction for the ages tested."""
    statuses = [Test(np.nan, np.nan, np.nan, np.nan, status).add_flags(flags).status for status in by_age["status"]]
    tests = by_age.assign(status=statuses)
    for name in _P_VALUES:
        if is_untestable(flags):
            tests[name] = np.nan
        tests[f"{name}_bonferroni"] = (tests[name] * tests[name].count()).clip(upper=1)
    return tests


def bound_p_values(tests: pd.DataFrame, p_value: str) -> tuple[pd.Series, pd.Series]:
    """Compute the lowest and the highest p-values, with each statistic moved by two Monte Carlo errors."""
    on_a_chi_square = chdtri(tests["df"], tests[p_value].clip(lower=1e-300))
    move = 2 * tests["monte_carlo_error"] / tests["statistic"].clip(lower=1e-300)
    low, high = (chdtrc(tests["df"], on_a_chi_square * (1 + sign * move).clip(lower=0)) for sign in (1, -1))
    return low, high
