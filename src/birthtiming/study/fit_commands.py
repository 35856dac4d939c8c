"""A fit and the shell command that reproduces it, both made from one set of options so that they cannot differ."""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from birthtiming.errors import NotEstimable
from birthtiming.histories.subgroups import name_groups
from birthtiming.histories.table import SURVEY
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.fit_data import format_title
from birthtiming.models.base.plots import name_subfits
from birthtiming.models.base.prepare import split_groups
from birthtiming.models.base.subfits import Subfit, list_checked_subfits
from birthtiming.models.postestimation.hypothesis_tests import run_tests
from birthtiming.study.outline import WOMEN_FILE
from birthtiming.study.pooled_surveys import Study

ALL_WOMEN = "All women"
_ADVICE = (
    "Choose a wider ",
    "Remove it from ",
    "Use Poisson-QS ",
    "Choose another",
    "Give --",
    "Otherwise: ",
    "If it is a large number ",
)
_TAKE_MAX_AGE = ("rates", "indicators", "life-table", "interval-regression", "rate-regression")


@dataclass(frozen=True)
class FitCall:
    """A fitting function with its options, and the subcommand that does the same. Its methods do not change it."""

    command: str
    function: Callable[..., Fit]
    options: Mapping[str, Any] = field(default_factory=dict)

    def add_options(self, **options: Any) -> "FitCall":
        """Return a copy with these options added or replaced."""
        return replace(self, options={**self.options, **options})

    def drop_option(self, option: str) -> "FitCall":
        """Return a copy without this option."""
        return replace(self, options={name: value for name, value in self.options.items() if name != option})

    def group_by_survey(self, study: Study) -> "FitCall":
        """Return a call that fits each survey separately, if the study has several."""
        return self.add_options(by=SURVEY) if study.is_pooled else self

    def to_command(self, *more: str) -> str:
        """Format the equivalent shell command, with any further arguments at its end."""
        words = [word for name, value in self.options.items() for word in _format_option(name, value)]
        return shlex.join(["birthtiming", self.command, WOMEN_FILE, *words, *more])

    def run(self, study: Study) -> "FitRun":
        """Fit the study's women, with the study's settings for the bootstrap and `max_age`."""
        call = self.add_options(bootstrap=study.bootstrap, seed=study.seed) if study.bootstrap else self
        if study.max_age and self.command in _TAKE_MAX_AGE:
            call = call.add_options(max_age=min(study.max_age, call.options.get("max_age", study.max_age)))
        return FitRun(call, call.function(study.women, **call.options, threads=study.threads), study)


def _format_option(name: str, value: Any) -> list[str]:
    name = name.replace("_", "-")
    if isinstance(value, bool):
        return [f"--{name}" if value else f"--no-{name}"]
    return [f"--{name}", *map(str, value if isinstance(value, tuple) else [value])]


@dataclass(frozen=True, eq=False)
class FitRun:
    """A fit to a study's women, with the call that made it."""

    call: FitCall
    fit: Fit
    study: Study

    @property
    def grouping(self) -> str:
        """The column that defines the groups, or "" for a fit to all the women."""
        return self.call.options.get("by", "")

    @property
    def title(self) -> str:
        return format_title(self.fit)

    @cached_property
    def parts(self) -> list[Subfit]:
        return list_checked_subfits(self.fit, self.study.women)

    @cached_property
    def names(self) -> dict[Subfit, str]:
        """The name of each subfit in tables and sentences."""
        return {part: name or ALL_WOMEN for part, name in name_subfits(self.parts).items()}

    @cached_property
    def tests(self) -> pd.DataFrame:
        return run_tests(self.parts).table

    @property
    def unfitted(self) -> list[str]:
        """The names of the groups that have no fit."""
        names = name_groups(self.grouping, [value for value, _ in split_groups(self.study.women, self.grouping)])
        return [name for value, name in names.items() if value not in self.fit.parts]

    @property
    def surveys(self) -> dict[str, Subfit]:
        """The subfits by survey, for a fit by survey. A single survey has an empty name."""
        return {part.group.get(SURVEY, ""): part for part in self.parts}

    @property
    def overall(self) -> Subfit:
        """The first subfit: the only one of a fit to all the women, or for a life table that of the first order."""
        return self.parts[0]


def fit_first_sound(study: Study, calls: Iterable[FitCall], is_sound: Callable[[FitRun], bool] | None = None) -> FitRun:
    """Run the calls in turn, and return the first sound fit: by default, the first with no flag.

    Later calls ask less of the survey. If none is sound, the first that could be fitted is returned, with its flags.
    If none could be fitted, the first NotEstimable is raised.
    """
    runs: list[FitRun] = []
    refusals: list[NotEstimable] = []
    for call in calls:
        try:
            runs.append(run := call.run(study))
        except NotEstimable as refusal:
            refusals.append(refusal)
            continue
        if is_sound(run) if is_sound else not run.fit.flags:
            return run
    if not runs:
        raise refusals[0]
    return runs[0]


def explain_refusal(refusal: NotEstimable, study: Study) -> str:
    """Reword the error for the report, without the file's name, repeated sentences or advice on options."""
    text = re.sub(rf"{re.escape(study.women.name)}(, where .+? is .+?)?: ", "", str(refusal))
    text = re.sub(r" \d+ more groups cannot be fitted\.$", "", text)
    sentences = dict.fromkeys(re.split(r"(?<=[^.]\.) ", text))
    return " ".join(sentence[0].upper() + sentence[1:] for sentence in sentences if not sentence.startswith(_ADVICE))
