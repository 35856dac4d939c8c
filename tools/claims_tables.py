"""Writes the tables of claims and verdicts in the README and the papers' pages, from the finished run in this folder.

That run needs the NSFG and the population tables. With --check, this only says whether the pages are up to date.
"""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from birthtiming.report.exhibit import Exhibit, load_exhibits
from birthtiming.report.replication.claims import Verdict
from birthtiming.report.replication.conclusions import find_lost_to_fdr, select_best_evidence, summarise_claims
from birthtiming.report.replication.scorecard import collect_scores
from birthtiming.report.tables.exhibit_layout import format_interval, format_significant
from birthtiming.resources import CONFIG, WORKFLOW, load_yaml

REAL = ("original", "same-population", "population")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def link(paper: str) -> str:
    authors = load_yaml(CONFIG / f"papers/{paper}.yaml")["title"].partition(" (")[0]
    return f"[{authors}](docs/{paper}.md)"


def all_papers(claims: pd.DataFrame) -> str:
    rows = [[link(str(paper)), summarise_claims(own)] for paper, own in claims.groupby("paper", sort=False)]
    return f"**{summarise_claims(claims)}**\n\n{table(['Paper', 'Does it hold?'], rows)}"


def one_paper(claims: pd.DataFrame) -> str:
    rows = []
    for claim in claims[claims["verdict"] != Verdict.UNTESTABLE].itertuples():
        size = f"{format_significant(claim.size)} (ours is {claim.size_verdict})" if claim.size_verdict else ""
        rows.append(
            [
                claim.says + " †" * bool(claim.revised),
                claim.verdict + ", fragile" * claim.shown_fragile,
                format_interval(claim.estimate, claim.low, claim.high),
                size if pd.isna(claim.margin) else f"margin ±{claim.margin:g}",
                f"{claim.variants_agree} of {claim.variants}",
                f"`{claim.dataset}`",
            ]
        )
    headings = [
        "Claim",
        "Verdict",
        "Ours (95% interval)",
        "The paper's size",
        "Variants that agree with ours",
        "Dataset",
    ]
    parts = [summarise_claims(claims), table(headings, rows)]
    if any("†" in row[0] for row in rows):
        parts.append("† We changed this test after seeing its result. The list says what it was.")
    lost = find_lost_to_fdr(claims)["says"]
    lists = {
        "With a q-value of 0.05 or more, these would not survive a correction for the number of tests:": lost,
        "These could not be tested:": ("*" + claims["says"] + "* " + claims["note"])[
            claims["verdict"] == Verdict.UNTESTABLE
        ],
    }
    parts += ["\n".join([opening, "", *("- " + lines)]) for opening, lines in lists.items() if len(lines)]
    return "\n\n".join(parts)


def agreement(exhibits: Sequence[Exhibit]) -> str:
    rows = [
        [
            f"`{exhibit.dataset}`",
            f"`{exhibit.name}`" + (f": {each.measure}" if each.measure else ""),
            f"{each.agree} of {each.cells}",
            f"{each.placebo_agree:.0f}",
            format_significant(each.median_tolerance),
        ]
        for exhibit in exhibits
        if exhibit.evidence in REAL
        for each in exhibit.power
    ]
    joint = [
        f"{score.curves_rejected} of {score.curves} on `{score.exhibits[0].dataset}`"
        for score in collect_scores(exhibits)
        if score.evidence in REAL
    ]
    headings = ["Dataset", "Printed values", "Agree", "A placebo gets", "Median tolerance"]
    return f"{table(headings, rows)}\n\nOf the curves or fits, joint tests reject {', and '.join(joint)}."


def blocks() -> dict[Path, dict[str, str]]:
    """By page and name."""
    papers = load_yaml(CONFIG / "config.yaml")["papers"]
    exhibits = {paper: load_exhibits(sorted(Path("results/exhibits", paper).glob("*.json"))) for paper in papers}
    claims = select_best_evidence(each for own in exhibits.values() for each in own)
    pages = {WORKFLOW / "README.md": {"claims": all_papers(claims)}}
    for paper, own in exhibits.items():
        pages[WORKFLOW / f"docs/{paper}.md"] = {
            "claims": one_paper(claims[claims["paper"] == paper]),
            "agreement": agreement(own),
        }
    return pages


for page, found in blocks().items():
    text = page.read_text()
    for name, block in found.items():
        before, rest = text.split(opening := f"<!-- {name} -->\n")
        text = f"{before}{opening}{block}\n{rest[rest.index('<!-- end -->') :]}"
    if "--check" not in sys.argv:
        page.write_text(text)
    elif text != page.read_text():
        sys.exit(f"{page} does not have this run's figures. Run: uv run python tools/claims_tables.py")
