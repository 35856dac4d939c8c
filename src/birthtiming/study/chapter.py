"""The builder of one part of a study's report: its sentences, tables, figures and fits."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pandas as pd

from birthtiming.errors import NotEstimable
from birthtiming.flags import Flag
from birthtiming.histories.exclusions import describe_exclusion
from birthtiming.histories.table import SURVEY
from birthtiming.histories.validation.quality_flags import SIMULATED
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.hypothesis_tests import bonferroni
from birthtiming.models.base.fit import Fit
from birthtiming.models.base.protocol import plot_of
from birthtiming.models.base.subfits import Part
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE
from birthtiming.report.columns import DOUBTFUL, Column
from birthtiming.report.exhibit import OWN, Exhibit, Table
from birthtiming.report.section import Section
from birthtiming.study.fit_commands import Run, reason_of
from birthtiming.study.outline import STUDY
from birthtiming.study.pooled_surveys import Study, title_of
from birthtiming.study.sentences import QuotedTests, Unit, compared

_DRAWN = (Column.OURS, Column.LOW, Column.HIGH, Column.COMPLETE, "observed")
_MARKED = f"{DOUBTFUL} marks an estimate that calls for care. The CSV's note says why."


class Hypothesis(NamedTuple):
    """A null hypothesis of goodness of fit: the name of its test, and its wording."""

    test: str
    says: str
    if_rejected: str  # What that means for the reader.


@dataclass
class Chapter:
    """One part of the report, to which a module of `parts` adds sentences, exhibits and fits."""

    study: Study
    section: Section
    exhibits: list[Exhibit] = field(default_factory=list)
    fits: dict[str, Fit] = field(default_factory=dict)
    quoted: QuotedTests = field(default_factory=QuotedTests)

    def finished(self) -> "Chapter":
        """Add the table of the tests that the sentences quote, and return the chapter."""
        if self.quoted.rows:
            self.add("quoted_tests", "The tests that the sentences quote", self.quoted.table())
        return self

    def say_whose(self, counted: bool = False) -> None:
        """Put before any findings a note on their scope: that surveys are pooled, or that ages are limited.

        `age_limited` says that they include direct measures or life tables, to which the study's `max_age` applies.
        """
        said = ["These figures are of the surveys pooled."] * self.study.pooled
        if counted and self.study.max_age:
            said.append(f"Life tables and indicators count only the ages up to {self.study.max_age}.")
        self.section.findings[:0] = said if self.section.findings else []

    @contextmanager
    def trying(self, what: str) -> Iterator[None]:
        """Catch NotEstimable, and report in one line that the survey cannot support `what`, and why."""
        try:
            yield
        except NotEstimable as refusal:
            self.section.lacking.append(f"{what}: {reason_of(refusal, self.study)}")

    def with_groups(self, name: str, everyone: Run) -> list[Run]:
        """Refit by each grouping that the survey can support, and record every fit. `everyone` is first in the list."""
        runs = [everyone]
        for grouping in self.study.groupings:
            with self.trying(f"{everyone.title}, by {title_of(grouping)}"):
                runs.append(everyone.call.having(by=grouping).on(self.study))
        for run in runs:
            self.keep(_named(name, run), run)
        return runs

    def by_survey(self, runs: Sequence[Run]) -> dict[str, Part]:
        """Pick each survey's subfit from the result of `fit_groups`, and report any survey that could not be fitted."""
        if not self.study.pooled:
            return runs[0].surveys
        run = next((run for run in runs if run.grouping == SURVEY), None)
        for name in run.unfitted if run else ():
            self.section.lacking.append(f"{runs[0].title}, in the survey '{name}': nothing could be fitted.")
        return run.surveys if run else {}

    def compare(
        self,
        run: Run,
        what: str,
        estimate_of: Callable[[Part], Estimates | None],
        unit: Unit,
        against_a_test: Sequence[Flag] = (),
    ) -> None:
        """Add the sentences that compare one estimate across groups. See `sentences.describe_comparison`."""
        self.section.groups.append(compared(run, what, estimate_of, unit, self.quoted, against_a_test))

    def keep(self, name: str, run: Run) -> None:
        """Record a fit to be saved, with a note of the women that it leaves out and of its warnings."""
        self.fits[name] = fit = run.fit
        title = run.title + (f", by {title_of(run.grouping)}" if run.grouping else "")
        lines = [f"left out {count:,} ({describe_exclusion(key)})" for key, count in fit.left_out.items()]
        if lines := [*lines, *fit.warnings]:
            said = "; ".join(line.removesuffix(".") for line in lines)
            self.section.notes.append(f"{title}: {said}.".replace(f"{self.study.women.name}, ", ""))

    def judge(self, run: Run, hypotheses: Sequence[Hypothesis]) -> None:
        """Add the sentences on goodness of fit. A flagged fit is neither tested nor quoted."""
        if run.fit.flags:
            self.section.lacking.append(f"{run.title}, except in its figure and tables: {run.fit.flags[0]}.")
        else:
            self.section.fit += [self._describe_test(run, hypothesis) for hypothesis in hypotheses]

    def _describe_test(self, run: Run, hypothesis: Hypothesis) -> str:
        """Describe one goodness-of-fit test. One that is made at several ages has Bonferroni's correction."""
        rows = run.tests[run.tests["test"] == hypothesis.test]
        p_values = rows["p_value"].dropna()
        if p_values.empty:
            why = rows["status"].iloc[0].removeprefix("no test: ")
            return f"It could not be tested whether {hypothesis.says}: {why}."
        p = bonferroni(p_values)
        tested = self.quoted.p(hypothesis.says, p, "Bonferroni" if len(p_values) > 1 else "chi-square")
        if p < SIGNIFICANCE:
            return f"A test rejects the hypothesis that {hypothesis.says} ({tested}). {hypothesis.if_rejected}"
        return f"A test finds nothing against the hypothesis that {hypothesis.says} ({tested})."

    def add(self, name: str, title: str, table: Table, commands: Sequence[str] = ()) -> None:
        """Add a table or a chart as an exhibit, with the commands that reproduce it."""
        assert all(each.name != name for each in self.exhibits), f"{name} would name two files"
        evidence = "simulated" if self.study.women.is_marked(SIMULATED) else "extension"
        exhibit = Exhibit(STUDY, name, OWN, title, self.section.name, self.study.women.source, evidence, table)
        self.exhibits.append(replace(exhibit, commands=commands))

    def figures(self, name: str, title: str, runs: Sequence[Run]) -> None:
        """Add a figure for each grouping, or one of all the women if there is no grouping."""
        for run in runs[1:]:
            self.figure(_named(name, run), f"{title}, by {title_of(run.grouping)}", run)
        if len(runs) == 1:
            self.figure(f"{name}_all", title, runs[0])

    def figure(self, name: str, title: str, run: Run) -> None:
        """Add the fit's figure, as the command's --plot draws it."""
        drawing = plot_of(run.fit.model).plot(run.fit)
        chart, cells = drawing.chart, drawing.cells
        shown = [column for column in cells if column in (chart.panel, chart.series, chart.x, *_DRAWN)]
        table = Table(cells[shown], chart=chart, note=drawing.subtitle, extras=["observed"])
        self.add(name, title, table, [run.call.line("--plot", f"{name}.png")])

    def estimates(
        self, name: str, title: str, runs: Sequence[Run], estimates_of: Callable[[Part], Estimates], digits: int = 3
    ) -> None:
        """Add a table of estimates, with a column for all the women and one for each group."""
        frames = []
        for run in runs:
            for part in run.parts:
                estimates = estimates_of(part)
                frames.append(cells_of(estimates).assign(by=title_of(run.grouping), women=run.names[part]))
        rows, cells = list(estimates.labels.columns), pd.concat(frames, ignore_index=True)
        cells = cells[cells.groupby(rows)[Column.OURS].transform("count") > 0]
        if len(cells):
            columns = ["by", "women"] if runs[-1].grouping else ["women"]
            table = Table(cells, rows, columns, digits=digits, note=marks_note(cells), extras=["by"])
            self.add(name, title, table, [run.call.line() for run in runs])

    def tests(self, name: str, title: str, runs: Sequence[Run]) -> None:
        """Add a table of the fits' hypothesis tests, as the command's --test gives them."""
        frames, commands = [], []
        for run in runs:
            table = run.tests
            if table.empty:
                continue
            names = {next(iter(part.group.values()), None): own for part, own in run.names.items()}
            groups = table.iloc[:, 0].map(names) if run.grouping else pd.Series(names[None], table.index)
            whom = groups.fillna(f"Between groups of {title_of(run.grouping)}")
            frames.append(table[["test", "detail", "statistic", "df", "p_value", "status"]].assign(women=whom))
            commands.append(run.call.line("--test"))
        if frames:
            cells = pd.concat(frames, ignore_index=True)
            self.add(name, title, Table(cells[["women", *cells.columns[:-1]]]), commands)


def _named(name: str, run: Run) -> str:
    """Add the grouping's number to a file's name. The column's own name may be in any script."""
    return f"{name}_{run.study.groupings.index(run.grouping) + 1}" if run.grouping else name


def cells_of(estimates: Estimates) -> pd.DataFrame:
    """Convert estimates to the cells of an exhibit, with a mark and a note on each flagged one."""
    table = estimates.table()
    notes = table["status"].replace("ok", "")
    marks = [DOUBTFUL if note and pd.notna(value) else "" for note, value in zip(notes, table["estimate"], strict=True)]
    numbers = table[["estimate", "std_error", "low", "high"]].rename(columns={"estimate": Column.OURS.value})
    return estimates.labels.join(numbers).assign(mark=marks, note=notes)


def marks_note(cells: pd.DataFrame) -> str:
    """Return the footnote that explains the mark on flagged cells, or "" if there are none."""
    return _MARKED if (cells[Column.MARK] != "").any() else ""


def relabelled(estimates: Estimates, **labels: Sequence[object]) -> Estimates:
    """Replace the estimates' labels by these columns, which are worded for a reader."""
    return replace(estimates, labels=pd.DataFrame(labels))
