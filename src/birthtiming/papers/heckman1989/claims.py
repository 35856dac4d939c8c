"""Tests of those of Heckman and Walker's claims that the parities of all Swedish women, or national wages, can test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.combine import from_std_errors
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.birth_process.specification import GESTATION
from birthtiming.papers.claims import ClaimEstimate, evaluate_claims
from birthtiming.papers.heckman1989 import wages
from birthtiming.papers.heckman1989.fit_names import DEMOGRAPHIC
from birthtiming.papers.heckman1989.published import PAPER, predict_from_table_4, read_cohorts, read_parities
from birthtiming.papers.heckman1989.swedish_cohorts import PARITIES, get_conceptions, get_parities, get_survey_parities
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.population import SWEDEN_PARITIES, SWEDEN_WAGES, Population, require_covered
from birthtiming.papers.published import read_printed
from birthtiming.report.replication.claims import Test

_SHARE = pd.DataFrame({"measure": ["share"]})
_COMPLETED = "1"  # The cohort that was over 40 at the survey.
_TOP_PARITY = 4


@dataclass(frozen=True)
class BirthsTest:
    """The keys of a `test` of births, in conclusions.yaml."""

    parity: int | str
    age: int | None = None
    cohorts: Sequence[int] = ()
    conceptions: bool = False
    born_later: int = 0
    fitted: int | None = None
    forecast: Sequence[int] = ()
    gap: bool = True


def run(analysis: Analysis) -> Frames:
    """Test each claim and its variants, where the dataset has the population table that it needs."""
    return evaluate_claims(PAPER, partial(_run_test, analysis))


def _run_test(analysis: Analysis, test: Test) -> ClaimEstimate | None:
    if (SWEDEN_WAGES if "wages" in test else SWEDEN_PARITIES) not in analysis.population:
        return None
    if "wages" in test:
        return wages.run_wage_test(analysis.population, test)
    births = BirthsTest(**test)
    return _compare_cohorts(analysis.population, births) if births.cohorts else _compare_with_model(analysis, births)


def _compare_cohorts(population: Population, births: BirthsTest) -> ClaimEstimate:
    """Compute the difference between two cohorts in mean parity, or in the share who reach a parity, by an age."""
    assert births.age
    age, parities = births.age + births.conceptions * GESTATION / 12, np.arange(_TOP_PARITY + 1)
    weights = parities if births.parity == "mean" else parities >= int(births.parity)
    first, second = (
        require_covered(get_parities(population, str(cohort), age, births.born_later, _TOP_PARITY) @ weights)
        for cohort in births.cohorts
    )
    if births.parity == "mean":
        return ClaimEstimate(first - second, f"The means are {first:.3f} and {second:.3f}.")
    table_2 = read_printed(PAPER, "table2").query("parity_at_least == @births.parity and age == @births.age")
    theirs = table_2.set_index("cohort")["proportion"]
    errors = [_compute_binomial_error(theirs.get(str(cohort), np.nan), str(cohort)) for cohort in births.cohorts]
    return ClaimEstimate(
        first - second, f"The shares are {first:.1%} and {second:.1%}.", size_error=math.hypot(*errors)
    )


def _compute_binomial_error(share: float, cohort: str) -> float:
    return float(np.sqrt(share * (1 - share) / read_cohorts()["count"][cohort]))


def _compare_with_model(analysis: Analysis, births: BirthsTest) -> ClaimEstimate:
    """Estimate by how much the paper's model overpredicts the registers' share who reach a parity.

    The model counts conceptions. With `gap`, the difference between the paper's survey and the registers is taken off.
    """
    parity = int(births.parity)
    if births.fitted:
        cohort = str(births.fitted)
        table_5 = read_parities(DEMOGRAPHIC).query("cohort == @cohort")
        age = births.age or int(table_5["age"].max())
        cells = table_5[(table_5["age"] == age) & table_5["conceptions"].isin(PARITIES[parity:])]
        share = cells["predicted"].sum()
        in_their_sample = f" Their own test is against their sample, which has {cells['actual'].sum():.1%}."
        model = from_std_errors(_SHARE, [share], _compute_binomial_error(share, cohort))
    else:
        assert births.age
        (source, cohort), age, in_their_sample = map(str, births.forecast), births.age, ""
        shares = predict_from_table_4(source, [age], analysis.settings["assumed_shares"], with_errors=True)
        model = shares.combine(_SHARE, (np.arange(len(PARITIES)) >= parity)[None, :].astype(float))
    actual = require_covered(get_conceptions(analysis.population, cohort, age)[parity:].sum())
    gap = _estimate_survey_gap(analysis.population, parity) if births.gap else from_std_errors(_SHARE, [0], 0)
    parts = {"model": model, "registers": from_std_errors(_SHARE, [actual], 0), "gap": gap}
    miss = Estimates.stack(parts, "part", same_survey=False).contrast("part", {"model": 1, "registers": -1, "gap": -1})
    remark = f"The model has {model.point.item():.1%}, and the registers {actual:.1%}."
    if births.gap:
        remark += (
            f" In the oldest cohort, their survey differs from the registers by {100 * gap.point.item():+.1f} points."
        )
    return ClaimEstimate(miss, f"{remark} The error is the paper's.{in_their_sample}")


def _estimate_survey_gap(population: Population, parity: int) -> Estimates:
    """Estimate the survey's share who had reached a parity, less the registers'.

    It is of the one cohort that had nearly completed its births.
    """
    table_1 = read_printed(PAPER, "table1").query("cohort == @_COMPLETED and parity >= @parity")
    surveyed = table_1["count"].sum() / read_cohorts()["count"][_COMPLETED]
    registered = require_covered(get_survey_parities(population, _COMPLETED)[parity:].sum())
    return from_std_errors(_SHARE, [surveyed - registered], _compute_binomial_error(surveyed, _COMPLETED))
