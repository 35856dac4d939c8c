"""Computed sentences. None rests on a flagged estimate."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from birthtiming.flags import Reason
from birthtiming.inference.chi_square import bonferroni
from birthtiming.inference.estimates import Estimates
from birthtiming.models.parts import Part
from birthtiming.models.testing import SIGNIFICANCE, equal
from birthtiming.report.layout import number, p_value
from birthtiming.study.calls import Run
from birthtiming.study.women import title_of


@dataclass(frozen=True)
class Unit:
    digits: int
    times: float = 1
    sign: str = ""

    def value(self, value: float) -> str:
        return number(self.times * value, self.digits) + self.sign

    def point(self, one: Estimates) -> str:
        return self.value(one.point[0])

    def interval(self, one: Estimates) -> str:
        low, high = one.interval()
        return f"({self.value(low[0])} to {self.value(high[0])})"

    def __call__(self, one: Estimates, word: str = "") -> str:
        """As in "23.4 years (22.9 to 23.9)"."""
        return " ".join(filter(None, (self.point(one), word, self.interval(one))))


PERCENT, ONE_DECIMAL, TWO_DECIMALS = Unit(0, 100, "%"), Unit(1), Unit(2)


def is_sound(estimates: Estimates) -> bool:
    """A measure that lacks some ages is sound for the rest, and its sentence says which it lacks."""
    has_errors = bool(np.isfinite(estimates.errors).all() and np.isfinite(estimates.point).all())
    return has_errors and all(flag.reason == Reason.PARTIAL for flag in estimates.traits.all_flags())


def doubts(estimates: Estimates) -> str:
    """The first reason, where the tables have them all."""
    flags = sorted(estimates.traits.all_flags(), key=lambda flag: flag.reason == Reason.PARTIAL)
    return flags[0].removeprefix("not given: ").removeprefix("partial: ") if flags else "it has no standard error"


def lacks(estimates: Estimates) -> str:
    """What a sound estimate leaves out, as in "lacks ages 45-49"."""
    return "; ".join(flag.removeprefix("partial: ").removeprefix("it ") for flag in estimates.traits.all_flags())


def with_p(value: float) -> str:
    return f"p {'< 0.001' if value < 0.001 else '= ' + p_value(value)}"


def listed(words: Sequence[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def compared(run: Run, what: str, estimate_of: Callable[[Part], Estimates | None], unit: Unit) -> str:
    """One estimate in each group, and Wald's test among the groups in which it is sound."""
    found = {run.names[part]: each for part in run.parts if (each := estimate_of(part)) is not None}
    sound = {name: each for name, each in found.items() if is_sound(each)}
    doubtful = {name: doubts(each) for name, each in found.items() if name not in sound}
    doubtful |= dict.fromkeys(run.unfitted, "nothing could be fitted")
    start = f"{what[0].upper()}{what[1:]}, by {title_of(run.grouping)}"
    if len(sound) < 2:
        return f"{start}, cannot be compared. {_by_reason(doubtful)}".strip()
    alike = len({lacks(each) for each in sound.values()}) == 1
    values = [
        f"{unit.point(each)} for {name}" + (f" (which {lacks(each)})" if lacks(each) and not alike else "")
        for name, each in sound.items()
    ]
    verdict = _equal(list(sound.values())) if alike else "The groups cover different ages, so they are not tested."
    left_out = f" The rest are left out. {_by_reason(doubtful)}" if doubtful else ""
    return f"{start}: {listed(values)}. {verdict}{left_out}"


def _by_reason(doubtful: Mapping[str, str]) -> str:
    return " ".join(
        f"For {listed([name for name in doubtful if doubtful[name] == why])}, {why}."
        for why in dict.fromkeys(doubtful.values())
    )


def _equal(groups: Sequence[Estimates]) -> str:
    test = equal(groups)
    return f"They were not tested: {test.status}." if np.isnan(test.p_value) else differ(test.p_value)


def differ(p: float) -> str:
    return f"They differ ({with_p(p)})." if p < SIGNIFICANCE else f"Chance could explain the difference ({with_p(p)})."


class Hypothesis(NamedTuple):
    test: str
    says: str
    if_rejected: str  # What that means for the reader.


def goodness(run: Run, hypotheses: Sequence[Hypothesis]) -> Iterator[str]:
    """A sentence for each test of the fit to all the women. One at several ages has Bonferroni's correction."""
    for hypothesis in hypotheses:
        rows = run.tests[run.tests["test"] == hypothesis.test]
        p_values = rows["p_value"].dropna()
        if p_values.empty:
            why = rows["status"].iloc[0].removeprefix("no test: ")
            yield f"It could not be tested whether {hypothesis.says}: {why}."
            continue
        p = bonferroni(p_values)
        if p < SIGNIFICANCE:
            yield f"A test rejects the hypothesis that {hypothesis.says} ({with_p(p)}). {hypothesis.if_rejected}"
        else:
            yield f"A test finds nothing against the hypothesis that {hypothesis.says} ({with_p(p)})."
