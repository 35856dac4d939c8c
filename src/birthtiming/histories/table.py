"""The history table: validated birth histories, with one row for each woman."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, name_absent_columns, suggest_all
from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.expressions.syntax import Expression
from birthtiming.histories.replicate_weights import is_replicate_column
from birthtiming.histories.sampling_units import STRATUM_PSUS, SamplingUnits, index_sampling_units
from birthtiming.histories.validation.parse_cells import assign_columns, require_scalar_cells
from birthtiming.histories.validation.quality_flags import QUALITY_COLUMNS

NUMBERED_BIRTH = re.compile(r"birth_(\d+)")
CHILD_COLUMN = re.compile(r"(child_sex|child_died)_([1-9]\d*)")
LIFE_EVENTS = ("married", "marriage_ended", "arrived")
DATED_FROM = "dated_from"  # Her births from this month on are dated, and her undated ones came before it.
DATES = ("born", "interviewed", "birth_last", DATED_FROM, *LIFE_EVENTS)
DESIGN = ("weight", "stratum", "psu")
FACTOR = "all_women_factor"  # Followed by _urban, it is for the groups of the column urban.
MEAN_WEIGHT = "sample_mean_weight"  # For chosen women: that of the whole sample.
RESERVED = (*DATES, *DESIGN, "id", "parity", "dates_asked", FACTOR, STRATUM_PSUS, MEAN_WEIGHT, *QUALITY_COLUMNS)
BORN_YEAR = "born_year"  # Any table offers it, and a column of that name takes its place.
INTERVIEW_AGE = "interview_age"  # In completed years. Expressions and filters know it.
SURVEY = "source_survey"  # It tells pooled surveys apart, whether they came as several files or as one.
# How many intervals the survey states before her births of the last five years: `recent_interval_1`, and so on.
RECENT_INTERVALS = "recent_intervals"
_RECENT_INTERVAL = re.compile(r"recent_interval(s|_\d+)")
_SUBSAMPLE_SIZE = 20_000

Labels = Mapping[float, str]


def birth_columns(columns: Iterable[str]) -> list[str]:
    """List the numbered birth columns, `birth_1`, `birth_2`, ..., in birth order."""
    numbered = {name: int(match[1]) for name in columns if (match := NUMBERED_BIRTH.fullmatch(name))}
    return sorted(numbered, key=numbered.__getitem__)


def is_date(column: str) -> bool:
    """Tell whether a column of the history table holds century-month codes."""
    return column in DATES or bool(NUMBERED_BIRTH.fullmatch(column))


def join_with_underscores(name: str) -> str:
    """Replace each run of spaces, dots, hyphens and underscores by one underscore."""
    return re.sub(r"[\s.\-_]+", "_", name)


def is_factor(column: str) -> bool:
    """Tell whether a column holds all-women factors, for the whole sample or for groups."""
    return column == FACTOR or column.startswith(f"{FACTOR}_")


def is_stated_interval(column: str) -> bool:
    """Tell whether a column holds the birth intervals that the survey itself states, or their number."""
    return bool(_RECENT_INTERVAL.fullmatch(column))


def is_child_column(column: str) -> bool:
    """Tell whether a column holds the sex or the death of a numbered birth's child."""
    return bool(CHILD_COLUMN.fullmatch(column))


def is_reserved(column: str) -> bool:
    """Tell whether a column has a meaning of its own in the history table, and so is no covariate."""
    return column in RESERVED or any(
        test(column) for test in (is_date, is_factor, is_stated_interval, is_replicate_column)
    )


def is_covariate(column: str) -> bool:
    """Tell whether a column is the user's own: neither reserved nor a child's."""
    return not is_reserved(column) and not is_child_column(column)


class _ArrayCache:
    """A cache of the arrays that are taken from one frame. Histories that differ only in their notes share it."""

    def __init__(self, frame: pd.DataFrame | None = None) -> None:
        self.frame: Any = frame
        self.columns = frozenset(() if frame is None else frame.columns.tolist())
        self._numbers: dict[str, np.ndarray] = {}

    def copy_for(self, wider: pd.DataFrame) -> "_ArrayCache":
        """Make the cache of a frame that has further columns, keeping the births and the design."""
        arrays = _ArrayCache(wider)
        vars(arrays).update({name: value for name, value in vars(self).items() if name in ("births", "dated", "units")})
        return arrays

    def numbers(self, column: str) -> np.ndarray:
        if column not in self._numbers:
            missing = np.broadcast_to(np.nan, len(self.frame))
            self._numbers[column] = self.frame[column].to_numpy(dtype=float) if column in self.columns else missing
            self._numbers[column].flags.writeable = False
        return self._numbers[column]

    @cached_property
    def births(self) -> np.ndarray:
        columns = birth_columns(self.columns)
        return self.frame[columns].to_numpy(dtype=float) if columns else np.full((len(self.frame), 1), np.nan)

    @cached_property
    def dated(self) -> np.ndarray:
        dated = np.zeros(len(self.frame), dtype=np.int8)
        for child in self.births.T:
            dated += child == child
        return dated

    @cached_property
    def units(self) -> SamplingUnits | None:
        return None if self.columns.isdisjoint(DESIGN) else index_sampling_units(self.frame)


@dataclass(frozen=True, eq=False, repr=False)
class Histories:
    """Validated birth histories, as `read_histories` and `read_survey` return them.

    Dates are century-month codes. Each woman's dated births fill `birth_1`, `birth_2`, ... in order.
    `birth_last` is filled only where undated births lie before it.

    Attributes
    ----------
    frame : pandas.DataFrame
        The history table, with one row for each woman. `len()` counts the women.
    source : str
        The file or the recipe.
    left_out : mapping of str to int
        The records that were not kept, counted by reason.
    warnings : tuple of str
        What else to know about the file.

    Examples
    --------
    >>> import birthtiming as bt
    >>> women = bt.read_survey("example")  # Simulated.
    >>> len(women), women.source
    (1500, 'example')
    """

    _frame: pd.DataFrame
    source: str
    left_out: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()  # The file's other columns, which were not read.
    all_dated: bool = False  # Known from the checks, which saves each fit a pass over the births.
    notes: tuple[str, ...] = ()  # How the file was read, where that is no cause for doubt.
    path: str = ""  # The user's own, where `source` is the name of a recipe.
    # The file's labels, in the order of their codes. A covariate holds its labels, and a history column its codes.
    labels: Mapping[str, Labels] = field(default_factory=dict)
    read_again: Callable[[Sequence[str]], "Histories"] | None = None  # With these of `unread` as well.
    # Identifies the table. Its subsets share it, so their indexes name the same women. None if that is unknown.
    survey: int | None = None
    pooled_from: tuple[int | None, ...] = ()  # The `survey` of each table in a pool, which renames strata and PSUs.
    # For a group of an ever-married sample: whether its all-women factor is its own, or the remedy if it has none.
    factor_is_own: bool = False
    absent_factor: str = ""
    chosen_from: "Histories | None" = None  # The whole sample, if these women were chosen by a condition.
    from_births: frozenset[str] = frozenset()  # The defined columns that rest on her births.
    _arrays: _ArrayCache = field(default_factory=_ArrayCache)

    def __post_init__(self) -> None:
        if self._arrays.frame is not self._frame:
            object.__setattr__(self, "_arrays", _ArrayCache(self._frame))

    def __dir__(self) -> list[str]:
        return ["assign", "frame", "left_out", "source", "warnings", "where"]

    @property
    def frame(self) -> pd.DataFrame:
        """The history table. Changing it leaves the histories as they are; pass the changed table to any fit.

        Returns
        -------
        pandas.DataFrame
            One row for each woman.

        Examples
        --------
        >>> import birthtiming as bt
        >>> frame = bt.read_survey("example").frame  # Simulated women.
        >>> bt.fit_coale_mcneil(frame.assign(south=frame["stratum"] > 6), by="south").n
        1500
        """
        return self._frame.copy(deep=False)

    def where(self, condition: Any) -> "Histories":
        """Keep the women who meet a condition, as a domain of the whole design.

        Standard errors still allow for every stratum and PSU, as they would not if rows were dropped from `frame`.

        Parameters
        ----------
        condition : str or array-like of bool
            An expression, such as "married > 0 and interview_age < 35", or True or False for each woman.

        Returns
        -------
        Histories
            Those women. `left_out` counts the others, and apart from them those for whom the condition is unknown.

        Examples
        --------
        >>> import birthtiming as bt
        >>> young = bt.read_survey("example").where("race == 'black' and interview_age < 35")  # Simulated women.
        >>> len(young) + young.left_out["does not meet the condition"]
        1500
        """
        from birthtiming.histories.expressions.choose import choose_women  # It imports this module.

        return choose_women(self, Expression.parse(condition, "where") if isinstance(condition, str) else condition)

    def assign(self, /, **columns: Any) -> "Histories":
        """Add covariates, for formulas, `by` and `where`.

        Parameters
        ----------
        **columns : str or array-like
            An expression, which may name the columns before it, or a value for each woman. The history table's own
            columns, such as `weight`, cannot be set.

        Returns
        -------
        Histories
            The same women, with those columns.

        Examples
        --------
        >>> import birthtiming as bt
        >>> women = bt.read_survey("example").assign(age="cut(interview_age, 25, 35)")  # Simulated women.
        >>> list(bt.fertility_indicators(women, by="age").parts)
        ['under 25', '25-34', '35+']
        """
        from birthtiming.histories.expressions.choose import define_column  # It imports this module.

        histories = self
        for name, given in columns.items():
            definition = Expression.parse(given, "assign") if isinstance(given, str) else given
            histories = define_column(histories, name, definition)
        return histories

    def __len__(self) -> int:
        return len(self._frame)

    def __repr__(self) -> str:
        return f"<Histories of {len(self):,} women from {self.source}>"

    @property
    def name(self) -> str:
        """The name by which messages refer to these women: the user's path, or else the source."""
        return self.path or self.source

    @property
    def columns(self) -> frozenset[str]:
        return self._arrays.columns

    def has_data(self, column: str) -> bool:
        """Tell whether the table has this column, with at least one value in it."""
        return column in self.columns and bool(self._frame[column].notna().any())

    def is_marked(self, marker: str) -> bool:
        """Tell whether a data-quality column is above zero for any woman."""
        return marker in self.columns and bool((self.numbers(marker) > 0).any())

    def get_column(self, name: str, asked_by: str) -> pd.Series:
        """Return a column that the user named, in upper or lower case, with its labels in place of its codes.

        `asked_by` is the option or formula that named it, for the error if it is absent.
        """
        self.require_columns([name], asked_by)
        if self.list_absent([name]):
            return to_year(self._frame["born"]).rename(BORN_YEAR)
        column = self._frame[name if name in self._frame else name.strip().lower()]
        require_scalar_cells(column, self.name)
        coded = column.name in self.labels and pd.api.types.is_numeric_dtype(column)
        return column.map(self.labels[str(column.name)]) if coded else column

    def list_absent(self, names: Iterable[str]) -> list[str]:
        """List those of `names` that are not columns of the table."""
        return [name for name in names if name not in self._frame and name.strip().lower() not in self._frame]

    def can_provide(self, name: str) -> bool:
        """Tell whether the table has the column, or can read it from the raw file, or can derive it."""
        return not self.list_absent([name]) or self._can_read(name) or name.strip().lower() == BORN_YEAR

    def _can_read(self, name: str) -> bool:
        return self.read_again is not None and name.strip().lower() in self.unread

    def require_columns(self, names: Iterable[str], asked_by: str) -> None:
        """Raise an error that suggests similar names, unless the table has these columns."""
        if absent := [name for name in self.list_absent(dict.fromkeys(names)) if name.strip().lower() != BORN_YEAR]:
            known = [column for column in (*self._frame, *self.unread) if not is_date(column)]
            raise InputError(
                f"{self.name} has {name_absent_columns(absent)}, which {asked_by} names. {suggest_all(absent, known)}"
            )

    def load_columns(self, names: Sequence[str], asked_by: str) -> "Histories":
        """Return the histories with these columns, reading from the raw file those that the recipe did not make."""
        unread = [name for name in self.list_absent(names) if self._can_read(name)]
        fuller = self.read_again(unread) if unread and self.read_again else self
        if fuller is not self and not fuller._frame[list(self._frame)].equals(self._frame):
            raise InputError(f"{self.name} has changed since it was read, and {unread[0]} was not kept. Read it again.")
        fuller.require_columns(names, asked_by)
        if fuller.list_absent(names):  # It may be pooled with a survey that has a column of that name.
            return fuller.add_columns({BORN_YEAR: fuller.get_column(BORN_YEAR, asked_by)})
        return fuller

    def numbers(self, column: str) -> np.ndarray:
        """Return a numeric column as a read-only array of floats, which is all NaN if the table lacks the column."""
        return self._arrays.numbers(column)

    @property
    def weights(self) -> np.ndarray:
        """The sampling weights, (n_women,). They are ones if the table has none."""
        return self.numbers("weight") if "weight" in self.columns else np.broadcast_to(1.0, len(self))

    @property
    def mean_weight(self) -> float:
        """The mean weight of the whole sample, which chosen women remember, so that pooling scales them as a group."""
        whole = self.numbers(MEAN_WEIGHT)
        return float(whole.mean() if (whole > 0).all() else self.weights.mean())

    @property
    def births(self) -> np.ndarray:
        """The century-month codes of the numbered births, (n_women, n_children), with at least one column."""
        return self._arrays.births

    @property
    def dated(self) -> np.ndarray:
        """Each woman's number of numbered births, `birth_1`, `birth_2`, ..., that have a date."""
        return self._arrays.dated

    def cache_dated(self, dated: np.ndarray) -> None:
        """Cache `dated`, where the caller has it already, which saves a pass over the births."""
        self._arrays.dated = dated

    @cached_property
    def incomplete(self) -> np.ndarray:
        """Whether each woman's parity exceeds her numbered births, so that her history is partial."""
        return np.zeros(len(self), dtype=bool) if self.all_dated else self.numbers("parity") > self.dated

    @cached_property
    def gap_by_design(self) -> np.ndarray:
        """Whether each woman has undated births that follow the numbered ones, as the survey did not ask for them."""
        if not self.incomplete.any():
            return self.incomplete
        beyond_asked = self.dated >= self.numbers("dates_asked")
        return self.incomplete & ~self.gap_before & (beyond_asked | ~np.isnan(self.numbers("birth_last")))

    @cached_property
    def gap_before(self) -> np.ndarray:
        """Whether each woman has undated births that are known to come before the dated ones."""
        if DATED_FROM not in self.columns:
            return np.zeros(len(self), dtype=bool)
        return self.incomplete & ~np.isnan(self.numbers(DATED_FROM))

    @property
    def units(self) -> SamplingUnits | None:
        """The strata and PSUs, or None for a simple random sample."""
        return self._arrays.units

    def add_columns(self, columns: Mapping[str, Any]) -> "Histories":
        """Return the histories with further columns, which must be no dates and no part of the design."""
        frame = assign_columns(self._frame, columns)
        return replace(self, _frame=frame, _arrays=self._arrays.copy_for(frame))

    def keep_only_dates(self) -> "Histories":
        """Drop the covariates and the design, which are slow to copy."""
        kept = [name for name in self._frame.columns if is_date(name) or name in ("parity", "dates_asked")]
        return replace(self, _frame=self._frame[kept])

    def subset(self, keep: np.ndarray, reason: str | None = None) -> "Histories":
        """Keep some of the women, as a domain of the whole design. With a reason, count the others in `left_out`."""
        if keep.all():
            return self
        rows = np.flatnonzero(keep)
        frame = self._frame.take(rows)
        if self.units is not None:
            frame[STRATUM_PSUS] = self.units.psus[self.units.stratum[rows]]
        counts = {reason: len(keep) - len(rows)} if reason else {}
        return replace(self, _frame=frame, left_out=add_counts(self.left_out, counts), read_again=None)

    def subsample(self) -> "Histories":
        """Take a systematic sample of 20,000 women or somewhat more, for the checks. A small table is kept whole."""
        return self._systematic_sample if len(self) >= 2 * _SUBSAMPLE_SIZE else self

    @cached_property
    def _systematic_sample(self) -> "Histories":
        step = len(self) // _SUBSAMPLE_SIZE
        needed = [name for name in self._frame.columns if not is_child_column(name)]  # Those are many, and slow.
        sample = replace(self, _frame=self._frame[needed].iloc[::step])
        sample.cache_dated(self.dated[::step])
        sample._arrays.births = np.asfortranarray(self.births[::step, : max(sample.dated.max(), 1)])
        return sample

    def annotate(self, left_out: Mapping[str, int], warnings: Iterable[str] = ()) -> "Histories":
        """Return the histories with further counts in `left_out`, and further warnings."""
        return replace(self, left_out=add_counts(self.left_out, left_out), warnings=(*self.warnings, *warnings))


def add_counts(*counts: Mapping[str, int]) -> dict[str, int]:
    """Add up counts by key, and drop the keys whose total is zero."""
    return dict(sum(map(Counter, counts), Counter()))


def find_deliveries(births: np.ndarray, count: int) -> np.ndarray:
    """Find the months of each woman's first `count` deliveries, as (n_women, count). Twins are one delivery."""
    months = np.full((len(births), count), np.nan)
    so_far = np.zeros(len(births), dtype=np.intp)
    previous = np.full(len(births), -np.inf)
    for child in births.T:
        unfinished = (child == child) & (so_far < count)
        if not unfinished.any():  # Births are in order, so no later column adds any.
            break
        new = np.flatnonzero(unfinished & (child > previous))
        months[new, so_far[new]] = child[new]
        so_far[new] += 1
        previous = child
    return months
