"""The estimation sample: the women whom one fit uses, a count of those whom it leaves out, and its flags."""

import numpy as np

from birthtiming.errors import NotEstimable, NoWomen
from birthtiming.flags import Flag, Reason
from birthtiming.histories.dates.imprecise import PERIODS, TO_ASSUME_A_MONTH
from birthtiming.histories.exclusions import describe_exclusion
from birthtiming.histories.reference_period import Window
from birthtiming.histories.table import Histories, add_counts, find_deliveries
from birthtiming.histories.undated_births import USE_POISSON_QS
from birthtiming.histories.validation import quality_flags
from birthtiming.histories.validation.heaping import estimate_bias, measure_heaping
from birthtiming.histories.validation.quality_flags import ALL_MARRIED, BIRTHS_HEAPED, BORN_HEAPED, MOTHERS_ONLY
from birthtiming.histories.validation.sample_coverage import has_only_mothers, has_only_wives

# Leaving out women for their undated births selects on the outcome. These shares of them earn a warning, and a flag.
SHARE_TO_WARN, SHARE_TO_FLAG = 0.02, 0.05
FEWEST_TO_FLAG = 5
# Filled-in months earn a flag from this share of the births, this shift of ages in months, and this error in a rate.
_MANY_IMPUTED, _AGE_SHIFT, _RATE_BIAS = 0.15, 3, 0.025
_NOT_ASKED = "her survey does not date birth"


def has_many_undated(histories: Histories, undated: np.ndarray, at_risk: np.ndarray) -> bool:
    """Tell whether those with undated births are over 5% of the women at risk, or have over 5% of their births.

    Fewer than five women are never too many.
    """
    women = undated & at_risk
    if np.count_nonzero(women) < FEWEST_TO_FLAG:
        return False
    parity = histories.numbers("parity")
    return bool(max(women.sum() / at_risk.sum(), parity @ women / (parity @ at_risk)) > SHARE_TO_FLAG)


def mark_undated_loss(histories: Histories, undated: np.ndarray) -> dict[str, float]:
    """Give the column that flags every later fit, if too many women are about to be left out for an undated birth."""
    many = has_many_undated(histories, undated, np.ones(len(histories), dtype=bool))
    return {quality_flags.UNDATED_LEFT_OUT.column: 1.0} if many else {}


class Sample:
    """The women of one fit, which a model narrows down by stating what it requires of the data.

    A `require_*` method raises an error if the data cannot support the model, and adds a flag if they may bias it.
    `keep`, (n_women,), marks the women who are still in the sample. It begins as `domain`, or as everyone.
    """

    def __init__(self, histories: Histories, domain: np.ndarray | None = None) -> None:
        self.histories = histories
        self.keep = np.ones(len(histories), dtype=bool) if domain is None else domain.copy()
        self.left_out = dict(histories.left_out)
        self.warnings = list(histories.warnings)
        self.flags: list[Flag] = []
        self._needs_all_women = False
        self.flag_problems(quality_flags.WOMEN_REPEATED, quality_flags.RECENT_BIRTHS_ONLY)
        self.flag_problems(quality_flags.CHOSEN_BY_BIRTHS, quality_flags.AGES_SKIPPED)
        self.flag_problems(quality_flags.BIRTHS_END_EARLY, quality_flags.UNDATED_LEFT_OUT)
        self.flag_problems(quality_flags.MEN_INCLUDED, quality_flags.RECORDS_DROPPED, quality_flags.BIRTHS_MISPLACED)

    def flag_problems(self, *problems: quality_flags.Problem) -> None:
        """Flag the fit for each of these problems that the table is marked with."""
        self.flags += [each.flag for each in problems if self.histories.is_marked(each.column)]

    def _flag_bias(self, text: str) -> None:
        self.flags.append(Flag(Reason.BIASED_SAMPLE, text))

    def leave_out(self, women: np.ndarray, reason: str) -> None:
        """Remove these women, and count those who were still in the sample under the key `reason`."""
        self.left_out = add_counts(self.left_out, {reason: int(np.count_nonzero(women & self.keep))})
        self.keep &= ~women

    def select_rows(self) -> np.ndarray:
        """Return the positions of the women who are kept, and raise an error if there are none.

        If the model needs all women, flag a sample that has come to hold only mothers or only wives.
        """
        rows = np.flatnonzero(self.keep)
        if not len(rows):
            raise self.make_empty_error()
        if self._needs_all_women:  # A group, or a covariate asked only of some, can leave out what the file has.
            for each, holds in ((MOTHERS_ONLY, has_only_mothers), (ALL_MARRIED, has_only_wives)):
                settled = self.histories.has_data(each.column) or each.flag in self.flags
                if not settled and holds(self.histories, rows):
                    self.flags.append(each.flag)
        return rows

    def make_empty_error(self) -> NotEstimable:
        """Make the error for an empty sample, which says who was left out."""
        reasons = "; ".join(f"{describe_exclusion(key)}: {count:,}" for key, count in self.left_out.items())
        cause = f"no woman is left to fit{f' (left out: {reasons})' if reasons else ''}"
        return NoWomen(str(self.make_error(cause, USE_POISSON_QS) if _NOT_ASKED in reasons else self.make_error(cause)))

    def make_error(self, cause: str, remedy: str = "Choose a wider group of women") -> NotEstimable:
        """Make the error that says why these women cannot be fitted, and what to do."""
        return NotEstimable(f"{self.histories.name}: {cause}. {remedy}.")

    def require_monthly_dates(self, model: str) -> None:
        """Refuse a survey that has only whole years of age."""
        if self.histories.is_marked(quality_flags.WHOLE_YEARS):
            raise self.make_error(
                f"the survey has whole years of age only, and {model} needs months", "Use Coale-McNeil for it"
            )

    def require_ages_at_births(self, model: str) -> None:
        """Require dates that give ages at the births, and flag heaping that moves those ages.

        Quarters will do. Calendar years would make an age wrong by up to half a year.
        """
        self._require_precision(quality_flags.COARSE_BIRTHS, "births", model, coarsest=3)
        births, born = (
            measure_heaping(self.histories, problem).shift if self.histories.is_marked(problem.column) else 0
            for problem in (BIRTHS_HEAPED, BORN_HEAPED)
        )
        if abs(births - born) >= _AGE_SHIFT:
            self.flags.append(BORN_HEAPED.flag)

    def require_intervals(self, model: str) -> None:
        """Require the month of each birth, and flag months that seem to be assumed or imputed."""
        self.require_monthly_dates(model)
        self._require_precision(quality_flags.COARSE_BIRTHS, "births", model, coarsest=1)
        self.flag_problems(quality_flags.MONTHS_ASSUMED)
        if quality_flags.MONTHS_ASSUMED.flag not in self.flags:
            self.flag_heaping()

    def flag_heaping(self) -> None:
        """Flag heavy heaping of the months of births, which distorts intervals and years that run from June."""
        heaped = self.histories.is_marked(BIRTHS_HEAPED.column)
        if heaped and measure_heaping(self.histories, BIRTHS_HEAPED).share >= _MANY_IMPUTED:
            self.flags.append(BIRTHS_HEAPED.flag)

    def assess_heaping(self, period: Window) -> list[Flag]:
        """Return a flag for the rates of this period alone, if heaping on a month biases them notably."""
        error = estimate_bias(self.histories, period) if self.histories.is_marked(BIRTHS_HEAPED.column) else 0
        if abs(error) < _RATE_BIAS:
            return []
        size = f"about {abs(error):.0%} too {'high' if error > 0 else 'low'}"
        return [Flag(Reason.BIASED_SAMPLE, f"months that seem to be filled in make this period's rates {size}")]

    def require_marriages(self, model: str, needs_end: bool = True) -> None:
        """Require the months of marriages, and leave out the women whose marriage began or ended in an unknown one.

        Unless the model `needs_end`, a woman stays if only the end is unknown.
        """
        self._require_precision(quality_flags.COARSE_MARRIAGE, "marriages", model, coarsest=1)
        if self.histories.is_marked(quality_flags.MARRIAGE_UNDATED):
            undated = self.histories.numbers(quality_flags.MARRIAGE_UNDATED) > 0
            has_start = ~np.isnan(self.histories.numbers("married"))
            undated &= needs_end | ~has_start
            wives = self.keep & (undated | has_start)
            if np.count_nonzero(undated & wives) >= max(FEWEST_TO_FLAG, SHARE_TO_FLAG * np.count_nonzero(wives)):
                self._flag_bias("many wives are left out for an undated marriage, which may bias the fit either way")
            self.leave_out(undated, "marriage began or ended undated")

    def _require_precision(self, marker: str, events: str, model: str, coarsest: int) -> None:
        if self.histories.is_marked(marker) and (length := np.nanmax(self.histories.numbers(marker))) > coarsest:
            raise self.make_error(
                f"the file gives only the {PERIODS.get(length, 'period')} of {events}, which is too coarse for {model}",
                TO_ASSUME_A_MONTH,
            )

    def require_all_women(self, model: str) -> None:
        """Refuse an ever-married sample, and flag one that seems to hold only mothers or only wives."""
        if self.histories.is_marked(quality_flags.EVER_MARRIED_ONLY):
            raise self.make_error(
                f"the survey sampled ever-married women, and {model} needs all women: its fertility would be too high",
                "Use the life table, or Coale-McNeil for mothers only. With all-women factors, use rates, indicators "
                "or Poisson-QS",
            )
        self.flag_problems(MOTHERS_ONLY, ALL_MARRIED)
        self._needs_all_women = True

    def require_first_deliveries(self, count: int) -> None:
        """Keep the women whose first `count` deliveries are known, or known not to have happened."""
        histories = self.histories
        if histories.is_marked(quality_flags.BIRTHS_CUT.column) and count > histories.numbers("dates_asked").max():
            self.flag_problems(quality_flags.BIRTHS_CUT)
        misplaced = quality_flags.BIRTHS_MISPLACED
        if misplaced.flag in self.flags and not np.isin(histories.numbers(misplaced.column), range(1, count + 1)).any():
            self.flags.remove(misplaced.flag)  # The births that it needs are in their places.
        if not histories.incomplete.any():
            return
        asked, gap = histories.numbers("dates_asked"), histories.gap_by_design
        # Leaving out only those with undated births would select on the outcome, so all who had that form go.
        for form in np.unique(asked[gap]):
            if histories.dated[gap & (asked == form)].max() < count:
                self.leave_out(asked == form, f"{_NOT_ASKED} {count}")
        at_risk = self.keep & (histories.numbers("parity") >= count - 1)
        early = np.count_nonzero(histories.gap_before & at_risk)
        if early > SHARE_TO_WARN * np.count_nonzero(at_risk):
            raise self.make_error(
                f"the file dates only the newest or the recent births, so {early:,} women lack the date of their "
                "first, and leaving them out would bias fertility downward",
                "Use Poisson-QS (poisson-qs), or a file with all the birth columns",
            )
        unknown = histories.incomplete & ~gap
        unknown[gap] = np.isnan(find_deliveries(histories.births[gap], count)[:, -1])
        self.leave_out_undated(unknown, "undated delivery", at_risk)

    def leave_out_undated(self, women: np.ndarray, reason: str, at_risk: np.ndarray) -> None:
        """Leave out women for their undated births, with a warning or a flag if they are many of those `at_risk`."""
        undated, everyone = np.count_nonzero(women & at_risk), np.count_nonzero(at_risk)
        found = f"{undated:,} of the {everyone:,} women at risk are left out for an undated birth"
        if has_many_undated(self.histories, women, at_risk):
            self._flag_bias(f"{found}, which biases fertility downward")
        elif undated > SHARE_TO_WARN * everyone:
            self.warnings.append(f"{found}, which lowers fertility. Use the survey's imputed dates, if it has them")
        self.leave_out(women, reason)
