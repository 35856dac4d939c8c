"""The report's generated sentences. None rests on a flagged estimate, and each number in one is a cell of a table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.metadata import Metadata
from birthtiming.inference.hypothesis_tests import Test
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE, compare_groups
from birthtiming.report.exhibit import Table
from birthtiming.report.tables.exhibit_layout import format_number, format_p_value
from birthtiming.study.fit_commands import FitRun
from birthtiming.study.pooled_surveys import to_title


@dataclass(frozen=True)
class NumberFormat:
    """How a sentence prints a number: its decimal places, a multiplier, and a suffix such as "%"."""

    digits: int
    multiplier: float = 1
    suffix: str = ""

    def format(self, value: float) -> str:
        return format_number(self.multiplier * value, self.digits) + self.suffix

    def format_point(self, one: Estimates) -> str:
        """Format a single estimate without its confidence interval."""
        return self.format(one.point[0])

    def __call__(self, one: Estimates, word: str = "") -> str:
        """Format a single estimate with its confidence interval, as in "23.4 years (22.9 to 23.9)"."""
        low, high = one.confidence_interval()
        return self.format_cell({"ours": one.point[0], "low": low[0], "high": high[0]}, word)

    def format_cell(self, cell: pd.Series | Mapping[str, float], word: str = "") -> str:
        """Format a table's cell with its confidence interval, from `ours`, `low` and `high`."""
        ours, low, high = (self.format(cell[name]) for name in ("ours", "low", "high"))
        return " ".join(filter(None, (ours, word, f"({low} to {high})")))


PERCENT, ONE_DECIMAL, TWO_DECIMALS = NumberFormat(0, 100, "%"), NumberFormat(1), NumberFormat(2)


def is_sound(estimates: Estimates) -> bool:
    """Tell whether estimates may be quoted: all are finite, with standard errors, and have no flag but "partial".

    A measure that lacks some ages is sound for the rest, and its sentence says which it lacks.
    """
    has_errors = bool(np.isfinite(estimates.std_errors).all() and np.isfinite(estimates.point).all())
    return has_errors and all(flag.reason == Reason.PARTIAL for flag in estimates.metadata.collect_flags())


def state_doubt(estimates: Estimates) -> str:
    """Give the first reason why estimates cannot be quoted. The tables give all the reasons."""
    flags = sorted(estimates.metadata.collect_flags(), key=lambda flag: flag.reason == Reason.PARTIAL)
    return flags[0].removeprefix("not given: ").removeprefix("partial: ") if flags else "it has no standard error"


def state_gaps(estimates: Estimates, form: str = "{}") -> str:
    """Describe what a sound estimate omits, as in "lacks ages 45-49", inside `form`. Return "" if it omits nothing."""
    flags = [flag.removeprefix("partial: ").removeprefix("it ") for flag in estimates.metadata.collect_flags()]
    return form.format("; ".join(flags)) if flags else ""


def name_survey(survey: str, sentence: str) -> str:
    """Begin a sentence with the survey's name, or only capitalise it for a single survey, whose name is empty."""
    if not survey:
        return sentence[0].upper() + sentence[1:]
    return f"In the survey '{survey}', {sentence}"


@dataclass
class QuotedTests:
    """The tests that a part's sentences quote. Every p-value goes through here, so that each is also in a table."""

    rows: list[tuple[str, str, float]] = field(default_factory=list)

    def quote_p(self, hypothesis: str, value: float, method: str = "Wald") -> str:
        """Record a test, and format its p-value, as in "p = 0.031"."""
        self.rows.append((hypothesis[0].upper() + hypothesis[1:], method, value))
        return f"p {'< 0.001' if value < 0.001 else '= ' + format_p_value(value)}"

    def conclude(self, hypothesis: str, test: Test) -> str:
        """Record a test of equality, and return a sentence on whether the groups differ."""
        if np.isnan(test.p_value):
            return f"They were not tested: {test.status.removeprefix('no test: ')}."
        p = self.quote_p(hypothesis, test.p_value)
        return f"They differ ({p})." if test.p_value < SIGNIFICANCE else f"Chance could explain the difference ({p})."

    def to_table(self) -> Table:
        note = (
            "Wald's tests are of the estimates that each sentence quotes, so they leave out any doubtful group. "
            "Bonferroni's p-value is the least of several, times their number."
        )
        return Table(pd.DataFrame(self.rows, columns=["hypothesis", "method", "p_value"]), note=note)


def join_words(words: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def describe_comparison(
    run: FitRun,
    what: str,
    estimate_of: Callable[[Subfit], Estimates | None],
    unit: NumberFormat,
    quoted: QuotedTests,
    test_flags: Sequence[Flag] = (),
) -> str:
    """Describe one estimate in each group, with a Wald test of equality among the groups in which it is sound.

    No test is made if the groups cover different ages, or if `test_flags` gives other reasons against one.
    """
    found = {run.names[part]: each for part in run.parts if (each := estimate_of(part)) is not None}
    sound = {name: each for name, each in found.items() if is_sound(each)}
    doubtful = {name: state_doubt(each) for name, each in found.items() if name not in sound}
    doubtful |= {name: "nothing could be fitted" for name in (*run.names.values(), *run.unfitted) if name not in found}
    start = f"{what[0].upper()}{what[1:]}, by {to_title(run.grouping)}"
    points = {name: f"{unit.format_point(each)} for {name}" for name, each in sound.items()}
    if len(sound) < 2:
        alone = [f"It is {points[name]}{state_gaps(each, ', which {}')}." for name, each in sound.items()]
        return " ".join([f"{start}, cannot be compared.", *alone, list_reasons(doubtful)]).strip()
    alike = len({state_gaps(each) for each in sound.values()}) == 1
    values = [points[name] + ("" if alike else state_gaps(each, " (which {})")) for name, each in sound.items()]
    shared = state_gaps(next(iter(sound.values())), " Each {}.") if alike else ""
    if test_flags or Metadata.concatenate([each.metadata for each in sound.values()]).flag_unlike_ages():
        verdict = "The groups cover different ages, so they are not tested."
    else:
        verdict = quoted.conclude(
            f"{what} is the same for {join_words(list(sound))}", compare_groups(list(sound.values()))
        )
    return f"{start}: {join_words(values)}.{shared} {verdict}{describe_excluded(doubtful)}"


def describe_excluded(doubtful: Mapping[str, str]) -> str:
    """Write the sentences that follow a comparison, on the groups that it excludes. `doubtful` maps them to reasons."""
    return f" The rest are left out. {list_reasons(doubtful)}" if doubtful else ""


def list_reasons(doubtful: Mapping[str, str]) -> str:
    """Write one sentence for each reason in `doubtful`, naming the groups to which it applies."""
    return " ".join(
        f"For {join_words([name for name in doubtful if doubtful[name] == why])}, {why}."
        for why in dict.fromkeys(doubtful.values())
    )
