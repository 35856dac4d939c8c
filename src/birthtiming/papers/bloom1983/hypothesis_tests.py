"""Likelihood-ratio and Wald tests of nested specifications, and tests of goodness of fit and cohort homogeneity."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.models.base.fit import Fit
from birthtiming.models.coale_mcneil.goodness_of_fit import tabulate_schedules
from birthtiming.models.coale_mcneil.postestimation import run_fit_tests
from birthtiming.models.postestimation.compare import compare_nested
from birthtiming.papers.bloom1983.fit_names import CohortFit
from birthtiming.papers.bloom1983.samples import NESTED_PAIRS, NO_COVARIATES, Samples, label_span, parse_cohort
from birthtiming.papers.jobs import Analysis, Frames

GOODNESS_OF_FIT = "goodness of fit"
_TITLES = {"fit": GOODNESS_OF_FIT, "homogeneity": "homogeneity of cohorts"}


def run(analysis: Analysis) -> Frames:
    """Test each cohort's fits. For the figures, also give the ages that it spans, and its schedules."""
    nested, fit_tests, cohorts, curves = [], [], [], [pd.DataFrame()]
    for subgroup, fits in analysis.fits.items():
        settings = analysis.fit_settings[subgroup]
        samples = Samples(analysis.histories[subgroup], settings)
        for cohort in map(str, settings["cohorts"]):
            about = {"sample": subgroup, "cohort": cohort}
            nested += [about | row for row in _test_nested_pairs(fits, cohort)]
            plain = fits[CohortFit(cohort, NO_COVARIATES).name]
            if not plain.fitted:
                continue
            women = samples.select_common(cohort)
            held = label_span(women, cohort)
            cohorts.append(about | {"held": held})
            fit_tests += [about | row for row in _test_goodness_of_fit(plain, women, cohort)]
            if parse_cohort(cohort).width and plain.converged:
                curves.append(tabulate_schedules(plain, women).assign(**about, held=held, women=plain.n))
    return {
        "nested": pd.DataFrame(nested),
        "fit_tests": pd.DataFrame(fit_tests),
        "cohorts": pd.DataFrame(cohorts, columns=["sample", "cohort", "held"]),
        "schedules": pd.concat(curves, ignore_index=True),
    }


def _test_goodness_of_fit(plain: Fit, women: Histories, cohort: str) -> Iterator[dict[str, object]]:
    """Yield a row for each test, even one that has no p-value. A single-year cohort has no homogeneity to test."""
    for row in run_fit_tests(plain, women):
        if row.test == "fit" or parse_cohort(cohort).width:
            yield {"test": _TITLES[row.test], "women": plain.n} | asdict(row.result)


def _test_nested_pairs(fits: Mapping[str, Fit], cohort: str) -> Iterator[dict[str, object]]:
    for smaller, larger in NESTED_PAIRS:
        small, large = (fits.get(CohortFit(cohort, specification).name) for specification in (smaller, larger))
        if not (small and large and small.fitted and large.fitted):
            continue
        found = compare_nested(small, large)
        ratio, wald = found.likelihood_ratio, found.wald
        at_maximum = small.converged and large.converged  # Anywhere else, the statistics mean nothing.
        only_wald_declined = np.isnan(wald.p_value) and not np.isnan(ratio.p_value)
        yield {
            "smaller": smaller,
            "larger": larger,
            "df": len(found.added),
            "likelihood_ratio": ratio.statistic if at_maximum else np.nan,
            "p_uncorrected": ratio.p_uncorrected,
            "p_ratio": ratio.p_value,
            "wald": wald.statistic if at_maximum else np.nan,
            "p_wald": wald.p_value if at_maximum else np.nan,
            "flagged": bool(small.flags or large.flags),
            "status": wald.status if only_wald_declined else ratio.status,
        }
