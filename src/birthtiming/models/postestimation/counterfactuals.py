"""Counterfactual predictions: averages over a fit's women, with their covariates as observed and under a scenario."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

import pandas as pd

from birthtiming.errors import InputError
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.scenario import Scenario
from birthtiming.models.base.subfits import Subfit, stack_frames

CASE, BASELINE, SCENARIO = "case", "baseline", "scenario"
_WITH_COVARIATES = ("coale_mcneil", "birth_process")


def tabulate_counterfactual(
    parts: Sequence[Subfit], scenario: Scenario, level: float, options: dict[str, Any]
) -> pd.DataFrame:
    """Tabulate each subfit's baseline, its scenario, and their difference with its confidence interval."""
    if not parts:
        raise InputError("None of these women is in a group of the fit.")
    if parts[0].fit.model not in _WITH_COVARIATES:
        raise InputError("Only Coale-McNeil and the birth process take a scenario. For a regression, use predict.")
    if not (scenario.scale or scenario.replace):
        raise InputError("Give a scenario, such as replace={'urban': 1} or scale={'wage': 1.1}.")
    both: Callable[..., Estimates] = import_module(
        f"birthtiming.models.{parts[0].fit.model}.postestimation"
    ).predict_both_cases

    def rows(part: Subfit) -> pd.DataFrame:
        cases = both(part.fit, part.coefficients, part.histories, scenario, **options)
        change = cases.contrast(CASE, SCENARIO, minus=BASELINE).table(level)
        keys = [name for name in cases.labels if name != CASE]
        levels = {case: cases.select(case=case).point for case in (BASELINE, SCENARIO)}
        difference = change.drop(columns=[CASE, *keys, "p_value", "monte_carlo_error"], errors="ignore")
        return change[keys].assign(**levels).join(difference.rename(columns={"estimate": "difference"}))

    return stack_frames(parts, rows)
