"""The ranking of the specifications, by the corrected parity test and then by the design-based AIC."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.models.base.fit import Fit
from birthtiming.models.birth_process.forecast.in_sample import bound_p_values
from birthtiming.models.postestimation.compare import design_aic
from birthtiming.papers.heckman1989.exhibits.parity_tables import choose_p_column, find_rejections
from birthtiming.papers.heckman1989.exhibits.select_fits import get_series_note, join_sentences
from birthtiming.papers.heckman1989.fit_names import BASELINE, FitName, FittedTo
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Table

_CLEAR_LEAD = 2  # In the information criterion: the penalty for one coefficient in a simple random sample.
_RANKED_COLUMNS = ["rank", "cohorts_rejected", "design_aic"]


@dataclass(frozen=True)
class RankingScore:
    """What one specification is ranked by, over the cohorts that are compared."""

    name: str
    rejected: int  # The number of cohorts in which the corrected test rejects.
    fewest_rejected: int  # The bounds on that number, within Monte Carlo error.
    most_rejected: int
    design_aic: float

    def is_clearly_better(self, other: "RankingScore") -> bool:
        """Say whether it wins even if Monte Carlo error goes wholly against it. A lead in AIC must exceed 2."""
        return (self.most_rejected, self.design_aic + _CLEAR_LEAD) < (other.fewest_rejected, other.design_aic)


def tabulate_ranking(results: Results) -> Table:
    """Tabulate the specifications from the best to the worst, and then those that cannot be ranked, with the reason."""
    tests, p_value = (
        results.require_frame("parity_tests", "No specification could be tested."),
        choose_p_column(results),
    )
    names = [saved for saved in next(iter(results.fits.values())) if FitName.parse(saved).fitted_to is FittedTo.ALL]
    fits = {name: {cohort: each[name] for cohort, each in results.fits.items()} for name in names}
    own_tests = {name: tests[tests["fit"] == name] for name in names}
    women = _find_common_samples(fits, set(tests["cohort"]))
    obstacles = {name: _explain_unranked(fits[name], own_tests[name], p_value, women) for name in names}
    scores = sorted(
        (_score_fits(name, fits[name], own_tests[name], p_value, list(women)) for name in names if not obstacles[name]),
        key=lambda each: (each.rejected, each.design_aic),
    )
    ranks = {
        each.name: {"rank": rank, "cohorts_rejected": each.rejected, "design_aic": each.design_aic}
        for rank, each in enumerate(scores, 1)
    }
    rows = [
        _sum_over_cohorts(name, fits[name], own_tests[name]) | ranks.get(name, {}) | {"note": obstacles[name]}
        for name in dict.fromkeys([*ranks, *names])
    ]
    table = pd.DataFrame(rows)
    columns = [name for name in table.columns if name not in (*_RANKED_COLUMNS, "note")]
    note = join_sentences(
        f"Ranked by the number of cohorts in which the corrected parity test rejects ({p_value}, with Bonferroni's "
        "correction across ages), and then by Lumley and Scott's AIC for a survey design, where lower is better.",
        f"Those two columns are of the {len(women)} cohorts in which most fits are sound; the others are of all.",
        "A specification is ranked only if its fits there are unflagged, and of the same women.",
        get_series_note(results),
    )
    findings = [] if results.evidence == "simulated" else _write_findings(scores, len(women))
    return Table(table.reindex(columns=[*columns, *_RANKED_COLUMNS, "note"]), digits=1, note=note, findings=findings)


def _find_common_samples(fits: Mapping[str, Mapping[str, Fit]], tested: set[str]) -> dict[str, int]:
    """Find the tested cohorts in which most fits are unflagged, each with the commonest sample size of those fits."""
    found = {}
    for cohort in (cohort for cohort in next(iter(fits.values())) if cohort in tested):
        fitted = [each[cohort] for each in fits.values() if each[cohort].fitted]
        if 2 * len(sound := [fit.n for fit in fitted if not fit.flags]) > len(fitted):
            found[cohort] = Counter(sound).most_common(1)[0][0]
    return found


def _explain_unranked(fits: Mapping[str, Fit], tests: pd.DataFrame, p_value: str, women: Mapping[str, int]) -> str:
    """Say why a specification is not ranked. The text is empty if it is ranked."""
    if not any(fit.fitted for fit in fits.values()):
        return next(iter(fits.values())).status
    if not women:
        return "not ranked: in every cohort, most fits are flagged"
    for cohort, count in women.items():
        if fits[cohort].flags:
            return f"not ranked: in {cohort}, {fits[cohort].flags[0]}"
        if fits[cohort].n != count:
            return f"not ranked: in {cohort}, it has {fits[cohort].n:,} women, and the others {count:,}"
        if tests[p_value][tests["cohort"] == cohort].isna().all():
            return f"not ranked: in {cohort}, it has no corrected test"
    return ""


def _score_fits(
    name: str, fits: Mapping[str, Fit], tests: pd.DataFrame, p_value: str, cohorts: Sequence[str]
) -> RankingScore:
    tests = tests[tests["cohort"].isin(cohorts)]
    ages, (low, high) = tests.groupby("cohort")[p_value].transform("count"), bound_p_values(tests, p_value)

    def count_rejected(p_values: pd.Series) -> int:
        return int(find_rejections(tests.assign(bonferroni=ages * p_values), "bonferroni").sum())

    criterion = sum(design_aic(fits[cohort]) for cohort in cohorts)
    return RankingScore(name, count_rejected(tests[p_value]), count_rejected(high), count_rejected(low), criterion)


def _sum_over_cohorts(name: str, attempts: Mapping[str, Fit], tests: pd.DataFrame) -> dict[str, Any]:
    """Total a specification's fits over all its cohorts, with the paper's own uncorrected test."""
    fits = [fit for fit in attempts.values() if fit.fitted]
    if not fits:
        return {"specification": name, "cohorts": 0}
    rejected = find_rejections(tests, "p_uncorrected_bonferroni")
    return {
        "specification": name,
        "cohorts": len(fits),
        "parameters": sum(len(fit.keys) for fit in fits),
        "log_likelihood": sum(fit.log_likelihood or 0 for fit in fits),
        "sum_of_joint_statistics": tests["statistic"].sum(),
        "ages_tested": len(tests),
        "cohorts_tested": len(rejected),
        "cohorts_rejected_uncorrected": rejected.sum() if len(rejected) else np.nan,
        "cohorts_flagged": sum(bool(fit.flags) for fit in fits),
    }


def _write_findings(scores: Sequence[RankingScore], cohorts: int) -> list[str]:
    if len(scores) < 2:
        return []
    first, *others = scores

    def get_label(standing: RankingScore) -> str:
        return standing.name.replace("_", " ")

    if rivals := [each for each in others if not first.is_clearly_better(each)]:
        lead = (
            f"Of {len(scores)} sound specifications, none is clearly the best: {get_label(first)} and "
            f"{get_label(rivals[0])} differ by less than Monte Carlo error in their tests, or by less than "
            f"{_CLEAR_LEAD} in their AIC."
        )
    else:
        lead = (
            f"Of {len(scores)} sound specifications, the best is {get_label(first)}, which the corrected parity test "
            f"rejects in {first.rejected} of {cohorts} cohorts."
        )
    papers = [
        f"The paper's preferred form ranks {rank}, and is rejected in {each.rejected}."
        for rank, each in enumerate(scores, 1)
        if each.name == BASELINE
    ]
    return [join_sentences(lead, *papers)]
