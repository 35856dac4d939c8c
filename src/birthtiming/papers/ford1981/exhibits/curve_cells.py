"""The cells of our life tables and of Ford's, for her tables and figures."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.models.base.fit import Fit
from birthtiming.models.life_table.cohort_curve import MIN_AT_RISK
from birthtiming.models.life_table.postestimation import has_enough_at_risk
from birthtiming.papers.ford1981.published import (
    CURVE,
    appendix_std_error,
    printed_std_error,
    read_counts,
    read_probabilities,
    to_population,
)
from birthtiming.papers.ford1981.samples import Key, list_months
from birthtiming.papers.results import Results, choose_mark
from birthtiming.report.columns import FEW_WOMEN
from birthtiming.report.exhibit import Unavailable
from birthtiming.report.replication.placebo_tests import Correlations, to_correlation

THOUSANDS, SAMPLE = "women (thousands)", "women in the sample"
_MAX_RELATIVE_ERROR = 0.25


def _make_month_cells(fit: Fit) -> Iterator[dict[str, Any]]:
    """Yield a curve's cumulative probability at each month, marked where it is imprecise or doubtful."""
    curve = fit.coefficients()
    errors, (low, high), enough = curve.std_errors, curve.confidence_interval(), has_enough_at_risk(fit)
    for at, month in enumerate(curve.labels["month"].tolist()):
        value, error = curve.point[at], errors[at]
        imprecise = value == 0 or error > _MAX_RELATIVE_ERROR * value
        doubtful = not (enough[at] or np.isnan(value))
        yield {
            "month": month,
            "ours": value,
            "std_error": error,
            "low": low[at],
            "high": high[at],
            "mark": "*" * bool(imprecise) + (choose_mark(fit.flags) or FEW_WOMEN) * doubtful,
            "note": (fit.status if fit.flags else f"under {MIN_AT_RISK} women are at risk") if doubtful else "",
        }


def make_curve_cells(results: Results, curves: Iterable[tuple[str, Key]], all_months: bool = False) -> pd.DataFrame:
    """Make a row for each printed month of each curve, after the rows that count its women.

    With `all_months`, as for a figure, every fitted month has a row and there are no counts.
    """
    rows = []
    for subgroup, key in curves:
        fit = results.fits.get(subgroup, {}).get(str(key))
        if fit is None:
            continue
        about = dict(zip(CURVE, (to_population(subgroup), key.group, key.order, key.age), strict=True))
        persons = fit.population if results.settings["weights_count_women"] else np.nan
        if not all_months:
            if results.settings["weights_count_women"]:
                rows.append(about | {"month": THOUSANDS, "ours": persons / 1000, "digits": 0})
            rows.append(about | {"month": SAMPLE, "ours": fit.n, "digits": 0, "note": "" if fit.fitted else fit.status})
        if fit.fitted:
            wanted = list_months(key.order).tolist()
            months = [cell for cell in _make_month_cells(fit) if all_months or cell["month"] in wanted]
            rows += [about | cell | {"persons": persons} for cell in months]
    if not any("persons" in row for row in rows):
        raise Unavailable(results.first_failure or "This dataset has no women for it.")
    cells = pd.DataFrame(rows)
    return cells.assign(formula_error=appendix_std_error(cells["ours"], cells.pop("persons"), cells["population"]))


def read_published_cells(numbers: Sequence[int], counts: bool) -> pd.DataFrame:
    """Read these tables' probabilities with their errors by Ford's formula, and with `counts` her numbers of women."""
    theirs = read_probabilities(*numbers).rename(columns={"cumulative_probability": "published"})
    error = printed_std_error(theirs["published"], theirs)
    theirs = theirs[[*CURVE, "month", "published"]].assign(published_error=error, rounding=0.01)
    if not counts:
        return theirs
    women = read_counts().rename(columns={"women_thousands": "published"})
    return pd.concat([women[women["table"].isin(numbers)][[*CURVE, "published"]].assign(month=THOUSANDS), theirs])


def correlate_months(results: Results, curve: pd.DataFrame) -> Correlations:
    """Compute the correlations between the months of one curve, in our estimates and in Ford's.

    Her formula treats each as a share of one sample. Such shares are nested, so their covariance is proportional to
    min(p, q) - p q.
    """
    people, group, order, age = curve[CURVE].iloc[0]
    subgroup = next(name for name in results.fits if to_population(name) == people)
    ours = results.fits[subgroup][str(Key(group, order, age))].coefficients()
    ours = ours.take(pd.Index(ours.labels["month"]).get_indexer(pd.Index(curve["month"])))
    shares = curve["published"].to_numpy(float)
    nested = np.minimum.outer(shares, shares) - np.outer(shares, shares)
    return Correlations(to_correlation(ours.covariance_matrix), to_correlation(nested), ours.df)
