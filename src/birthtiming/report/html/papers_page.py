"""The HTML report of the replication, which says whether the papers' claims hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from birthtiming.report.exhibit import EVIDENCE, Exhibit, Fault, Table
from birthtiming.report.html.render import render_template
from birthtiming.report.replication import conclusions
from birthtiming.report.replication.claims import CLAIMS, VARIANTS
from birthtiming.report.replication.scorecard import Score, collect_scores

_SLIPS = "slips"
Views = Sequence[Exhibit]  # One exhibit on each dataset, with the one to show first in front.


@dataclass(frozen=True)
class Sources:
    """The surveys and population tables of a run.

    Those that it used come with their notes. For those that it lacked, each title maps to how to get the data.
    """

    surveys: Sequence[Mapping[str, Any]] = ()
    tables: Sequence[Mapping[str, Any]] = ()
    absent_surveys: Mapping[str, str] = field(default_factory=dict)
    absent_tables: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Paper:
    """Everything that the templates show of one paper."""

    name: str
    title: str
    standing: str  # What a reader should know of the text that we have, such as that it is a draft.
    claims: Sequence[Mapping[Any, Any]]  # Each with its `figure`, and its variants as `varied`.
    tally: Mapping[str, int]
    answer: str
    leading_claim: Mapping[Any, Any] | None
    lost_to_correction: Sequence[str]
    lead: Exhibit | None
    figures: Sequence[Views]
    tables: Sequence[Views]
    not_made: Sequence[Exhibit]  # On any dataset.
    slips: Table | None
    findings: Sequence[tuple[Exhibit, str]]
    scores: Sequence[Score]

    @property
    def short_title(self) -> str:
        authors, bracket, _ = self.title.partition(")")
        return authors + bracket


def render_papers_page(
    exhibits: Sequence[Exhibit],
    claims: pd.DataFrame,
    titles: Mapping[str, str],
    sources: Sources,
    standings: Mapping[str, str] | None = None,
) -> str:
    """Render the report as HTML.

    `claims` is from `select_best_evidence`. `titles` and `standings` are by paper; a standing is a remark on the text
    that we have, such as that it is a draft.
    """
    standings = standings or {}
    papers = [_collect_paper(name, title, standings.get(name, ""), exhibits, claims) for name, title in titles.items()]
    has_original = any(each.evidence == "original" and each.table for each in exhibits)
    return render_template(
        "papers.html",
        papers=papers,
        answer=conclusions.summarise_claims(claims),
        sources=sources,
        evidence=EVIDENCE,
        has_original=has_original,
        Fault=Fault,
    )


def _rank_view(exhibit: Exhibit) -> tuple[bool, bool, bool, int]:
    """Give the key that sorts an exhibit's views: made, then drawn, then in the paper's layout, then by evidence."""
    derived = exhibit.evidence == "recomputed" and not exhibit.figure
    return exhibit.table is None, not exhibit.figure, derived, list(EVIDENCE).index(exhibit.evidence)


def _collect_paper(name: str, title: str, standing: str, exhibits: Sequence[Exhibit], claims: pd.DataFrame) -> _Paper:
    exhibits, claims = [each for each in exhibits if each.paper == name], claims[claims["paper"] == name]
    names = dict.fromkeys(each.name for each in exhibits if each.name not in (CLAIMS, VARIANTS, _SLIPS))
    entries = [sorted((each for each in exhibits if each.name == entry), key=_rank_view) for entry in names]
    variants = conclusions.select_variants(claims, exhibits)
    drawn = {claim: path for each in exhibits for claim, path in each.claim_figures.items()}
    return _Paper(
        name,
        title,
        standing,
        claims=[
            claim
            | {
                "figure": drawn.get(claim["claim"], ""),
                "varied": variants[variants["claim"] == claim["claim"]].to_dict("records"),
            }
            for claim in claims.to_dict("records")
        ],
        tally=conclusions.count_verdicts(claims),
        answer=conclusions.summarise_claims(claims),
        leading_claim=conclusions.find_leading_claim(claims),
        lost_to_correction=conclusions.find_lost_to_fdr(claims)["says"].tolist(),
        lead=next((each for each in exhibits if each.lead_figure), None),
        figures=[views for views in entries if views[0].table and views[0].table.chart],
        tables=[views for views in entries if views[0].table and not views[0].table.chart],
        not_made=[views[0] for views in entries if not views[0].table],
        slips=next((each.table for each in exhibits if each.name == _SLIPS and each.table), None),
        findings=[(each, text) for each in exhibits if each.table for text in each.table.findings],
        scores=collect_scores(exhibits),
    )
