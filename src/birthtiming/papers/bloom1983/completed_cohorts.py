"""Table I's projections of childlessness, tested against the completed fertility of those US cohorts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.combine import from_std_errors
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.papers.bloom1983.published import compute_cps_errors
from birthtiming.papers.bloom1983.samples import PAPER, Bounds
from birthtiming.papers.claims import ClaimEstimate
from birthtiming.papers.population import Population, read_childlessness, require_covered
from birthtiming.papers.published import read_printed
from birthtiming.report.replication.claims import Test

_SURVEY_YEAR, COMPLETED_AT, ROUNDING = 1980, 45, 0.01


@dataclass(frozen=True)
class RegisterContrast:
    """One `test` of the birth registers in conclusions.yaml, whose header explains the fields."""

    childless: Sequence[int]
    minus: Sequence[int] = ()
    gap_from: Sequence[int] = ()
    at_age: int = COMPLETED_AT


def read_final_childlessness(population: Population, ages: Bounds, at_age: int = COMPLETED_AT) -> float:
    """Read the share childless at `at_age` among the US women who had these ages in June 1980."""
    years_of_birth = [_SURVEY_YEAR - age - earlier for age in range(ages.first, ages.last + 1) for earlier in (0, 1)]
    return read_childlessness(population, years_of_birth, at_age)


def _average_table_1(groups: Mapping[str, Bounds]) -> Estimates:
    """Average Table I's 1 - E over each group's ages in the CPS, with the errors of sampling and of rounding.

    The result is labelled by `women`, the keys of `groups`.
    """
    rows = read_printed(PAPER, "table1").query("survey == 'CPS'")
    errors = np.hypot(compute_cps_errors()["e"], ROUNDING / np.sqrt(12))
    weights = np.array([rows["cohort"].astype(int).between(*ages) / (ages.width + 1) for ages in groups.values()])
    return from_std_errors(rows[["cohort"]], 1 - rows["e"], errors).combine(
        pd.DataFrame({"women": list(groups)}), weights
    )


def _describe_nls(population: Population, at_age: int) -> str:
    """Compare the NLS's projection with the registers in words, as the paper's claim rests on that survey too."""
    projected = 1 - read_printed(PAPER, "table1").query("survey == 'NLS' and cohort == '24-29'")["e"].item()
    share = read_final_childlessness(population, Bounds(24 + 2, 29 + 2), at_age)  # Their ages in 1980.
    text = (
        f" For the NLS's women aged 24-29 in 1978 it projects {projected:.0%}, and the registers have {share:.1%}. "
        "That survey has no completed cohort to show its gap, so it is not tested."
    )
    return "" if pd.isna(share) else text


def estimate_from_registers(population: Population, test: Test) -> ClaimEstimate | None:
    """Estimate a claim about childlessness from the birth registers. None if the test is one of a survey.

    With `minus`, it is the difference between two sets of cohorts. With `gap_from`, it is the registers' share less
    Table I's projection, after allowing for the gap between the two in completed cohorts.
    """
    if "childless" not in test:
        return None
    contrast = RegisterContrast(**test)
    young, old = Bounds(*contrast.childless), Bounds(*(contrast.minus or contrast.gap_from))
    ours, of_the_old = (
        require_covered(read_final_childlessness(population, ages, contrast.at_age)) for ages in (young, old)
    )
    theirs = _average_table_1({"young": young, "old": old})
    their_rise = theirs.contrast("women", "young", minus="old")
    if contrast.minus:
        remark = f"In the end {ours:.1%} were childless, against {of_the_old:.1%}."
        return ClaimEstimate(ours - of_the_old, remark, their_rise.point.item(), their_rise.std_errors.item())
    projected, surveyed = theirs.point
    remark = (
        f"Table I projects {projected:.1%}, and the registers have {ours:.1%}. In completed cohorts Table I is "
        f"{100 * (surveyed - of_the_old):.1f} points above them, which makes that {ours + surveyed - of_the_old:.1%}. "
        f"The error is Table I's.{_describe_nls(population, contrast.at_age)}"
    )
    miss = their_rise.delta_method(lambda rise: ours - of_the_old - rise, pd.DataFrame({"measure": ["miss"]}))
    return ClaimEstimate(miss, remark)
