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
from birthtiming.models.base.protocol import load_plot
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.postestimation.hypothesis_tests import SIGNIFICANCE
from birthtiming.report.columns import DOUBTFUL, Column
from birthtiming.report.exhibit import STUDY_LABEL, Exhibit, Table
from birthtiming.report.section import Section
from birthtiming.study.fit_commands import FitRun, explain_refusal
from birthtiming.study.outline import STUDY
from birthtiming.study.pooled_surveys import Study, to_title
from birthtiming.study.sentences import NumberFormat, QuotedTests, describe_comparison

_PLOTTED_COLUMNS = (Column.OURS, Column.LOW, Column.HIGH, Column.COMPLETE, "observed")
_MARK_NOTE = f"{DOUBTFUL} marks an estimate that calls for care. The CSV's note says why."


class Hypothesis(NamedTuple):
    """A null hypothesis of goodness of fit: the name of its test, and its wording."""

    test: str
    statement: str
    if_rejected: str  # What that means for the reader.


@dataclass
class Chapter:
    """One part of the report, to which a module of `parts` adds sentences, exhibits and fits."""

    study: Study
    section: Section
    exhibits: list[Exhibit] = field(default_factory=list)
    fits: dict[str, Fit] = field(default_factory=dict)
    quoted: QuotedTests = field(default_factory=QuotedTests)

    def finish(self) -> "Chapter":
        """Add the table of the tests that the sentences quote, and return the chapter."""
        if self.quoted.rows:
            self.add_exhibit("quoted_tests", "The tests that the sentences quote", self.quoted.to_table())
        return self

    def add_scope_note(self, age_limited: bool = False) -> None:
        """Put before any findings a note on their scope: that surveys are pooled, or that ages are limited.

        `age_limited` says that they include direct measures or life tables, to which the study's `max_age` applies.
        """
        said = ["These figures are of the surveys pooled."] * self.study.is_pooled
        if age_limited and self.study.max_age:
            said.append(f"Life tables and indicators count only the ages up to {self.study.max_age}.")
        self.section.findings[:0] = said if self.section.findings else []

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """Catch NotEstimable, and report in one line that the survey cannot support `what`, and why."""
        try:
            yield
        except NotEstimable as refusal:
            self.section.lacking.append(f"{what}: {explain_refusal(refusal, self.study)}")

    def fit_groups(self, name: str, everyone: FitRun) -> list[FitRun]:
        """Refit by each grouping that the survey can support, and record every fit. `everyone` is first in the list."""
        runs = [everyone]
        for grouping in self.study.groupings:
            with self.attempt(f"{everyone.title}, by {to_title(grouping)}"):
                runs.append(everyone.call.add_options(by=grouping).run(self.study))
        for run in runs:
            self.record_fit(_add_number(name, run), run)
        return runs

    def split_by_survey(self, runs: Sequence[FitRun]) -> dict[str, Subfit]:
        """Pick each survey's subfit from the result of `fit_groups`, and report any survey that could not be fitted."""
        if not self.study.is_pooled:
            return runs[0].surveys
        run = next((run for run in runs if run.grouping == SURVEY), None)
        for name in run.unfitted if run else ():
            self.section.lacking.append(f"{runs[0].title}, in the survey '{name}': nothing could be fitted.")
        return run.surveys if run else {}

    def add_comparison(
        self,
        run: FitRun,
        what: str,
        estimate_of: Callable[[Subfit], Estimates | None],
        unit: NumberFormat,
        test_flags: Sequence[Flag] = (),
    ) -> None:
        """Add the sentences that compare one estimate across groups. See `sentences.describe_comparison`."""
        self.section.groups.append(describe_comparison(run, what, estimate_of, unit, self.quoted, test_flags))

    def record_fit(self, name: str, run: FitRun) -> None:
        """Record a fit to be saved, with a note of the women that it leaves out and of its warnings."""
        self.fits[name] = fit = run.fit
        title = run.title + (f", by {to_title(run.grouping)}" if run.grouping else "")
        lines = [f"left out {count:,} ({describe_exclusion(key)})" for key, count in fit.left_out.items()]
        if lines := [*lines, *fit.warnings]:
            said = "; ".join(line.removesuffix(".") for line in lines)
            self.section.notes.append(f"{title}: {said}.".replace(f"{self.study.women.name}, ", ""))

    def assess_fit(self, run: FitRun, hypotheses: Sequence[Hypothesis]) -> None:
        """Add the sentences on goodness of fit. A flagged fit is neither tested nor quoted."""
        if run.fit.flags:
            self.section.lacking.append(f"{run.title}, except in its figure and tables: {run.fit.flags[0]}.")
        else:
            self.section.fit += [self._describe_test(run, hypothesis) for hypothesis in hypotheses]

    def _describe_test(self, run: FitRun, hypothesis: Hypothesis) -> str:
        """Describe one goodness-of-fit test. One that is made at several ages has Bonferroni's correction."""
        rows = run.tests[run.tests["test"] == hypothesis.test]
        p_values = rows["p_value"].dropna()
        if p_values.empty:
            why = rows["status"].iloc[0].removeprefix("no test: ")
            return f"It could not be tested whether {hypothesis.statement}: {why}."
        p = bonferroni(p_values)
        tested = self.quoted.quote_p(hypothesis.statement, p, "Bonferroni" if len(p_values) > 1 else "chi-square")
        if p < SIGNIFICANCE:
            return f"A test rejects the hypothesis that {hypothesis.statement} ({tested}). {hypothesis.if_rejected}"
        return f"A test finds nothing against the hypothesis that {hypothesis.statement} ({tested})."

    def add_exhibit(self, name: str, title: str, table: Table, commands: Sequence[str] = ()) -> None:
        """Add a table or a chart as an exhibit, with the commands that reproduce it."""
        assert all(each.name != name for each in self.exhibits), f"{name} would name two files"
        evidence = "simulated" if self.study.women.is_marked(SIMULATED) else "extension"
        exhibit = Exhibit(STUDY, name, STUDY_LABEL, title, self.section.name, self.study.women.source, evidence, table)
        self.exhibits.append(replace(exhibit, commands=commands))

    def add_figures(self, name: str, title: str, runs: Sequence[FitRun]) -> None:
        """Add a figure for each grouping, or one of all the women if there is no grouping."""
        for run in runs[1:]:
            self.add_figure(_add_number(name, run), f"{title}, by {to_title(run.grouping)}", run)
        if len(runs) == 1:
            self.add_figure(f"{name}_all", title, runs[0])

    def add_figure(self, name: str, title: str, run: FitRun, note: str = "") -> None:
        """Add the fit's figure, as the command's --plot draws it. `note` follows its subtitle."""
        drawing = load_plot(run.fit.model).plot(run.fit)
        chart, cells = drawing.chart, drawing.cells
        shown = [column for column in cells if column in (chart.panel, chart.series, chart.x, *_PLOTTED_COLUMNS)]
        table = Table(cells[shown], chart=chart, note=f"{drawing.subtitle} {note}".strip(), extras=["observed"])
        self.add_exhibit(name, title, table, [run.call.to_command("--plot", f"{name}.png")])

    def add_estimates(
        self,
        name: str,
        title: str,
        runs: Sequence[FitRun],
        estimates_of: Callable[[Subfit], Estimates],
        digits: int = 3,
        flags: Sequence[str] = (),
    ) -> None:
        """Add a table of estimates, with a column for all the women and one for each group.

        `flags` are those that make the fits' commands print these estimates.
        """
        frames = []
        for run in runs:
            for part in run.parts:
                estimates = estimates_of(part)
                frames.append(to_cells(estimates).assign(by=to_title(run.grouping), women=run.names[part]))
        rows, cells = list(estimates.labels.columns), pd.concat(frames, ignore_index=True)
        cells = cells[cells.groupby(rows)[Column.OURS].transform("count") > 0]
        if len(cells):
            columns = ["by", "women"] if runs[-1].grouping else ["women"]
            table = Table(cells, rows, columns, digits=digits, note=explain_marks(cells), extras=["by"])
            self.add_exhibit(name, title, table, [run.call.to_command(*flags) for run in runs])

    def add_tests(self, name: str, title: str, runs: Sequence[FitRun]) -> None:
        """Add a table of the fits' hypothesis tests, as the command's --test gives them."""
        frames, commands = [], []
        for run in runs:
            table = run.tests
            if table.empty:
                continue
            names = {next(iter(part.group.values()), None): own for part, own in run.names.items()}
            groups = table.iloc[:, 0].map(names) if run.grouping else pd.Series(names[None], table.index)
            whom = groups.fillna(f"Between groups of {to_title(run.grouping)}")
            frames.append(table[["test", "detail", "statistic", "df", "p_value", "status"]].assign(women=whom))
            commands.append(run.call.to_command("--test"))
        if frames:
            cells = pd.concat(frames, ignore_index=True)
            self.add_exhibit(name, title, Table(cells[["women", *cells.columns[:-1]]]), commands)


def _add_number(name: str, run: FitRun) -> str:
    """Add the grouping's number to a file's name. The column's own name may be in any script."""
    return f"{name}_{run.study.groupings.index(run.grouping) + 1}" if run.grouping else name


def to_cells(estimates: Estimates) -> pd.DataFrame:
    """Convert estimates to the cells of an exhibit, with a mark and a note on each flagged one."""
    table = estimates.table()
    notes = table["status"].replace("ok", "")
    marks = [DOUBTFUL if note and pd.notna(value) else "" for note, value in zip(notes, table["estimate"], strict=True)]
    numbers = table[["estimate", "std_error", "low", "high"]].rename(columns={"estimate": Column.OURS.value})
    return estimates.labels.join(numbers).assign(mark=marks, note=notes)


def explain_marks(cells: pd.DataFrame) -> str:
    """Return the footnote that explains the mark on flagged cells, or "" if there are none."""
    return _MARK_NOTE if (cells[Column.MARK] != "").any() else ""


def relabel(estimates: Estimates, **labels: Sequence[object]) -> Estimates:
    """Replace the estimates' labels by these columns, which are worded for a reader."""
    return replace(estimates, labels=pd.DataFrame(labels))
