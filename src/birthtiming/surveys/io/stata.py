"""Stata's files, through pandas."""

from pathlib import Path

import pandas as pd
from pandas.io.stata import StataMissingValue, StataReader

from birthtiming.surveys.io.date_formats import stata_calendar
from birthtiming.surveys.io.raw_table import RawTable, Request, numbered_rows, refuse_oversize

_CELLS_AT_A_TIME = 20_000_000
_FIRST_VERSION_WITH_TAGS = 113


class _Reader(StataReader):
    """pandas has no public way to choose the encoding, nor a quick one to tell `.a` from `.`.

    Should it stop calling these methods, `convert_missing` makes every missing cell an error, not a wrong number.
    """

    def __init__(self, path: Path, encoding: str | None, columns: list[str] | None = None, rows: int = 1) -> None:
        super().__init__(
            path, convert_dates=False, convert_categoricals=False, convert_missing=True, columns=columns, chunksize=rows
        )
        self.given_encoding = encoding
        self.tags: dict[str, list[pd.Series]] = {}

    def _decode(self, text: bytes) -> str:
        return text.partition(b"\0")[0].decode(self.given_encoding) if self.given_encoding else super()._decode(text)

    def _do_convert_missing(self, data: pd.DataFrame, convert_missing: bool) -> pd.DataFrame:
        stored = data.select_dtypes("number").copy()
        data = super()._do_convert_missing(data, False)
        if self._format_version >= _FIRST_VERSION_WITH_TAGS:
            for name, column in stored.items():
                missing = column[data[name].isna() & column.notna()]
                tags = {code: StataMissingValue.MISSING_VALUES.get(code, ".") for code in missing.unique().tolist()}
                if tagged := [code for code, tag in tags.items() if tag != "."]:
                    self.tags.setdefault(str(name), []).append(missing[missing.isin(tagged)].map(tags))
        return data


def read_stata(request: Request) -> RawTable:
    with _Reader(request.plain, request.encoding) as reader:
        headers = list(reader.variable_labels())
        # Nor are the size, the formats, or the set of labels that a column uses public.
        rows, formats, label_sets = reader._nobs, list(reader._fmtlist), list(reader._lbllist)
        sets = reader.value_labels()
    chosen = request.wanted.choose(headers, request.path)
    refuse_oversize(request.path, rows, len(headers))
    names = {headers[at]: name for at, name in chosen.items()}
    with _Reader(request.plain, request.encoding, list(names), max(_CELLS_AT_A_TIME // len(headers), 1)) as reader:
        frame = pd.concat(reader) if rows else pd.DataFrame(columns=list(names))
    if len(frame) != rows:
        raise EOFError(f"{len(frame):,} of {rows:,} rows")
    return RawTable(
        numbered_rows(frame, names),
        labels={name: sets[label_sets[at]] for at, name in chosen.items() if label_sets[at] in sets},
        unknown={names[header]: pd.concat(tags).rename(lambda at: at + 1) for header, tags in reader.tags.items()},
        calendars={name: calendar for at, name in chosen.items() if (calendar := stata_calendar(formats[at]))},
    )
