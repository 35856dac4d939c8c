"""From a paper's list of claims to what one dataset says of each."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.flags import status_of
from birthtiming.inference.estimates import Estimates
from birthtiming.papers.results import Entry, Results
from birthtiming.report.claims import CLAIMS, Claim, Expected, Outcome, judge
from birthtiming.report.exhibit import Table, Unavailable
from birthtiming.resources import CONFIG, load_yaml

_NO_DATA = "It needs real data that this run lacks."
_NO_VERDICT = "Only real data on the paper's own population can judge its claims."


@dataclass(frozen=True)
class Finding:
    contrast: Estimates  # Of one value.
    remark: str = ""  # What a reader must know of the women behind it.
    size: float = np.nan  # The paper's own, where that depends on how the contrast was formed.


# From a claim's `test`. None if it is not for this kind of dataset; Unavailable if it is, but the data fall short.
Finder = Callable[[Mapping[str, Any]], Finding | None]


def claims_of(paper: str) -> list[Claim]:
    listed = load_yaml(CONFIG / "published" / paper / "conclusions.yaml")
    return [Claim(name, **each | {"expected": Expected(each["expected"])}) for name, each in listed.items()]


def outcomes(paper: str, find: Finder) -> pd.DataFrame:
    """`claim`, and then the fields of `Outcome`."""
    found = {claim.name: outcome_of(claim, find) for claim in claims_of(paper)}
    return pd.DataFrame([{"claim": name} | asdict(outcome) for name, outcome in found.items() if outcome])


def outcome_of(claim: Claim, find: Finder) -> Outcome | None:
    try:
        finding = find(claim.test) if claim.test else None
    except Unavailable as reason:
        return Outcome(size=claim.size, obstacle=str(reason))
    if finding is None:
        return None
    size = claim.size if np.isnan(finding.size) else finding.size
    if flags := finding.contrast.traits.all_flags():
        return Outcome(size=size, obstacle=f"The estimate would be flagged: {status_of(flags)}.")
    row = finding.contrast.table().iloc[0]
    numbers = {name: float(row[name]) for name in ("estimate", "std_error", "low", "high", "p_value")}
    return Outcome(**numbers, size=size, obstacle="", remark=finding.remark)


def claims_entry(paper: str) -> Entry:
    tested = partial(judged_claims, paper)
    return Entry(CLAIMS, "Claims", "What this dataset says of them", tested, partial(listed_claims, paper), tested)


def judged_claims(paper: str, results: Results) -> Table:
    if results.simulated or CLAIMS not in results.frames:
        raise Unavailable(_NO_VERDICT)
    rows = results.frame(CLAIMS, "No claim is tested on this kind of data.").set_index("claim")
    return _table(paper, {str(name): Outcome(*row) for name, row in rows.iterrows()})


def listed_claims(paper: str, results: Results) -> Table:
    """Every claim, with why it stays untested if no other dataset takes it up."""
    untested = {each.name: Outcome(size=each.size, obstacle=each.untestable or _NO_DATA) for each in claims_of(paper)}
    return _table(paper, untested)


def _table(paper: str, found: Mapping[str, Outcome]) -> Table:
    rows = [
        _row(number, claim, found[claim.name])
        for number, claim in enumerate(claims_of(paper), 1)
        if claim.name in found
    ]
    return Table(pd.DataFrame(rows), note="Intervals are of 95%. The size is the paper's own, and the margin is ours.")


def _row(number: int, claim: Claim, outcome: Outcome) -> dict[str, Any]:
    verdict, reason = judge(claim, outcome)
    return {
        "number": number,
        "claim": claim.name,
        "says": claim.says,
        "measured": f"{claim.contrast[0].upper()}{claim.contrast[1:]}; {claim.women}; {claim.at}.",
        "expected": claim.expected.value,
        "size": outcome.size,
        "margin": claim.margin,
        **{name: getattr(outcome, name) for name in ("estimate", "std_error", "low", "high", "p_value")},
        "verdict": verdict.value,
        "note": f"{reason} {outcome.remark}".strip(),
    }
