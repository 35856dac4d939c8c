"""Checks of how well our sample represents Ford's.

They compare our weighted numbers of women with those of her Table 12, and our women's births with US rates. They also
show what changes if informal unions count as marriages, as they do for her.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import to_month_code, to_year
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.variance.linearisation import Design
from birthtiming.papers.claims import estimate_claim, load_claims
from birthtiming.papers.ford1981.comparison_groups import CurveVariants
from birthtiming.papers.ford1981.contrasts import estimate_contrast
from birthtiming.papers.ford1981.published import read_counts
from birthtiming.papers.ford1981.samples import ALL, ALL_AGES, BEGAN, PAPER, FordSample, Key, is_covered, name_period
from birthtiming.report.replication.claims import Outcome, judge_claim


class Span(NamedTuple):
    """Some of Table 12's periods, taken together."""

    name: str
    periods: tuple[tuple[int, int], ...]
    last_month: float = np.inf  # The last century-month code in which one of our intervals may begin.


_SIXTIES, _SEVENTIES = ((1960, 1964), (1965, 1969)), ((1970, 1973),)
_SPANS = (
    Span("1960-69", _SIXTIES),
    Span("1970-73", _SEVENTIES),
    Span("1970-73, with ours stopped at the end of 1972", _SEVENTIES, to_month_code(1972, 12)),
)
_MONTHS = [7, 12, 24, 60]  # Of the first interval, at which the effect of informal unions is shown.


def compare_counts(samples: Mapping[str, FordSample], born_from: int | None) -> Iterator[dict[str, object]]:
    """Compare our weighted numbers of women who began an interval with Table 12's, in thousands and as a ratio.

    `samples` are of all races, by how unions are counted. Only the curves whose every cohort we hold are summed.
    """
    hers = read_counts().query("table == 12").dropna(subset="women_thousands")
    thousands = {
        Key(row["group"], row["birth_order"], row["age_group"]): row["women_thousands"]
        for row in hers.to_dict("records")
        if is_covered(row["group"], row["age_group"], born_from)
    }
    for span in _SPANS:
        groups = [name_period(BEGAN, *years) for years in span.periods]
        keys = [key for key in thousands if key.group in groups]
        printed_total = sum(thousands[key] for key in keys)
        for counting, ours in samples.items() if keys else ():
            total = _count_intervals(ours, keys, span.last_month)
            value, error = total.point.item() / 1000, total.std_errors.item() / 1000
            about = {"began": span.name, "counting": counting}
            count = {"ours": value, "std_error": error, "published": printed_total, "digits": 0}
            ratio = {"ours": value / printed_total, "std_error": error / printed_total}
            yield about | {"measure": "thousands"} | count
            yield about | {"measure": "ours over hers"} | ratio


def _count_intervals(sample: FordSample, keys: list[Key], last_month: float) -> Estimates:
    """Estimate the total of intervals begun by `last_month`. A woman counts once for each curve that she is in."""
    begun = np.zeros(len(sample.histories))
    for key in keys:
        month, cell = sample.get_intervals(key.order).start_and_cell
        begun += sample.select_domain(key) & (cell >= 0) & (month <= last_month)
    return Estimates.from_totals(Design.from_histories(sample.histories, np.arange(len(begun))), {"intervals": begun})


def compare_births(histories: Histories, rates: pd.Series) -> Iterator[dict[str, object]]:
    """Yield, by period, the ratio of the births that the women report to those expected at the ASFRs `rates`."""
    design, born = Design.from_histories(histories, np.arange(len(histories))), histories.numbers("born")
    interviewed, by_year = histories.numbers("interviewed"), rates.unstack("age")
    for span in _SPANS[:2]:
        first, last = to_month_code(span.periods[0][0], 1), to_month_code(span.periods[-1][1], 12)
        expected = np.zeros(len(histories))
        for month in range(first, last + 1):
            rate = by_year.loc[int(to_year(month))].reindex((month - born) // 12, fill_value=0).to_numpy()
            expected += rate / 12 * (month <= interviewed)
        reported = ((histories.births >= first) & (histories.births <= last)).sum(axis=1)
        totals = Estimates.from_totals(design, {"reported": reported, "expected": expected})
        ratio = totals.apply(lambda births: births["reported"] / births["expected"])
        yield {"years": span.name, "ours": ratio.point.item(), "std_error": ratio.std_errors.item()}


def list_union_rules(variants: CurveVariants) -> dict[str, bool]:
    """Map each way of counting unions to whether it includes informal ones. That needs a survey that dates them."""
    return {"formal marriages": False} | ({"any union": True} if variants.has_unions else {})


def compare_unions(variants: CurveVariants) -> pd.DataFrame:
    """Tabulate the first interval of all wives and every claim's contrast, with and without informal unions."""
    if not variants.has_unions or not variants.get_curves(False, False).is_fitted(ALL, 1, ALL_AGES):
        return pd.DataFrame()
    ways = list_union_rules(variants).items()
    return pd.DataFrame([{"counting": way} | row for way, unions in ways for row in _make_union_rows(variants, unions)])


def _make_union_rows(variants: CurveVariants, unions: bool) -> Iterator[dict[str, object]]:
    wives = variants.get_curves(False, unions).get_part(ALL, 1, ALL_AGES)
    yield {"measure": "women who began the first interval", "ours": wives.fit.n, "digits": 0}
    for row in wives.coefficients.select(month=_MONTHS).table().to_dict("records"):
        measure = f"first birth by month {row['month']}"
        yield {"measure": measure, "ours": row["estimate"], "std_error": row["std_error"]}
    for claim in load_claims(PAPER):
        outcome = estimate_claim(claim, partial(estimate_contrast, variants), {"unions": unions}) or Outcome()
        verdict, _ = judge_claim(claim, outcome)
        yield {"measure": claim.name, "ours": outcome.estimate, "std_error": outcome.std_error, "mark": f" {verdict}"}
