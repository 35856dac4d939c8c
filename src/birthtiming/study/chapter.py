"""One part of the report, while its module writes it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import pandas as pd

from birthtiming.errors import NotEstimable
from birthtiming.histories.markers import SIMULATED
from birthtiming.inference.estimates import Estimates
from birthtiming.models.parts import Part
from birthtiming.models.protocol import TITLES, plot_of
from birthtiming.models.result import Fit
from birthtiming.report.columns import DOUBTFUL, Column
from birthtiming.report.exhibit import OWN, Exhibit, Table
from birthtiming.report.section import Section
from birthtiming.study.calls import Run, reason_of
from birthtiming.study.names import STUDY
from birthtiming.study.women import Study, title_of
from birthtiming.study.words import Hypothesis, goodness

_DRAWN = (Column.OURS, Column.LOW, Column.HIGH, Column.COMPLETE, "observed")
_MARKED = f"{DOUBTFUL} marks an estimate that calls for care. The CSV's note says why."


@dataclass
class Chapter:
    study: Study
    section: Section
    exhibits: list[Exhibit] = field(default_factory=list)
    fits: dict[str, Fit] = field(default_factory=dict)

    @contextmanager
    def trying(self, what: str) -> Iterator[None]:
        """What the survey cannot support takes one line."""
        try:
            yield
        except NotEstimable as refusal:
            self.section.lacking.append(f"{what}: {reason_of(refusal, self.study)}")

    def with_groups(self, name: str, everyone: Run) -> list[Run]:
        """The fit to all the women, and the same by each column that the survey can support. All are kept."""
        runs = [everyone]
        for grouping in self.study.groupings:
            with self.trying(f"{_title(everyone)}, by {title_of(grouping)}"):
                runs.append(everyone.call.having(by=grouping).on(self.study))
        for run in runs:
            self.keep(_named(name, run), run)
        return runs

    def keep(self, name: str, run: Run) -> None:
        """The fit is saved, and whom it leaves out is shown."""
        self.fits[name] = fit = run.fit
        title = _title(run) + (f", by {title_of(run.grouping)}" if run.grouping else "")
        lines = [*(f"left out {count:,} ({reason})" for reason, count in fit.left_out.items()), *fit.warnings]
        if lines:
            self.section.notes.append(f"{title}: {'; '.join(lines)}.".replace(f"{self.study.women.place}, ", ""))

    def judge(self, run: Run, hypotheses: Sequence[Hypothesis]) -> None:
        """Whether the model fits. A doubtful fit is neither tested nor quoted."""
        if run.fit.flags:
            title = _title(run)
            self.section.lacking.append(f"{title}, except in its figure and tables: {run.fit.flags[0]}.")
        else:
            self.section.fit += goodness(run, hypotheses)

    def add(self, name: str, title: str, table: Table, commands: Sequence[str] = ()) -> None:
        evidence = "simulated" if self.study.women.marked(SIMULATED) else "extension"
        exhibit = Exhibit(STUDY, name, OWN, title, self.section.name, self.study.women.source, evidence, table)
        self.exhibits.append(replace(exhibit, commands=commands))

    def figures(self, name: str, title: str, runs: Sequence[Run]) -> None:
        """Each as the command's --plot draws it. With groups, all the women together need no figure of their own."""
        for run in runs[1:] or runs:
            drawing = plot_of(run.fit.model).plot(run.fit)
            chart, cells = drawing.chart, drawing.cells
            shown = [column for column in cells if column in (chart.panel, chart.series, chart.x, *_DRAWN)]
            table = Table(cells[shown], chart=chart, note=drawing.subtitle, extras=["observed"])
            by = f", by {title_of(run.grouping)}" if run.grouping else ""
            self.add(_named(name, run), title + by, table, [run.call.line("--plot", f"{_named(name, run)}.png")])

    def estimates(
        self, name: str, title: str, runs: Sequence[Run], estimates_of: Callable[[Part], Estimates], digits: int = 3
    ) -> None:
        """A column for all the women, and one for each group."""
        frames = []
        for run in runs:
            for part in run.parts:
                estimates = estimates_of(part)
                frames.append(cells_of(estimates).assign(by=title_of(run.grouping), women=run.names[part]))
        rows, cells = list(estimates.labels.columns), pd.concat(frames, ignore_index=True)
        cells = cells[cells.groupby(rows)[Column.OURS].transform("count") > 0]
        if len(cells):
            columns = ["by", "women"] if len(runs) > 1 else ["women"]
            table = Table(cells, rows, columns, digits=digits, note=marks_note(cells), extras=["by"])
            self.add(name, title, table, [run.call.line() for run in runs])

    def tests(self, name: str, title: str, runs: Sequence[Run]) -> None:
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


def _title(run: Run) -> str:
    return "Life table of first births" if "first_birth" in run.call.options else TITLES[run.fit.model]


def _named(name: str, run: Run) -> str:
    """For a file: by the column's place, since its name may be in any script."""
    return f"{name}_{run.study.groupings.index(run.grouping) + 1}" if run.grouping else name


def cells_of(estimates: Estimates) -> pd.DataFrame:
    table = estimates.table()
    notes = table["status"].replace("ok", "")
    marks = [DOUBTFUL if note and pd.notna(value) else "" for note, value in zip(notes, table["estimate"], strict=True)]
    numbers = table[["estimate", "std_error", "low", "high"]].rename(columns={"estimate": Column.OURS.value})
    return estimates.labels.join(numbers).assign(mark=marks, note=notes)


def marks_note(cells: pd.DataFrame) -> str:
    return _MARKED if (cells[Column.MARK] != "").any() else ""


def relabelled(estimates: Estimates, **labels: Sequence[object]) -> Estimates:
    """With labels in a reader's words."""
    return replace(estimates, labels=pd.DataFrame(labels))
