"""The course of each woman's own changing covariates, from a table of changes and her starting values."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason
from birthtiming.histories.dates.month_codes import format_month
from birthtiming.histories.sample import FEWEST_TO_FLAG, SHARE_TO_FLAG, Sample
from birthtiming.histories.table import Histories, is_reserved
from birthtiming.histories.validation.covariates import check_covariate
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.mle.formulas import find_distinct_rows, select_covariates
from birthtiming.models.episodes.changes import Changes

_SPAN = 2**32  # A step's key is its woman times this, plus its month. Her first step lies half of it before month 0.


class Timelines:
    """Each woman's steps: her starting values, and then each change up to her interview.

    She starts with the history table's column of the same name, if it has one. A woman who never has a value, or who
    has an empty cell in a row, is left out of the sample. `names` are the covariates, in lower case.
    """

    def __init__(self, sample: Sample, changes: Changes, names: Sequence[str]) -> None:
        self.sample, self.source = sample, changes.source
        histories, rows = sample.histories, changes.rows
        woman = changes.find_women(histories)
        if (woman < 0).all():
            raise sample.make_error(_describe_mismatch(histories, changes), "Write the ids alike in both")
        used = np.flatnonzero((woman >= 0) & (rows.month <= histories.numbers("interviewed")[woman]))
        woman, month = woman[used], rows.month[used]
        self._check_months(woman, month)

        # The rows are checked as a table of women is: for empty cells, infinities and a word among numbers.
        given = select_covariates(Sample(Histories(rows.values, changes.source)), names).take(used)
        columns, before = {}, int(np.count_nonzero(sample.keep))
        for name in names:
            column, start = _clean(given[name]), self._find_start(name, given[name])
            lacking = start.isna().to_numpy() & (np.bincount(woman, minlength=len(histories)) == 0)
            lacking[woman[column.isna().to_numpy()]] = True
            sample.leave_out(lacking, f"no value for {name}")
            sample.warnings += [f"{self.source}, {each}" for each in check_covariate(name, rows.values[name])]
            columns[name] = pd.concat([start, column], ignore_index=True)
        self._flag_loss(before)

        key = np.concatenate([np.arange(len(histories)) * _SPAN - _SPAN // 2, woman * _SPAN + month])
        pattern, example = find_distinct_rows([pd.factorize(each)[0] + 1 for each in columns.values()], len(key))
        order = np.argsort(key)
        # A row that repeats the one before, as in a monthly panel, starts no episode.
        order = order[(order < len(histories)) | (np.diff(pattern[order], prepend=-1) != 0)]
        self._key, self._pattern = key[order], pattern[order]
        self.values = pd.DataFrame(columns).take(example)  # The distinct rows of covariates.

    def _check_months(self, woman: np.ndarray, month: np.ndarray) -> None:
        """Refuse months that are counted from another origin. One row before her birth may give her starting values."""
        early = np.bincount(woman[month < self.sample.histories.numbers("born")[woman]], minlength=1)
        if (early > 1).any():
            raise InputError(
                f"{self.source}: the id {self._get_id(int(early.argmax()))} has several rows from before her birth. "
                "Write each month as a century-month code or as YYYY-MM, or give their origin with --date-origin."
            )

    def _find_start(self, name: str, later: pd.Series) -> pd.Series:
        """Find each woman's value before her first row, which is empty unless the history table has the column."""
        histories = self.sample.histories
        if name in histories.columns and is_reserved(name):
            raise InputError(f"{self.source}: '{name}' has another meaning in the history table. Rename that column.")
        if not histories.has_data(name):
            return _clean(later).iloc[:0].reset_index(drop=True).reindex(range(len(histories)))
        start = histories.get_column(name, "the formula")
        places = {pd.api.types.is_numeric_dtype(start): histories.name}
        if len(places := places | {pd.api.types.is_numeric_dtype(later): self.source}) > 1:
            raise InputError(
                f"{name} is numeric in {places[True]}, and text or labels in {places[False]}. Code it alike in both."
            )
        self.sample.warnings.append(
            f"until a woman's first row in {self.source}, {name} is taken from the history table. That column must "
            "hold her starting value, and not her value at the interview"
        )
        return _clean(start)

    def _flag_loss(self, before: int) -> None:
        """Flag the loss of many women. Who has a row often depends on her later life, and so on her births."""
        lost = before - np.count_nonzero(self.sample.keep)
        found = f"{lost:,} of the {before:,} women are left out for having no row or an empty cell in {self.source}"
        if lost >= FEWEST_TO_FLAG and lost > SHARE_TO_FLAG * before:
            self.sample.flags.append(Flag(Reason.BIASED_SAMPLE, f"{found}, which may bias the fit either way"))
        if lost:
            self.sample.warnings.append(
                f"{found}. To keep them, fill every cell, and give each a row or a starting value in the history table"
            )

    def _get_id(self, woman: int) -> str:
        return f"'{to_text(self.sample.histories.frame['id'].iloc[woman])}'"

    def split(
        self, women: np.ndarray, spell: np.ndarray, first: np.ndarray, last: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Start a new episode at each of a woman's changes, as `split_at` does. Spell k is of woman `women[k]`."""
        offset = women[spell].astype(np.int64) * _SPAN
        opening, closing = self._find_steps(offset + first), self._find_steps(offset + last)
        counts = closing - opening + 1
        parent = np.repeat(np.arange(len(spell)), counts)
        step = (opening - np.cumsum(counts) + counts)[parent] + np.arange(len(parent))
        begins, ends = self._key[step], np.append(self._key[1:], np.iinfo(np.int64).max)[step] - 1
        return (
            spell[parent],
            np.maximum(first[parent], begins - offset[parent]),
            np.minimum(last[parent], ends - offset[parent]),
        )

    def _find_steps(self, keys: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._key, keys, side="right") - 1

    def find_rows(self, women: np.ndarray, month: np.ndarray, used: Sequence[str]) -> np.ndarray:
        """Find the row of `values` for each woman and month, and check that the `used` columns have values."""
        found = self._pattern[self._find_steps(women.astype(np.int64) * _SPAN + month)]
        for name in used:
            absent = self.values[name].isna().to_numpy()[found]
            if absent.any():
                at, count = int(absent.argmax()), len(np.unique(women[absent]))
                raise InputError(
                    f"{self.source} has no {name} for the id {self._get_id(women[at])} in {format_month(month[at])}, "
                    f"when she is at risk, as her first row is later ({count:,} such women in all). Give each woman a "
                    f"row in the month of her birth, or her starting value in a column {name} of the history table."
                )
        return found


def _clean(column: pd.Series) -> pd.Series:
    """Give a numeric column as floats, with an infinite value as missing. Text stays as it is."""
    if not pd.api.types.is_numeric_dtype(column):
        return column
    values = column.to_numpy(dtype=float, na_value=np.nan)
    return pd.Series(np.where(np.isfinite(values), values, np.nan))


def _describe_mismatch(histories: Histories, changes: Changes) -> str:
    hers = to_text(histories.frame["id"].dropna().iloc[0])
    pooled = ", with her survey's number in front" if histories.pooled_from else ""
    return f"no id in {changes.source}, such as '{changes.rows.ids[0]}', is that of a woman, such as '{hers}'{pooled}"
