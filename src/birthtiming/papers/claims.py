"""Estimation of a paper's claims and their variants on one dataset, and the tables of their verdicts.

The claims are listed in each paper's conclusions.yaml. `report/replication/claims.py` has the rules that judge them.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.flags import format_status
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.papers.jobs import Frames
from birthtiming.papers.results import Entry, Results
from birthtiming.report.exhibit import Table, Unavailable
from birthtiming.report.replication.claims import (
    CLAIMS,
    VARIANTS,
    Claim,
    Expected,
    Outcome,
    Robustness,
    Test,
    judge_claim,
    judge_robustness,
    judge_size,
)
from birthtiming.report.tables.exhibit_layout import format_significant
from birthtiming.resources import CONFIG, load_yaml

_NO_DATA = "It needs a survey or a population table that this run lacks. The report's last section names their files."
_NO_VERDICT = "Only real data on the paper's own population can judge its claims."
_NUMBERS = ("estimate", "std_error", "low", "high", "p_value")


@dataclass(frozen=True)
class ClaimEstimate:
    """Our estimate of one claim's contrast, with the paper's own value of it where the test computes that."""

    contrast: Estimates | float  # One value. A plain float is of a whole population, and has no sampling error.
    remark: str = ""  # What a reader must know of the women behind it.
    size: float = np.nan  # The paper's own value, where that depends on how the contrast was formed.
    size_error: float = np.nan  # The standard error of the paper's value, whether computed or listed.


# Returns None if the test is not for this kind of dataset. Raises Unavailable if it is, but the data fall short.
Estimator = Callable[[Test], ClaimEstimate | None]


def load_claims(paper: str) -> list[Claim]:
    """Load a paper's claims from its conclusions.yaml, in the order listed."""
    listed = load_yaml(CONFIG / "published" / paper / "conclusions.yaml")
    return [Claim(name, **each | {"expected": Expected(each["expected"])}) for name, each in listed.items()]


def evaluate_claims(paper: str, estimator: Estimator) -> Frames:
    """Estimate every claim that applies to this dataset, and the variants of those that could be tested.

    Returns the frames CLAIMS and VARIANTS. A row has the claim's name and the fields of `Outcome`.
    """
    claims, variants = [], []
    for claim in load_claims(paper):
        if outcome := estimate_claim(claim, estimator):
            claims.append({"claim": claim.name} | asdict(outcome))
            for name, change in claim.variants.items() if outcome.is_known else ():
                varied = estimate_claim(claim, estimator, change) or Outcome()
                variants.append({"claim": claim.name, "variant": name} | asdict(varied))
    return {CLAIMS: pd.DataFrame(claims), VARIANTS: pd.DataFrame(variants)}


def estimate_claim(claim: Claim, estimator: Estimator, change: Test | None = None) -> Outcome | None:
    """Estimate one claim's contrast, or that of the variant which makes `change` to its test.

    Returns None if the claim has no test for this kind of dataset. If the data fall short, or the estimate is flagged
    or has no standard error, the outcome holds the reason and no estimate.
    """
    try:
        found = estimator({**claim.test, **(change or {})}) if claim.test else None
    except Unavailable as reason:
        return Outcome(size=claim.size, obstacle=str(reason))
    if found is None:
        return None
    contrast, size = found.contrast, claim.size if np.isnan(found.size) else found.size
    if not isinstance(contrast, Estimates):
        return Outcome(contrast, 0, contrast, contrast, size=size, size_error=found.size_error, remark=found.remark)
    if flags := contrast.metadata.collect_flags():
        return Outcome(size=size, obstacle=f"Its estimate cannot be trusted, and is not given: {format_status(flags)}.")
    row = contrast.table().iloc[0]
    if not row["std_error"] > 0:
        return Outcome(size=size, obstacle="The contrast has no standard error.")
    numbers = {name: float(row[name]) for name in _NUMBERS}
    return Outcome(**numbers, size=size, size_error=found.size_error, obstacle="", remark=found.remark)


def read_outcome(row: Mapping[Any, Any]) -> Outcome:
    """Rebuild an `Outcome` from a saved row."""
    return Outcome(**{each.name: row[each.name] for each in fields(Outcome)})


def make_claim_entries(paper: str) -> list[Entry]:
    """Make the entries of the two exhibits that every paper has: its claims, and their variants."""
    tested, varied = partial(tabulate_claims, paper), partial(tabulate_variants, paper)
    return [
        Entry(CLAIMS, "Claims", "What this dataset says of them", tested, partial(list_claims, paper), tested),
        Entry(VARIANTS, "Claims", "The variants of each test", varied, from_population=varied),
    ]


def _require_records(results: Results, name: str, if_absent: str) -> list[dict[Any, Any]]:
    if results.simulated or name not in results.frames:
        raise Unavailable(_NO_VERDICT)
    return results.require_frame(name, if_absent).to_dict("records")


def tabulate_claims(paper: str, results: Results) -> Table:
    """Tabulate the verdict on each claim that applies to this dataset."""
    rows = _require_records(results, CLAIMS, "No claim is tested on this kind of data.")
    variants: dict[str, dict[str, Outcome]] = {}
    for row in results.frames[VARIANTS].to_dict("records"):
        variants.setdefault(row["claim"], {})[row["variant"]] = read_outcome(row)
    return _make_table(paper, {row["claim"]: read_outcome(row) for row in rows}, variants)


def list_claims(paper: str, results: Results) -> Table:
    """List every claim, with the reason why it stays untested if no other dataset tests it."""
    untested = {each.name: Outcome(size=each.size, obstacle=each.untestable or _NO_DATA) for each in load_claims(paper)}
    return _make_table(paper, untested, {})


def tabulate_variants(paper: str, results: Results) -> Table:
    """Tabulate the estimate and the verdict of each variant of each tested claim."""
    claims = {claim.name: claim for claim in load_claims(paper)}
    rows = []
    for row in _require_records(results, VARIANTS, "No claim could be tested on this dataset."):
        verdict, reason = judge_claim(claims[row["claim"]], read_outcome(row))
        shown = {name: row[name] for name in ("claim", "variant", *_NUMBERS)}
        rows.append(shown | {"verdict": verdict.value, "note": f"{reason} {row['remark']}".strip()})
    return Table(pd.DataFrame(rows), note="Each variant changes one choice in its claim's test. Intervals are of 95%.")


def _make_table(paper: str, outcomes: Mapping[str, Outcome], variants: Mapping[str, Mapping[str, Outcome]]) -> Table:
    rows = [
        _make_row(number, claim, outcomes[claim.name], variants.get(claim.name, {}))
        for number, claim in enumerate(load_claims(paper), 1)
        if claim.name in outcomes
    ]
    note = (
        "Intervals are of 95%. The size is the paper's own, and the margin is ours. Revised says what a test was, if "
        "it was changed after its result was known."
    )
    return Table(pd.DataFrame(rows), note=note)


def _make_row(number: int, claim: Claim, outcome: Outcome, variants: Mapping[str, Outcome]) -> dict[str, Any]:
    """Judge one claim's direction, size and robustness, and lay them out as a row."""
    comparable = variants.get(claim.size_on, outcome)  # The estimate that is set against the paper's size.
    (verdict, reason), (size, of_size) = judge_claim(claim, outcome), judge_size(claim, comparable)
    if size and claim.size_on:
        other = format_significant(comparable.estimate)
        of_size = f"For the size we take the variant '{claim.size_on}', which gives {other}. {of_size}"
    robustness = judge_robustness(claim, outcome, list(variants.values()))
    caveat = claim.caveat if outcome.is_known else ""
    sentences = [reason, of_size, _describe_fragility(claim, robustness), outcome.remark, caveat]
    return {
        "number": number,
        "claim": claim.name,
        "says": claim.says,
        "measured": f"{claim.contrast[0].upper()}{claim.contrast[1:]}; {claim.women}; {claim.at}.",
        "expected": claim.expected.value,
        "size": comparable.size,
        "margin": claim.margin,
        **{name: getattr(outcome, name) for name in _NUMBERS},
        "verdict": verdict.value,
        "note": " ".join(filter(None, sentences)),
        "size_error": comparable.size_error,
        "size_verdict": size.value,
        "variants": robustness.variants,
        "variants_agree": robustness.agree,
        "fragile": robustness.fragile,
        "hedged": claim.hedged,
        "source": claim.source,
        "revised": claim.revised,
    }


def _describe_fragility(claim: Claim, robustness: Robustness) -> str:
    if robustness.opposed:
        return f"It is fragile: the verdict is the opposite in {robustness.opposed} of {robustness.variants} variants."
    side = "had our estimate's sign" if claim.expected.sign else "lay on our estimate's side of the margin"
    text = f"It is fragile: of {robustness.variants} variants, only {robustness.agree} {side}."
    return text if robustness.fragile else ""
