"""Bloom and Trussell's cohorts, covariates and nested specifications, and the women behind each fit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.sample import mark_undated_loss
from birthtiming.histories.subgroups import match_filter, select_subgroup
from birthtiming.histories.table import Histories, birth_columns
from birthtiming.papers.bloom1983.fit_names import CohortFit
from birthtiming.papers.jobs import Settings, group_drawn_rows, to_mask

PAPER, MODEL = "bloom1983", "coale_mcneil"
NO_COVARIATES, RACE_ALONE = "no_covariates", "race_alone"
ON_MEAN, ON_MEAN_AND_SD, ON_MEAN_AND_E = "mu_covariates", "mu_sigma_covariates", "mu_e_covariates"
ON_ALL_THREE = "mu_sigma_e_covariates"
# Specification -> the parameters that depend on the covariates. Each comes after those nested in it.
SPECIFICATIONS = {
    NO_COVARIATES: (),
    RACE_ALONE: ("mean",),
    ON_MEAN: ("mean",),
    ON_MEAN_AND_SD: ("mean", "sd"),
    ON_MEAN_AND_E: ("mean", "proportion"),
    ON_ALL_THREE: ("mean", "sd", "proportion"),
}
# The pairs that are tested against each other: the restricted specification, then the larger.
NESTED_PAIRS = (
    (NO_COVARIATES, RACE_ALONE),
    (NO_COVARIATES, ON_MEAN),
    (ON_MEAN, ON_MEAN_AND_SD),
    (ON_MEAN, ON_MEAN_AND_E),
    (ON_MEAN_AND_E, ON_ALL_THREE),
)
PRINTED_NAMES = {"mean": "mu", "sd": "sigma", "proportion": "e", "Intercept": "constant"}


class Bounds(NamedTuple):
    """An inclusive range of completed ages, or of years of birth."""

    first: int
    last: int

    @property
    def width(self) -> int:
        """The last minus the first, which is zero for a single-year cohort."""
        return self.last - self.first

    @property
    def middle(self) -> float:
        return (self.first + self.last) / 2

    def overlaps(self, other: "Bounds") -> bool:
        return self.first <= other.last and other.first <= self.last


def parse_cohort(cohort: str) -> Bounds:
    """Parse a cohort's label: an age at the interview or a year of birth, or a range of either, such as "25-29"."""
    first, _, last = cohort.partition("-")
    return Bounds(int(first), int(last or first))


def is_birth_cohort(cohort: str) -> bool:
    """Whether a cohort's label is in years of birth, and not in ages at the interview."""
    return parse_cohort(cohort).first > 1000


def _select_cohort(histories: Histories, cohort: str) -> Histories:
    first, last = parse_cohort(cohort)
    return select_subgroup(
        histories, {"born_year" if is_birth_cohort(cohort) else "interview_age": {"min": first, "max": last}}
    )


def label_span(women: Histories, cohort: str) -> str:
    """Label the part of a cohort that its women span: a survey of ages to 42 holds "40-42" of the cohort 40-44."""
    born = women.numbers("born")
    values = to_year(born) if is_birth_cohort(cohort) else (women.numbers("interviewed") - born) // 12
    return "-".join(dict.fromkeys(f"{each:.0f}" for each in (values.min(), values.max())))


def add_dummies(histories: Histories, definitions: Settings) -> Histories:
    """Add each dummy variable whose defining columns exist. It is missing where any of them is."""
    frame = histories.frame
    for name, where in definitions.items():
        if all(map(histories.has_data, where)):
            frame[name] = np.where(
                frame[list(where)].notna().all(axis="columns"), match_filter(histories, where), np.nan
            )
    return replace(histories, _frame=frame)


def keep_first_births(histories: Histories) -> Histories:
    """Drop the later births, so that their missing dates cannot matter, and the women whose first birth is unknown.

    If the survey asked some mother for none of her first births, as where it dates only the last, the histories are
    returned unchanged. A mother whose undated births precede her dated ones (`gap_before`) is dropped.
    If the dropped are many, every fit to the rest is flagged.
    """
    unknown = histories.incomplete & ~(histories.gap_by_design & (histories.dated > 0))
    if (histories.gap_by_design & (histories.dated == 0)).any():
        return histories
    frame = histories.frame.drop(columns=[*birth_columns(histories.frame.columns)[1:], "birth_last"], errors="ignore")
    frame = frame.assign(**mark_undated_loss(histories, unknown))
    return replace(histories, _frame=frame.assign(parity=np.minimum(histories.dated, 1))).subset(
        ~unknown, "undated delivery"
    )


def list_specifications(settings: Settings, covariates: list[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each specification that these covariates and this kind of sample allow, with its formulas."""
    allowed = [NO_COVARIATES]
    if "black" in covariates and len(covariates) > 1:
        allowed.append(RACE_ALONE)
    if covariates:
        # Mothers have no E. For all women, the paper puts covariates on sigma only with those on E.
        allowed += [ON_MEAN, ON_MEAN_AND_SD] if settings["mothers_only"] else [ON_MEAN, ON_MEAN_AND_E, ON_ALL_THREE]
    for name in allowed:
        yield name, dict.fromkeys(SPECIFICATIONS[name], "black" if name == RACE_ALONE else " + ".join(covariates))


class Samples:
    """The women behind each of a subgroup's fits."""

    def __init__(self, histories: Histories, settings: Settings) -> None:
        self.histories = add_dummies(histories, settings["dummies"])
        self.covariates = [name for name in settings["covariates"] if self.histories.has_data(name.lower())]
        # In the simulated survey, the rows drawn from each printed column, the fullest of a cohort last.
        self.drawn = {CohortFit.parse(name): rows for name, rows in group_drawn_rows(histories).items()}

    def select_common(self, cohort: str) -> Histories:
        """Select the women whom a cohort's nested fits share.

        In the simulated survey, they are those drawn from the cohort's printed column with the most covariates.
        """
        if not self.drawn:
            return _select_cohort(self.histories, cohort)
        fullest = {column.cohort: column for column in self.drawn}
        if cohort in fullest:
            return self.select_drawn(fullest[cohort])
        single_years = [each for each in fullest if not parse_cohort(each).width]
        return self.select_drawn(
            *(fullest[each] for each in single_years if parse_cohort(each).overlaps(parse_cohort(cohort)))
        )

    def select_drawn(self, *columns: CohortFit) -> Histories:
        """Select the simulated women who were drawn from these printed columns."""
        rows = np.concatenate([np.zeros(0, dtype=int), *(self.drawn[column] for column in columns)])
        return self.histories.subset(to_mask(rows, len(self.histories)))
