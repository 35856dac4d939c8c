"""The conclusions on the claims: each one's best evidence, variants and q-value, and a sentence that sums them up."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.report.exhibit import EVIDENCE, Exhibit
from birthtiming.report.replication.claims import CLAIMS, VARIANTS, Expected, Verdict

_COLUMNS = [
    *("paper", "claim", "dataset", "evidence", "expected", "estimate", "std_error", "p_value", "verdict", "note"),
    *("size", "q_value", "variants", "variants_agree", "fragile"),
]
_VARIANT_COLUMNS = ["paper", "claim", "variant", "estimate", "std_error", "verdict"]
_FDR_LEVEL = 0.05
_DECIDED = [Verdict.SUPPORTED, Verdict.CONTRADICTED]
_FRAGILE = {"supported": "fragile (for)", "contradicted": "fragile (against)"}


def _collect_rows(exhibits: Iterable[Exhibit], name: str) -> list[pd.DataFrame]:
    return [
        each.table.cells.assign(paper=each.paper, dataset=each.dataset, evidence=each.evidence)
        for each in exhibits
        if each.name == name and each.table
    ]


def select_best_evidence(exhibits: Iterable[Exhibit]) -> pd.DataFrame:
    """List each claim once, in its paper's order, from the best dataset that could test it or else that tried to.

    The q-values control the false discovery rate within each paper.
    """
    if not (frames := _collect_rows(exhibits, CLAIMS)):
        return pd.DataFrame(columns=[*_COLUMNS, "says", "size_verdict", "hedged", "shown_fragile"])
    rows = pd.concat(frames, ignore_index=True)
    rows = rows.assign(
        place=pd.factorize(rows["paper"])[0],
        untested=rows["verdict"] == Verdict.UNTESTABLE,
        rank=rows["evidence"].map(list(EVIDENCE).index),
    )
    best = rows.sort_values(["place", "number", "untested", "rank"]).drop_duplicates(["paper", "claim"])
    best.loc[best["evidence"] == "recomputed", ["dataset", "evidence"]] = ""  # No dataset took these up.
    best = best.drop(columns=["place", "untested", "rank"]).reset_index(drop=True)
    return best.assign(
        q_value=best.groupby("paper")["p_value"].transform(_compute_q_values),
        shown_fragile=best["fragile"] & best["verdict"].isin(_DECIDED),  # An inconclusive claim has no verdict to lose.
    )


def _compute_q_values(p_values: pd.Series) -> pd.Series:
    """Compute Benjamini and Hochberg's q-values, over the claims that have a p-value."""
    from statsmodels.stats.multitest import fdrcorrection

    known = p_values.dropna().astype(float)
    return pd.Series(fdrcorrection(known)[1] if len(known) else np.nan, known.index).reindex(p_values.index)


def select_variants(claims: pd.DataFrame, exhibits: Iterable[Exhibit]) -> pd.DataFrame:
    """Select the variants of the tested claims, on the datasets that gave their verdicts. Some may be untestable."""
    if not (frames := _collect_rows(exhibits, VARIANTS)):
        return pd.DataFrame(columns=_VARIANT_COLUMNS)
    tested = claims[claims["verdict"] != Verdict.UNTESTABLE]
    return tested[["paper", "claim", "dataset"]].merge(pd.concat(frames))


def tabulate_claims(claims: pd.DataFrame) -> pd.DataFrame:
    """Make the table of results/claims.csv.

    Its `size` is the verdict on the size. A dataset's own table of claims has the paper's number in that column.
    """
    return claims.assign(size=claims["size_verdict"])[_COLUMNS]


def tabulate_variants(variants: pd.DataFrame) -> pd.DataFrame:
    """Make the table of the variants that could be computed."""
    return variants[variants["verdict"] != Verdict.UNTESTABLE][_VARIANT_COLUMNS]


def find_lost_to_fdr(claims: pd.DataFrame) -> pd.DataFrame:
    """Select the claims whose verdict rests on significance, and is lost once the false discovery rate is controlled.

    A verdict against a margin rests on no such test.
    """
    signed = claims["expected"].isin([Expected.POSITIVE, Expected.NEGATIVE])
    return claims[signed & claims["verdict"].isin(_DECIDED) & (claims["q_value"] >= _FDR_LEVEL)]


def _label_verdicts(claims: pd.DataFrame) -> pd.Series:
    """Label each claim by its verdict, with separate labels for those that are decided but fragile."""
    return claims["verdict"].mask(claims["shown_fragile"].astype(bool), claims["verdict"].replace(_FRAGILE))


def count_verdicts(claims: pd.DataFrame) -> dict[str, int]:
    """Count the claims with each verdict. The fragile ones are counted apart, so that no headline rests on them."""
    counts = _label_verdicts(claims).value_counts()
    kinds = [*_DECIDED, *_FRAGILE.values(), Verdict.INCONCLUSIVE, Verdict.UNTESTABLE]
    return {str(kind): int(counts.get(kind, 0)) for kind in kinds}


def find_leading_claim(claims: pd.DataFrame) -> Mapping[Any, Any] | None:
    """Find the first claim of a paper's list that it states without a hedge, and whose verdict is firm."""
    firm = claims[_label_verdicts(claims).isin(_DECIDED) & ~claims["hedged"].astype(bool)]
    return next(iter(firm.to_dict("records")), None)


def summarise_claims(claims: pd.DataFrame) -> str:
    """Say in one sentence whether the claims hold, for one paper or for all."""
    counts = count_verdicts(claims)
    tested = len(claims) - counts[Verdict.UNTESTABLE]
    if not tested:
        return f"This run cannot say, as it has no real data that could test any of the {len(claims)} claims."
    supported, against = counts[Verdict.SUPPORTED], claims[_label_verdicts(claims) == Verdict.CONTRADICTED]
    undecided = tested - supported - len(against)
    opening = _write_opening(supported, against, len(claims))
    parts = [f"{_format_count(supported)} firmly supported", f"{_format_count(len(against))} firmly contradicted"]
    parts += [f"{_format_count(undecided)} left open"] if undecided else []
    listed = " and ".join([", ".join(parts[:-1]), parts[-1]])
    return f"{opening}: {tested} of the {len(claims)} could be tested, and of those {listed}."


def _write_opening(supported: int, against: pd.DataFrame, listed: int) -> str:
    """Write the summary's first clause. A paper is not said to hold on the strength of a few of its claims."""
    if not supported + len(against):
        return "The data decide none of the claims"
    if supported and against["hedged"].all():
        holds = "hold" if against.empty else "hold, but for some that are only hinted at"
    else:
        holds = "mostly hold" if supported > len(against) else "often do not hold"
    if 2 * (supported + len(against)) < listed:
        return f"The data leave most claims undecided, and the others {holds}"
    return f"Wherever the data decide, the claims {holds}"


def _format_count(count: int) -> str:
    return {0: "none is", 1: "1 is"}.get(count, f"{count} are")
