"""Tables from a survey: the coefficients (Tables 4, 7 and 9), and their stability across cohorts (Tables 6 and 11)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.models.base.fit import Fit
from birthtiming.models.birth_process.predict import estimate_stayer_shares
from birthtiming.models.birth_process.specification import STAYER
from birthtiming.papers.heckman1989.exhibits.select_fits import (
    add_printed,
    count_women,
    get_series_note,
    is_swedish,
    join_sentences,
    select_fits,
)
from birthtiming.papers.heckman1989.published import WHOLE_FIT, read_estimates, read_stability_tests, to_printed_term
from birthtiming.papers.published import join_printed
from birthtiming.papers.results import Results, annotate_flags, describe_flags, is_scorable
from birthtiming.report.exhibit import Table
from birthtiming.report.replication.placebo_tests import Correlations, Scoring, to_correlation

_STAYERS_SHARE = "implied_probability"


def tabulate_coefficients(specification: str, results: Results) -> Table:
    """Make Table 4, 7 or 9: a specification's coefficients in each cohort."""
    fits = select_fits(results, specification)
    cells = pd.DataFrame(
        [
            {"cohort": cohort} | annotate_flags(fit) | row
            for cohort, fit in fits.items()
            for row in _list_cohort_cells(fit)
        ]
    )
    theirs = read_estimates(specification).rename(columns={"estimate": "published", "std_error": "published_error"})
    cells = add_printed(results, cells, theirs.assign(rounding=0.0001), ["transition", "term"])
    cells["transition"] = cells["transition"].astype(str).replace(str(WHOLE_FIT), "all")
    note = join_sentences(
        "mu is the logit of the share who never make the transition.",
        get_series_note(results, specification),
        describe_flags(fits.items()),
    )
    return Table(
        cells,
        ["transition", "term"],
        ["cohort"],
        note=note,
        women=count_women(fits),
        scoring=Scoring(["term"], "cohort", ["cohort"], partial(_compute_correlations, fits)),
    )


def _compute_correlations(fits: dict[str, Fit], cells: pd.DataFrame) -> Correlations:
    """Compute the correlations of one cohort's cells, for the joint test.

    A stayers' share has the correlations of its logit. The paper's are taken to be those that our information matrix
    gives.
    """
    fit = fits[cells["cohort"].iloc[0]]
    keys = [(str(transition), to_printed_term(term)) for transition, term in fit.keys]
    terms = cells["term"].replace(_STAYERS_SHARE, to_printed_term(STAYER))
    places = np.ix_(*[[keys.index(key) for key in zip(cells["transition"], terms, strict=True)]] * 2)
    return Correlations(to_correlation(fit.variance[places]), to_correlation(fit.simple_variance[places]), fit.test_df)


def _list_cohort_cells(fit: Fit) -> Iterator[dict[str, Any]]:
    """Yield one cohort's cells. The coefficients of a doubtful fit get no verdict."""
    for (transition, term), value, error in zip(fit.keys, fit.values, fit.std_errors, strict=True):
        cell = {"transition": transition, "term": to_printed_term(term), "ours": value, "std_error": error}
        yield cell | {"scored": is_scorable(fit)}
        if term == STAYER:
            share = estimate_stayer_shares(fit.coefficients()).select(transition=transition)
            yield cell | {"term": _STAYERS_SHARE, "ours": share.point.item(), "std_error": share.std_errors.item()}
    yield {"transition": WHOLE_FIT, "term": "log_likelihood", "ours": fit.log_likelihood, "digits": 1}
    yield {"transition": WHOLE_FIT, "term": "women", "ours": fit.n or np.nan, "digits": 0}


def tabulate_stability(specification: str, results: Results) -> Table:
    """Make Table 6 or 11: Wald tests that coefficients are equal across cohorts."""
    fits = select_fits(results, specification)
    tests = results.require_frame("stability", "It needs converged fits of two cohorts or more.")
    tests = tests[tests["specification"] == specification]
    untested = tests["p_value"].isna()
    keys, measures = ["restriction", "transition"], ["df", "statistic", "p_uncorrected"]
    cells = tests.assign(note=tests["status"].where(untested, "")).melt(
        [*keys, "note"], [*measures, "p_value"], "measure", "ours"
    )
    if is_swedish(results):
        theirs = read_stability_tests(specification).rename(columns={"p_value": "p_uncorrected"})
        cells = join_printed(cells, theirs.melt(keys, measures, "measure", "published"), [*keys, "measure"])
    cells["digits"] = cells["measure"].map({"df": 0, "statistic": 2}).fillna(4)
    note = join_sentences(
        "Wald tests that coefficients are equal across cohorts. Under a design, p_value has the F correction, and in "
        "a test of several restrictions it is the larger of that and Rao and Scott's.",
        "A row with no p-value is untested, and no evidence of stability; the CSV says why." if untested.any() else "",
        get_series_note(results, specification),
    )
    return Table(cells, keys, ["measure"], note=note, women=count_women(fits))
