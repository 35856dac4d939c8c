"""Ford's fits: a life table for every group, birth interval and age group."""

from dataclasses import replace

from birthtiming.histories.table import Histories
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_by_group import try_fit
from birthtiming.models.life_table.estimate import fit_cohort_curve
from birthtiming.papers.ford1981.samples import ALL, ALL_AGES, FIGURE_MONTHS, FordSample, Key, list_months
from birthtiming.papers.jobs import FitJob


def fit(histories: Histories, job: FitJob) -> dict[str, Fit]:
    """Fit every curve of one subgroup. Each is named by its `Key`."""
    sample = FordSample(histories, job.settings)
    fits = {}
    for key in sample.list_curves():
        found = fit_one_curve(sample, key, job.bootstrap)
        # Every other curve's women are among those of its interval's whole curve, which counts who is left out.
        fits[str(key)] = found if (key.group, key.age) == (ALL, ALL_AGES) else replace(found, left_out={})
    return fits


def fit_one_curve(sample: FordSample, key: Key, bootstrap: Bootstrap | None = None) -> Fit:
    """Fit one life table: at the figures' months for the whole subgroup, and at the tables' for a group within it."""
    months = FIGURE_MONTHS if key.group == ALL else list_months(key.order)
    intervals, domain = sample.get_intervals(key.order), sample.select_domain(key)
    return try_fit("life_table", fit_cohort_curve, intervals, domain, months, bootstrap)
