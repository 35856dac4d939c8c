"""The results that a paper's exhibits read, the making of those exhibits, and the marks on flagged estimates."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.models.base.fit import Fit
from birthtiming.papers.jobs import Settings
from birthtiming.report.columns import DOUBTFUL, FEW_WOMEN
from birthtiming.report.exhibit import Exhibit, Table, Unavailable
from birthtiming.report.replication.placebo_tests import run_joint_tests, run_placebo_tests
from birthtiming.report.replication.verdicts import add_verdicts

NOT_PRINTED = "The paper does not print what this needs: it takes a survey."
MARKS_NOTE = f"{FEW_WOMEN} marks what rests on few women, and {DOUBTFUL} on a doubtful fit; the CSV says why."
NOT_IN_POPULATION = "The population's tables do not hold what this needs."
ONLY_POPULATION = "It rests on population data alone."
ONLY_PRINTED = "It rests on the paper's printed numbers alone: see the dataset 'printed'."
_SMALL_SAMPLE = {Reason.FEW_WOMEN, Reason.UNEQUAL_WEIGHTS}


@dataclass(frozen=True)
class Results:
    """All that was computed for one paper on one dataset. `fits` is by subgroup, and then by the fit's name."""

    dataset: str
    title: str
    evidence: str
    note: str
    fits: Mapping[str, Mapping[str, Fit]]
    fit_settings: Mapping[str, Settings]
    frames: Mapping[str, pd.DataFrame]  # From the tests, the counterfactuals and the claims.
    settings: Settings
    population: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def require_frame(self, name: str, if_absent: str) -> pd.DataFrame:
        """Return a saved frame, or raise Unavailable with the reason `if_absent` if it is missing or empty."""
        if name not in self.frames or self.frames[name].empty:
            raise Unavailable(f"{if_absent} {self.first_failure}".strip())
        return self.frames[name]

    @property
    def simulated(self) -> bool:
        """Whether any fit is of a survey that is marked as simulated, whatever evidence the config claims for it."""
        return any(fit.simulated for fits in self.fits.values() for fit in fits.values())

    @property
    def first_failure(self) -> str:
        """The first fit's status if every fit failed, and otherwise an empty string."""
        fits = [fit for group in self.fits.values() for fit in group.values()]
        status = "" if not fits or any(fit.fitted for fit in fits) else fits[0].status
        return status[:1].upper() + status[1:]


TableMaker = Callable[[Results], Table]


@dataclass(frozen=True)
class Entry:
    """One exhibit in a paper's index, with the function that makes its table from each kind of dataset."""

    name: str
    label: str
    title: str
    from_survey: TableMaker | None = None
    from_print: TableMaker | None = None
    from_population: TableMaker | None = None
    with_population: bool = False  # Whether it reads a population table beside a survey.
    lead_panel: int | None = None  # The last figure that has one, and is drawn, stands for the paper.

    def choose_maker(self, evidence: str) -> TableMaker:
        """Return the function for this kind of evidence, or raise Unavailable if the exhibit has none."""
        makers = {"recomputed": (self.from_print, NOT_PRINTED), "population": (self.from_population, NOT_IN_POPULATION)}
        maker, reason = makers.get(evidence, (self.from_survey, ONLY_PRINTED if self.from_print else ONLY_POPULATION))
        if maker is None:
            raise Unavailable(reason)
        return maker


def make_exhibits(paper: str, entries: Sequence[Entry], results: Results) -> list[Exhibit]:
    """Make each of a paper's exhibits on one dataset. One that cannot be made holds the reason, and no table."""
    evidence = "simulated" if results.simulated else results.evidence
    release = ", ".join(table["release"].iloc[0] for table in results.population.values())
    exhibits = []
    for entry in entries:
        exhibit = Exhibit(paper, entry.name, entry.label, entry.title, results.dataset, results.title, evidence)
        reads_population = entry.with_population or evidence == "population"
        exhibit = replace(exhibit, lead_panel=entry.lead_panel, release=release if reads_population else "")
        try:
            exhibits.append(_attach_table(exhibit, entry.choose_maker(results.evidence)(results), results))
        except Unavailable as reason:
            exhibits.append(replace(exhibit, reason=str(reason)))
    return exhibits


def _attach_table(exhibit: Exhibit, table: Table, results: Results) -> Exhibit:
    """Complete the table's note and attach it. A table of estimates also gets verdicts, placebos and joint tests."""
    if table.cells.empty or (table.rows and table.cells["ours"].isna().all()):
        raise Unavailable(results.first_failure or "This dataset has no women for it.")
    largest = max((fit.n for fits in results.fits.values() for fit in fits.values()), default=0)
    if table.women is None and largest:
        table = replace(table, note=f"The largest sample is of {largest:,} women. {table.note}")
    table = replace(table, note=f"{table.note} {results.note}".strip())
    if not table.rows:
        return replace(exhibit, table=table)
    cells = add_verdicts(table.cells, results.evidence)
    return replace(
        exhibit,
        table=replace(table, cells=cells),
        power=run_placebo_tests(cells, table.keys, table.scoring),
        joint_tests=run_joint_tests(cells, table.scoring, results.evidence),
    )


def is_scorable(fit: Fit) -> bool:
    """Whether a fit's cells get verdicts: it has no flag, or only those of a small sample.

    A small sample is marked but still scored. The papers' own were as small, and standard errors that are too small
    can only count against agreement.
    """
    return fit.reasons <= _SMALL_SAMPLE


def choose_mark(flags: Iterable[Flag]) -> str:
    """Choose a cell's mark: none without flags, FEW_WOMEN if all are those of a small sample, and else DOUBTFUL."""
    reasons = {flag.reason for flag in flags}
    return "" if not reasons else FEW_WOMEN if reasons <= _SMALL_SAMPLE else DOUBTFUL


def annotate_flags(fit: Fit) -> dict[str, str]:
    """Return the `mark` and the `note` that every cell of this fit carries. Both are empty if it has no flag."""
    return {"mark": choose_mark(fit.flags) if fit.fitted else "", "note": fit.status if fit.flags else ""}


def describe_flags(fits: Iterable[tuple[str, Fit]]) -> str:
    """Write a table's note on its named fits: what the marks mean, and the first three fits that failed."""
    fits = list(fits)
    failed = [f"{name} ({fit.status})" for name, fit in fits if not fit.fitted]
    flagged = f"{MARKS_NOTE} " * any(fit.flags and fit.fitted for _, fit in fits)
    more = f", and {len(failed) - 3} more" if len(failed) > 3 else ""
    return (flagged + (f"No estimates for {'; '.join(failed[:3])}{more}." if failed else "")).strip()
