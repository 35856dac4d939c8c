"""Each claim's contrast in each survey of a pool, such as the NSFG's cycles, to show whether it still holds."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial

import pandas as pd

from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.table import SURVEY
from birthtiming.papers.claims import Estimator, estimate_claim, load_claims, read_outcome
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.results import Entry, Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table, Unavailable
from birthtiming.report.replication.claims import Outcome, Verdict, judge_claim

CYCLES = "cycles"
_OURS, _THEIRS = "Our test", "The paper"


def estimate_by_survey(
    paper: str, analysis: Analysis, make_estimator: Callable[[Analysis], Estimator], if_flagged: str = ""
) -> Frames:
    """Estimate the claims that have a `label` in each survey, if the setting `each_survey` asks for that.

    `make_estimator` is given one survey's women, and no fits. Where a test gives no estimate, the claim's variant
    named `if_flagged` is tried. Returns the frame CYCLES, or nothing unless the dataset is a pool.
    """
    if not (analysis.settings["each_survey"] and analysis.histories):
        return {}
    everyone = max(analysis.histories.values(), key=len)
    if not everyone.has_data(SURVEY):
        return {}
    rows, labelled = [], [claim for claim in load_claims(paper) if claim.label]
    for survey, interviews in everyone.frame.groupby(SURVEY, sort=False)["interviewed"]:
        women = {name: select_subgroup(each, {SURVEY: survey}) for name, each in analysis.histories.items()}
        estimator = make_estimator(replace(analysis, histories=women, fits={}, uncut={}))
        about = {"survey": survey, "year": int(to_year(interviews.median()))}
        for claim in labelled:
            series, outcome = _OURS, estimate_claim(claim, estimator)
            if not (outcome and outcome.is_known) and if_flagged in claim.variants:
                series, outcome = if_flagged, estimate_claim(claim, estimator, claim.variants[if_flagged])
            rows.append(about | {"claim": claim.name, "series": series} | asdict(outcome or Outcome()))
    return {CYCLES: pd.DataFrame(rows)}


def make_cycles_entry(paper: str, paper_year: int, y_label: str, note: str) -> Entry:
    """Make the entry of the figure `extra_cycles`. `paper_year` is that of the paper's own survey."""
    maker = partial(chart_cycles, paper, paper_year, y_label, note)
    return Entry("extra_cycles", "Added", "The paper's contrasts in later surveys", maker)


def chart_cycles(paper: str, paper_year: int, y_label: str, note: str, results: Results) -> Table:
    """Chart each claim's contrast against the year of the survey, beside the paper's own value."""
    found = results.require_frame(CYCLES, "It needs a pool of surveys, and the setting exhibits.each_survey.")
    found = found.assign(panel=found["claim"].map({claim.name: claim.label for claim in load_claims(paper)}))
    found = found[found["estimate"].notna().groupby(found["claim"]).transform("any")]
    if found.empty:
        raise Unavailable("No survey of this pool could give any of the contrasts.")
    ours = found.rename(columns={"estimate": "ours", "obstacle": "note"})
    ours = ours[["panel", "series", "claim", "survey", "year", "ours", "std_error", "low", "high", "note"]]
    # The paper's size is weighted as the women of the earliest survey are.
    theirs = found.dropna(subset=["estimate", "size"]).sort_values("year", kind="stable").drop_duplicates("claim")
    theirs = theirs[["panel", "claim"]].assign(
        survey="the paper", year=paper_year, published=theirs["size"], published_error=theirs["size_error"]
    )
    chart = Chart(
        "year",
        "Year of the survey",
        y_label,
        "series",
        "panel",
        order=[_OURS, _THEIRS],
        marks=list(ours["series"].unique()),
        share_y=False,
        with_zero=True,
    )
    return Table(
        pd.concat([ours, theirs.assign(series=_THEIRS)]),
        note=f"These are other women than the paper's, so there is no verdict. {note} A flagged estimate is not drawn.",
        chart=chart,
        findings=[_summarise_later_surveys(paper, found)] if found["year"].nunique() > 1 else [],
        extras=["claim", "survey"],
    )


def _summarise_later_surveys(paper: str, found: pd.DataFrame) -> str:
    """Say how many estimates after the earliest survey have the paper's sign, and how many are significant."""
    signed = {claim.name: claim for claim in load_claims(paper) if claim.expected.sign}
    later = found[(found["year"] > found["year"].min()) & found["claim"].isin(list(signed))].dropna(subset="estimate")
    verdicts = [judge_claim(signed[row["claim"]], read_outcome(row))[0] for row in later.to_dict("records")]
    same_sign = sum(signed[row["claim"]].expected.sign * row["estimate"] > 0 for row in later.to_dict("records"))
    return (
        f"In the surveys after {found['year'].min()}, {same_sign} of {len(later)} estimates have the paper's sign, "
        f"{verdicts.count(Verdict.SUPPORTED)} of them significantly. The other sign is significant in "
        f"{verdicts.count(Verdict.CONTRADICTED) or 'none'}."
    )
