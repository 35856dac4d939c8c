"""Each woman's exposure, dated births and gap of undated births, on the Lexis cells of the paper's Appendix A.

A cohort is the women born in a year ending in June, and its cell at age a is the a-th such year after. Time is counted
in half-months along the cohorts laid end to end, and an event lies in the middle of its month.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.errors import InputError
from birthtiming.histories.all_women_factors import require_factors
from birthtiming.histories.sample import Sample
from birthtiming.histories.subgroups import match_condition
from birthtiming.histories.table import DATED_FROM, Histories
from birthtiming.histories.undated_births import UndatedBirths
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.histories.validation.quality_flags import BIRTHS_CUT, BIRTHS_REPEATED
from birthtiming.inference.mle.formulas import find_distinct_rows
from birthtiming.inference.variance.linearisation import Design
from birthtiming.models.poisson_qs.saved_state import LEAST_MONTHS
from birthtiming.models.poisson_qs.surface import AGE_GROUPS, AGES, GROUP_WEIGHTS

HALF_MONTHS = 24  # Half-months in a cell.
COHORT_CELLS = len(AGES) + 1  # Cells in a cohort, the last of them empty.
_ARRIVED_AS_A_CHILD = 12 * 10  # In months of age. One who arrived younger is taken to have had no birth abroad.
_LEAST_WOMAN_YEARS = 25  # For a rate that is only ever drawn, or for an age to count as seen.


def to_june_year(month: np.ndarray) -> np.ndarray:
    """Convert century-month codes to the years, ending in June, that hold them."""
    return (month + 5) // 12 + 1900


@dataclass(frozen=True, eq=False)
class Exposure:
    """A sample's exposure and births on the Lexis cells, which are numbered by cohort and then by age."""

    sample: Sample
    design: Design
    cohorts: np.ndarray
    # By woman. Her exposure runs from `start` to `end`, in half-months:
    start: np.ndarray
    end: np.ndarray
    whole_life: np.ndarray  # Whether she is followed from childhood, as all but immigrants are.
    factor: np.ndarray  # Her all-women factor, which multiplies her exposure.
    # By dated birth:
    mother: np.ndarray
    birth_cell: np.ndarray
    # By woman with undated births: the half-months between which they lie, and their number.
    gap_woman: np.ndarray
    gap_from: np.ndarray
    gap_to: np.ndarray
    undated: np.ndarray

    @cached_property
    def cell_year(self) -> np.ndarray:
        return (self.cohorts[:, None] + int(AGES[0]) + np.arange(COHORT_CELLS)).ravel()

    @cached_property
    def cell_age(self) -> np.ndarray:
        """Each cell's position in `AGES`; one past the end for the empty cell."""
        return np.tile(np.arange(COHORT_CELLS), len(self.cohorts))

    @cached_property
    def distinct_gaps(self) -> tuple[np.ndarray, np.ndarray]:
        """The number of each gap among the distinct ones, and the position of an example of each."""
        return find_distinct_rows([self.gap_from, self.gap_to], len(self.gap_from))

    @cached_property
    def distinct_spells(self) -> tuple[np.ndarray, np.ndarray]:
        """The number of each woman's spell of exposure among the distinct ones, and a woman who has each."""
        return find_distinct_rows([self.start, self.end], len(self.start))

    def sum_woman_years(self, weight: np.ndarray) -> np.ndarray:
        """Sum the weighted woman-years of exposure in each cell, with all-women factors."""
        places, weight = len(self.cell_year) * HALF_MONTHS, weight * self.factor
        present = np.cumsum(np.bincount(self.start, weight, places) - np.bincount(self.end, weight, places))
        years = present.reshape(-1, HALF_MONTHS).mean(axis=1)
        return np.where(years > 1e-9 * weight.max(), years, 0)

    def sum_births(self, weight: np.ndarray) -> np.ndarray:
        """Sum the weighted dated births in each cell."""
        return np.bincount(self.birth_cell, weight[self.mother], len(self.cell_year))

    def integrate(self, by_cell: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Integrate columns of rates, (n_cells, n_columns), between pairs of half-months that lie in one cohort."""
        by_cohort = by_cell.reshape(len(self.cohorts), COHORT_CELLS, -1)
        before = (np.cumsum(by_cohort, axis=1) - by_cohort).reshape(by_cell.shape)
        total = np.zeros((len(start), by_cell.shape[1]))
        for sign, place in ((1, end), (-1, start)):
            cell, into = np.divmod(place, HALF_MONTHS)
            total += sign * (before[cell] + (into / HALF_MONTHS)[:, None] * by_cell[cell])
        return total

    def integrate_spells(self, by_cell: np.ndarray) -> np.ndarray:
        """Integrate columns of rates by cell over each distinct spell of exposure."""
        example = self.distinct_spells[1]
        return self.integrate(by_cell, self.start[example], self.end[example])


def build_exposure(histories: Histories, half_cell: bool) -> Exposure:
    """Select the women whom Poisson-QS can use, and place their exposure and births on the Lexis cells.

    With `half_cell`, births move to the middle of their cells, as in the paper's Appendix A.
    """
    sample = Sample(histories)
    sample.require_monthly_dates("Poisson-QS")
    factor = require_factors(sample, "Poisson-QS")
    if (factor > 1).any() and histories.has_data("arrived"):
        raise sample.make_error(
            "an all-women factor stands for single women whose arrival is unknown",
            "For an ever-married sample, remove the column 'arrived'",
        )
    sample.require_ages_at_births("Poisson-QS")
    sample.flag_heaping()
    sample.flag_problems(BIRTHS_CUT, BIRTHS_REPEATED)
    born, arrived, last = (histories.numbers(name) for name in ("born", "arrived", "birth_last"))
    sample.leave_out_undated(UndatedBirths(histories).by_accident, "undated delivery of unknown order", sample.keep)
    if histories.has_data("foreign_born"):
        sample.leave_out(_read_foreign_born(sample) & np.isnan(arrived), "immigrant whose arrival is unknown")

    # The choice must not depend on whether she has undated births: that would select on the outcome.
    immigrants = np.flatnonzero(~np.isnan(arrived))
    abroad = np.zeros(len(histories), dtype=np.intp)
    abroad[immigrants] = (histories.births[immigrants] <= arrived[immigrants, None]).sum(axis=1)
    asked = np.where(histories.gap_by_design, histories.dated, histories.numbers("dates_asked"))
    backward = (arrived - born >= _ARRIVED_AS_A_CHILD) & (abroad >= asked) & np.isnan(histories.numbers(DATED_FROM))
    sample.leave_out(backward & histories.incomplete & np.isnan(last), "immigrant whose last birth is undated")
    rows = sample.select_rows()
    if len(rows) < len(histories):
        histories, backward = histories.keep_only_dates().subset(sample.keep), backward[rows]
    return _place_on_cells(
        sample, Design.from_histories(sample.histories, rows), histories, backward, half_cell, factor[rows]
    )


def _read_foreign_born(sample: Sample) -> np.ndarray:
    column = sample.histories.frame["foreign_born"]
    foreign = match_condition(column, [1, "yes", "true"])
    unread = column.notna().to_numpy() & ~foreign & ~match_condition(column, [0, "no", "false"])
    arrived = ~np.isnan(sample.histories.numbers("arrived"))
    # Another code for the native-born, such as 2, does no harm.
    if unread.any() and (not foreign.any() or (unread & arrived).sum() > (foreign & arrived).sum()):
        raise InputError(
            f"{sample.histories.name}, column foreign_born: '{to_text(column[unread].iloc[0])}' does not say whether "
            "she is an immigrant. Write 1 if she is, and 0 if not."
        )
    return foreign


def _place_on_cells(
    sample: Sample, design: Design, histories: Histories, backward: np.ndarray, half_cell: bool, factor: np.ndarray
) -> Exposure:
    """Convert dates to half-months and cells.

    `backward` marks the immigrants who are followed only back to their last birth or their arrival.
    """
    births, dated = histories.births, histories.dated
    arrived, last = histories.numbers("arrived"), histories.numbers("birth_last")
    cohort = to_june_year(histories.numbers("born").astype(np.intp))
    origin = 12 * (cohort + int(AGES[0]) - 1900) - 5  # the July that opens her first cell
    base = (cohort - cohort.min()) * (COHORT_CELLS * HALF_MONTHS)
    top = HALF_MONTHS * len(AGES)

    def place(women: np.ndarray | slice, month: np.ndarray, halves: int, highest: int = top) -> np.ndarray:
        return base[women] + np.clip(2 * (month.astype(np.intp) - origin[women]) + halves, 0, highest)

    def place_births(women: np.ndarray, month: np.ndarray) -> np.ndarray:
        exact = place(women, month, 1, top - 1)
        return np.minimum(exact // HALF_MONTHS * HALF_MONTHS + HALF_MONTHS // 2, end[women]) if half_cell else exact

    end = place(slice(None), histories.numbers("interviewed"), 2 if half_cell else 1)
    start = base.copy()
    immigrants = np.flatnonzero(~np.isnan(arrived))
    start[immigrants] = np.minimum(place(immigrants, arrived[immigrants], 2), end[immigrants])
    # Where only later births are dated, an adult immigrant's undated ones may lie abroad: she counts from there on.
    dated_from = histories.numbers(DATED_FROM)
    late_start = (arrived - histories.numbers("born") >= _ARRIVED_AS_A_CHILD) & ~np.isnan(dated_from)
    late = np.flatnonzero(late_start)
    start[late] = np.clip(place(late, dated_from[late], 0), start[late], end[late])

    followed_back = np.flatnonzero(backward)
    latest = np.fmax(last[followed_back], births[followed_back, np.maximum(dated[followed_back] - 1, 0)])
    here = latest > arrived[followed_back]
    mothers, months = [followed_back[here]], [latest[here]]
    start[mothers[0]] = np.maximum(place_births(mothers[0], months[0]), start[mothers[0]])
    counted_after = np.where(backward, np.inf, np.nan_to_num(arrived, nan=-np.inf))
    for child in (*births.T, last):
        mothers.append(np.flatnonzero(child > counted_after))
        months.append(child[mothers[-1]])
    mother, month = np.concatenate(mothers), np.concatenate(months)

    women = np.flatnonzero(histories.incomplete & ~backward & ~late_start)
    gap_from, gap_to, early = start[women], end[women], histories.gap_before[women]
    gap_to[early] = np.minimum(place(women[early], dated_from[women[early]], 0), gap_to[early])
    after_a_birth, before_the_last = (dated[women] > 0) & ~early, ~np.isnan(last[women])
    opened, closed = women[after_a_birth], women[before_the_last]
    gap_from[after_a_birth] = np.maximum(place_births(opened, births[opened, dated[opened] - 1]), start[opened])
    gap_to[before_the_last] = place_births(closed, last[closed])
    undated = histories.numbers("parity")[women] - dated[women] - before_the_last
    return Exposure(
        sample,
        design,
        np.arange(cohort.min(), cohort.max() + 1),
        start,
        end,
        np.isnan(arrived),
        factor,
        mother,
        place(mother, month, 1, top - 1) // HALF_MONTHS,
        women,
        gap_from,
        np.maximum(gap_to, gap_from),
        undated,
    )


@dataclass(frozen=True, eq=False)
class Coverage:
    """The ages and months that the sample observed in each year, whatever the model makes of them."""

    exposure: Exposure
    woman_years: np.ndarray  # By cell.

    @cached_property
    def _seen(self) -> np.ndarray:
        return (self.woman_years > 0) & (self.exposure.cell_age < len(AGES))

    @cached_property
    def years(self) -> np.ndarray:
        year = self.exposure.cell_year[self._seen]
        return np.arange(year.min(), year.max() + 1)

    @property
    def years_with_adults(self) -> tuple[int, int]:
        """The first year in which a woman is 25, and the last year with exposure."""
        adult = self.exposure.cell_year[self._seen & (self.exposure.cell_age + AGES[0] >= 25)]
        return int(adult.min() if len(adult) else self.years[0]), int(self.years[-1])

    @property
    def oldest(self) -> int:
        """The last age with enough exposure for a rate. One stray woman does not move it."""
        by_age = self._to_year_by_age(self.woman_years).sum(axis=0)
        return int(AGES[by_age >= _LEAST_WOMAN_YEARS].max(initial=AGES[0]))

    def _to_year_by_age(self, by_cell: np.ndarray) -> np.ndarray:
        years, seen = self.years, self._seen
        table = np.zeros((len(years), len(AGES)))
        table[self.exposure.cell_year[seen] - years[0], self.exposure.cell_age[seen]] = by_cell[seen]
        return table

    def list_ages(self) -> list[list[int]]:
        """List, for each year, the whole ages with exposure."""
        return [AGES[row > 0].astype(int).tolist() for row in self._to_year_by_age(self.woman_years)]

    @cached_property
    def months(self) -> list[float]:
        """The mean number of months of each year that came before the interview, among the women who lived into it."""
        exposure = self.exposure
        interviewed = exposure.sample.histories.numbers("interviewed")[exposure.design.rows]
        month, women = np.unique(interviewed, return_counts=True)
        july = 12 * (self.years[:, None] - 1900) - 5
        lived = np.clip(month + 0.5 - july, 0, 12)
        return ((lived @ women) / np.maximum((lived > 0) @ women, 1)).tolist()

    def compute_direct_rates(self) -> list[list[float]] | None:
        """Compute births over exposure, by year and five-year age group. None unless every birth is dated."""
        if len(self.exposure.undated):
            return None
        years = self._to_year_by_age(self.woman_years)
        births = self._to_year_by_age(self.exposure.sum_births(self.exposure.design.weight))
        exposed = years @ (5 * GROUP_WEIGHTS)
        rates = np.full((len(years), len(AGE_GROUPS)), np.nan)
        # The cell at each end of a group is half in it, and may be absent.
        whole = ~((years == 0) @ (GROUP_WEIGHTS.max() == GROUP_WEIGHTS))
        enough = whole & (exposed >= _LEAST_WOMAN_YEARS) & (np.array(self.months) >= LEAST_MONTHS)[:, None]
        return np.divide(births @ (5 * GROUP_WEIGHTS), exposed, out=rates, where=enough).tolist()
