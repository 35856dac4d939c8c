"""Tests between nested specifications, of goodness of fit, and of the homogeneity of cohorts."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.inference.chi_square import NO_TEST, likelihood_ratio, wald
from birthtiming.models.coale_mcneil.goodness import goodness_of_fit, homogeneity, schedules
from birthtiming.models.result import Fit
from birthtiming.papers.bloom1983.samples import PLAIN, Samples, bounds
from birthtiming.papers.jobs import Analysis, Frames

_NESTED = (
    (PLAIN, "race_alone"),
    (PLAIN, "mu_covariates"),
    ("mu_covariates", "mu_sigma_covariates"),
    ("mu_covariates", "mu_e_covariates"),
    ("mu_e_covariates", "mu_sigma_e_covariates"),
)


def run(analysis: Analysis) -> Frames:
    nested, fit_tests, curves = [], [], [pd.DataFrame()]
    for subgroup, fits in analysis.fits.items():
        settings = analysis.fit_settings[subgroup]
        samples = Samples(analysis.histories[subgroup], settings)
        for cohort in map(str, settings["cohorts"]):
            about = {"sample": subgroup, "cohort": cohort}
            nested += [about | row for row in _nested(fits, cohort)]
            plain = fits[f"{cohort}|{PLAIN}"]
            if not plain.fitted:
                continue
            women = samples.common(cohort)
            for name, test in (("goodness of fit", goodness_of_fit), ("homogeneity of cohorts", homogeneity)):
                if (result := test(plain, women)) is not NO_TEST:
                    fit_tests.append(about | {"test": name, "women": plain.n} | asdict(result))
            if bounds(cohort)[0] < bounds(cohort)[1] and plain.converged:
                curves.append(schedules(plain, women).assign(**about, women=plain.n))
    return {
        "nested": pd.DataFrame(nested),
        "fit_tests": pd.DataFrame(fit_tests),
        "schedules": pd.concat(curves, ignore_index=True),
    }


def _nested(fits: Mapping[str, Fit], cohort: str) -> Iterator[dict[str, Any]]:
    for smaller, larger in _NESTED:
        small, large = fits.get(f"{cohort}|{smaller}"), fits.get(f"{cohort}|{larger}")
        if small is None or large is None or small.log_likelihood is None or large.log_likelihood is None:
            continue
        freed = [small.keys[at] for at in small.details["fixed"] if not large.details["fixed"]]
        added = [at for at, key in enumerate(large.keys) if key not in small.keys or key in freed]
        null = np.array(
            [small.values[small.position(*large.keys[at])] if large.keys[at] in freed else 0 for at in added]
        )
        block = np.ix_(added, added)
        usable = small.converged and large.converged
        # A model with E held fixed does not contain one with E free, and a ratio needs the same women.
        is_nested = usable and not large.details["fixed"] and small.n == large.n
        gain = large.log_likelihood - small.log_likelihood
        ratio = (
            likelihood_ratio(gain, large.simple_variance[block], large.variance[block], large.test_df)
            if is_nested
            else NO_TEST
        )
        by_wald = wald(large.values[added] - null, large.variance[block], large.test_df) if usable else NO_TEST
        yield {
            "smaller": smaller,
            "larger": larger,
            "df": len(added),
            "likelihood_ratio": ratio.statistic,
            "p_uncorrected": ratio.p_uncorrected,
            "p_ratio": ratio.p_value,
            "wald": by_wald.statistic,
            "p_wald": by_wald.p_value,
            "flagged": bool(small.flags or large.flags),
        }
