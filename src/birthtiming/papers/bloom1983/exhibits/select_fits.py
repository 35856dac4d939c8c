"""Selection of the saved fits that an exhibit shows, and of those that may get verdicts."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from birthtiming.flags import Reason
from birthtiming.models.base.fit import Fit
from birthtiming.papers.bloom1983.fit_names import CohortFit
from birthtiming.papers.bloom1983.samples import SPECIFICATIONS, parse_cohort
from birthtiming.papers.results import Results


@dataclass(frozen=True)
class ShownFit:
    """A fit as an exhibit shows it, with its labels and its standing against the printed estimates."""

    survey: str  # The paper's survey that ours mirrors, or else the subgroup's name.
    cohort: str
    specification: str
    fit: Fit
    mirrors_print: bool  # Whether the printed estimates go beside it.
    covered: bool  # Whether its women stand for the paper's whole cohort, so that it can get a verdict.

    @property
    def labels(self) -> dict[str, str]:
        return {"survey": self.survey, "cohort": self.cohort, "specification": self.specification}


def select_fits(results: Results, specifications: Container[str], layout: str | None = None) -> list[ShownFit]:
    """Select the fits of these specifications, in the subgroups with this `layout` or in all."""
    return [
        shown
        for subgroup in results.fits
        if layout in (None, results.fit_settings[subgroup]["layout"])
        for shown in _select_in_subgroup(results, subgroup)
        if shown.specification in specifications
    ]


def _select_in_subgroup(results: Results, subgroup: str) -> Iterator[ShownFit]:
    fits, settings = results.fits[subgroup], results.fit_settings[subgroup]
    survey = settings["layout"] if settings["compare"] else subgroup
    oldest_in_full = results.settings["oldest_scored"].get(subgroup, np.inf)
    for cohort in map(str, settings["cohorts"]):
        for specification in SPECIFICATIONS:
            column = CohortFit(cohort, specification)
            own = fits.get(column.own_name)
            fit = own or fits.get(column.name)
            # A cohort that the survey does not reach is passed over, unless there is no other to show.
            if fit is None or (Reason.NO_WOMEN in fit.reasons and len(settings["cohorts"]) > 1):
                continue
            of_this_column = own is not None or results.evidence != "simulated"
            covered = of_this_column and parse_cohort(cohort).last <= oldest_in_full
            yield ShownFit(survey, cohort, specification, fit, settings["compare"], covered)


def count_women(fits: Sequence[ShownFit], evidence: str) -> int:
    """Count the women behind these fits, each once, though cohorts such as 25 and 25-29 overlap."""
    counted: dict[str, list[ShownFit]] = {}
    for shown in fits:
        others = counted.setdefault(shown.survey, [])
        if not any(parse_cohort(shown.cohort).overlaps(parse_cohort(other.cohort)) for other in others):
            others.append(shown)
    sizes = [sum(shown.fit.n for shown in of_survey) for of_survey in counted.values()]
    # A real dataset's samples are the same women at other dates.
    return sum(sizes) if evidence == "simulated" else max(sizes)
