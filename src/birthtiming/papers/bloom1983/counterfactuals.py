"""The decomposition of change between cohorts into composition and coefficients, and the back-test of projections."""

from collections.abc import Iterator, Mapping

import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit import Fit
from birthtiming.models.coale_mcneil.decomposition import FittedCohort, decompose_change
from birthtiming.papers.bloom1983.back_test import run_back_test
from birthtiming.papers.bloom1983.fit_names import CohortFit
from birthtiming.papers.bloom1983.samples import ON_MEAN, ON_MEAN_AND_E, Samples
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.results import choose_mark


def run(analysis: Analysis) -> Frames:
    """Decompose the change between two cohorts of each subgroup, and back-test its projections of childlessness."""
    decompositions, projections = [pd.DataFrame()], [pd.DataFrame()]
    for subgroup, fits in analysis.fits.items():
        decompositions += _decompose_change(analysis, subgroup, fits)
        projections += _test_projections(analysis, subgroup, fits)
    return {
        "channels": pd.concat(decompositions, ignore_index=True),
        "projections": pd.concat(projections, ignore_index=True),
    }


def _to_cells(estimates: Estimates) -> pd.DataFrame:
    return estimates.labels.assign(ours=estimates.point, std_error=estimates.std_errors)


def _decompose_change(analysis: Analysis, subgroup: str, fits: Mapping[str, Fit]) -> Iterator[pd.DataFrame]:
    """Yield the decomposition's cells, or nothing unless both cohorts have a converged fit with the same covariates."""
    settings = analysis.fit_settings[subgroup]
    older, younger = map(str, analysis.settings["compare"].get(subgroup, analysis.settings["otherwise"]))
    specification = ON_MEAN if settings["mothers_only"] else ON_MEAN_AND_E
    old, young = (fits.get(CohortFit(cohort, specification).name) for cohort in (older, younger))
    if not (old and young and old.converged and young.converged and old.keys == young.keys):
        return
    samples = Samples(analysis.histories[subgroup], settings)
    cohorts = FittedCohort(old, samples.select_common(older)), FittedCohort(young, samples.select_common(younger))
    by_measure = _to_cells(decompose_change(*cohorts)).groupby("measure", sort=False)
    cells = pd.concat(rows[["measure", "part", "ours", "std_error"]] for _, rows in by_measure)
    yield cells.assign(sample=f"{subgroup}, {older} to {younger}", mark=choose_mark([*old.flags, *young.flags]))


def _test_projections(analysis: Analysis, subgroup: str, fits: Mapping[str, Fit]) -> Iterator[pd.DataFrame]:
    settings = analysis.fit_settings[subgroup]
    if settings["censor_at"]:
        for cells in run_back_test(analysis.histories[subgroup], fits, settings):
            cells.insert(0, "sample", subgroup)
            yield cells
