"""Made-up women, drawn with no code of the package, and the ways in which files hold them."""

import zipfile
from functools import cache

import numpy as np
import pandas as pd
import pyreadstat
import xlwt

INTERVIEW = 1380  # December 2014
STATA_ZERO = 721  # The century-month code of January 1960.


@cache
def _drawn(size, seed, level):
    rng = np.random.default_rng(seed)
    born = INTERVIEW - rng.integers(180, 600, size)
    fecund, parity, last = rng.random(size) > 0.08, np.zeros(size, int), np.full(size, -99)
    births = np.full((size, 20), np.nan)
    for month in range(180, 600):
        rate = level * np.exp(-(((month / 12 - 27) / 10) ** 2))
        now = np.flatnonzero(fecund & (born + month < INTERVIEW) & (month - last > 10) & (rng.random(size) < rate))
        births[now, parity[now]], last[now] = born[now] + month, month
        parity[now] += 1
    frame = pd.DataFrame(births[:, : parity.max()]).rename(columns=lambda at: f"birth_{at + 1}")
    return pd.DataFrame({"born": born, "interviewed": INTERVIEW}).join(frame)


def women(size=1200, seed=0, level=0.022):
    """Aged 15-49 at the interview, with monthly births from a smooth curve of age whose peak is `level`."""
    return _drawn(size, seed, level).copy()


def births_of(frame):
    return frame.filter(regex=r"^birth_\d+$")


def parity_of(frame):
    return births_of(frame).count(axis="columns")


def newest_first(frame, slots=20):
    dates = -np.sort(-births_of(frame).to_numpy(), axis=1)
    return np.column_stack([dates, np.full((len(frame), 20), np.nan)])[:, :slots].T


def with_design(frame):
    psu = np.arange(len(frame)) % 40 + 1
    return frame.assign(weight=1 + psu % 7 / 4, stratum=psu % 4 + 1, psu=psu)


def as_dhs(frame, slots=20):
    frame, row = with_design(frame), np.arange(len(frame))
    return pd.DataFrame(
        {"caseid": [f"{at:8}  2" for at in row], "v000": "ZZ7", "v001": frame["psu"], "v005": frame["weight"] * 1e6}
        | {"v008": frame["interviewed"], "v011": frame["born"], "v020": 0, "v021": frame["psu"]}
        | {"v022": frame["stratum"], "v023": frame["stratum"]}
        | {"v024": (frame["stratum"] + 1) // 2, "v025": frame["stratum"] % 2 + 1, "v190": row % 5 + 1}
        | {"v201": parity_of(frame), "v224": parity_of(frame)}
        | {f"b3_{at:02}": dates for at, dates in enumerate(newest_first(frame, slots), 1)}
    )


def as_long(frame):
    """A row a birth, and one with no date for a childless woman."""
    own = [name for name in frame if not name.startswith("birth_")]
    rows = frame.rename_axis("woman").reset_index().melt(["woman", *own], value_name="child")
    return rows[rows["child"].notna() | (rows["variable"] == "birth_1")].drop(columns="variable")


def spelled(frame, form):
    """Every date as form(year, month)."""
    return frame.map(lambda code: form(1900 + int(code - 1) // 12, int(code - 1) % 12 + 1), na_action="ignore")


def days_since(origin):
    return lambda year, month: (pd.Timestamp(year, month, 15) - pd.Timestamp(origin)).days


def flat(frame, name):
    """A flat file's text, and its dictionary in the form that DHS uses."""
    text = frame.map(lambda cell: cell if isinstance(cell, str) else "" if pd.isna(cell) else f"{cell:.12g}")
    widths = text.map(len).max().clip(lower=1)
    fields = [
        f"{'double' if pd.api.types.is_numeric_dtype(frame[column]) else 'str'} {column} 1: {end - width + 1}-{end}"
        for column, width, end in zip(frame, widths, widths.cumsum(), strict=True)
    ]
    lines = ["".join(map(str.rjust, row, widths)) for row in text.to_numpy()]
    dictionary = [f'infix dictionary using "{name}" {{', "1 lines", *fields, "}"]
    return "\r\n".join([*lines, ""]), "\r\n".join([*dictionary, ""])


def save(frame, path, **options):
    """In the format that the ending names. A flat file gets its dictionary beside it."""
    ending = path.suffix.lower()
    if ending in (".csv", ".tsv"):
        frame.to_csv(path, index=False, float_format="%.12g", sep="," if ending == ".csv" else "\t", **options)
    elif ending == ".parquet":
        frame.to_parquet(path)
    elif ending in (".xlsx", ".ods"):
        frame.to_excel(path, index=False, engine="odf" if ending == ".ods" else "openpyxl")
    elif ending == ".xls":
        _save_old_excel(frame, path)
    elif ending == ".dat":
        data, dictionary = flat(frame, path.name)
        path.write_bytes(data.encode())
        path.with_suffix(".DCT" if path.suffix.isupper() else ".dct").write_bytes(dictionary.encode())
    else:
        writer = {".dta": "dta", ".sav": "sav", ".zsav": "sav", ".sas7bdat": "sas7bdat", ".xpt": "xport"}[ending]
        options |= {"compress": True} if ending == ".zsav" else {}
        getattr(pyreadstat, f"write_{writer}")(frame.reset_index(drop=True), str(path), **options)
    return path


def _save_old_excel(frame, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("women")
    for row, cells in enumerate([list(frame), *frame.to_numpy(dtype=object).tolist()]):
        for column, cell in enumerate(cells):
            if cell == "#N/A":
                sheet.row(row).set_cell_error(column, "#N/A!")
            elif pd.notna(cell):
                sheet.write(row, column, cell)
    book.save(str(path))


def zipped(path, *files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, file.name)
        for ending in ("DO", "MAP", "FRQ", "DOC"):
            archive.writestr(f"NOTES.{ending}", "notes")
    return path


def dates_of(histories):
    """What the models take from the histories, whatever the table's width."""
    frame = histories.frame.reset_index(drop=True)
    dates = frame.filter(regex=r"^(born|interviewed|parity|birth_\d+)$").dropna(axis="columns", how="all")
    return dates.astype(float)


def assert_same_women(histories, frame):
    expected = frame.assign(parity=frame.get("parity", parity_of(frame))).reset_index(drop=True)
    expected = expected.filter(regex=r"^(born|interviewed|parity|birth_\d+)$").dropna(axis="columns", how="all")
    pd.testing.assert_frame_equal(dates_of(histories), expected.astype(float), check_like=True)


def says(said, *words):
    """Whether one warning or flag holds all the words."""
    return any(all(word in line for word in words) for line in said)
