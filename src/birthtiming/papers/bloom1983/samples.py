"""The paper's cohorts, covariates and nested specifications."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from birthtiming.histories.subgroups import members, select
from birthtiming.histories.table import Histories, birth_columns
from birthtiming.papers.jobs import OWN, Settings, drawn_for, mask_of

PAPER = "bloom1983"
PLAIN = "no_covariates"
# Specification -> the parameters that depend on the covariates. They are nested from the top down.
SPECIFICATIONS = {
    PLAIN: (),
    "race_alone": ("mean",),
    "mu_covariates": ("mean",),
    "mu_sigma_covariates": ("mean", "sd"),
    "mu_e_covariates": ("mean", "proportion"),
    "mu_sigma_e_covariates": ("mean", "sd", "proportion"),
}
PRINTED_NAMES = {"mean": "mu", "sd": "sigma", "proportion": "e", "Intercept": "constant"}


def bounds(cohort: str) -> tuple[int, int]:
    """A cohort is an age at the interview or a year of birth, or a range of either."""
    first, _, last = cohort.partition("-")
    return int(first), int(last or first)


def by_birth_year(cohort: str) -> bool:
    return bounds(cohort)[0] > 1000


def cohort_women(histories: Histories, cohort: str) -> Histories:
    first, last = bounds(cohort)
    return select(histories, {"born_year" if by_birth_year(cohort) else "interview_age": {"min": first, "max": last}})


def with_dummies(histories: Histories, definitions: Settings) -> Histories:
    """A dummy is missing where a column that defines it is."""
    frame = histories.frame
    for name, where in definitions.items():
        if all(map(histories.has, where)):
            frame[name] = np.where(frame[list(where)].notna().all(axis="columns"), members(histories, where), np.nan)
    return replace(histories, _frame=frame)


def first_births_only(histories: Histories) -> Histories:
    """As if no later birth had been reported, so that their missing dates cannot matter."""
    unknown = histories.incomplete & ~(histories.gap_by_design & (histories.dated > 0))
    if (histories.gap_by_design & (histories.dated == 0)).any():
        return histories
    frame = histories.frame.drop(columns=[*birth_columns(histories.frame)[1:], "birth_last"], errors="ignore")
    return replace(histories, _frame=frame.assign(parity=np.minimum(histories.dated, 1))).subset(
        ~unknown, "undated delivery"
    )


def specifications(settings: Settings, covariates: list[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each specification that these covariates and this kind of sample allow, with its formulas."""
    for name, parameters in SPECIFICATIONS.items():
        terms = [term for term in covariates if name != "race_alone" or term == "black"]
        unwanted = "proportion" in parameters if settings["mothers_only"] else name == "mu_sigma_covariates"
        if name == PLAIN or (terms and not unwanted and not (name == "race_alone" and terms == covariates)):
            yield name, dict.fromkeys(parameters, " + ".join(terms))


class Samples:
    """The women behind each of a subgroup's fits."""

    def __init__(self, histories: Histories, settings: Settings) -> None:
        self.histories = with_dummies(histories, settings["dummies"])
        self.covariates = [name for name in settings["covariates"] if self.histories.has(name.lower())]
        self.drawn: Mapping[str, np.ndarray] = drawn_for(histories)

    def common(self, cohort: str) -> Histories:
        """Nested fits need the same women. In the simulated survey, those drawn from the fullest printed column."""
        if not self.drawn:
            return cohort_women(self.histories, cohort)
        own = [name for name in self.drawn if name.partition("|")[0] == cohort]
        if own:
            return self.own(own[-1] + OWN)
        first, last = bounds(cohort)
        fullest = {name.partition("|")[0]: rows for name, rows in self.drawn.items()}
        rows = [rows for each, rows in fullest.items() if first <= bounds(each)[0] == bounds(each)[1] <= last]
        return self.histories.subset(mask_of(np.concatenate([np.zeros(0, dtype=int), *rows]), len(self.histories)))

    def own(self, name: str) -> Histories:
        return self.histories.subset(mask_of(self.drawn[name.removesuffix(OWN)], len(self.histories)))
