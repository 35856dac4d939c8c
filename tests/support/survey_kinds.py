"""Kinds of survey, and the forms of file that each need a reading option."""

from functools import cache

import numpy as np
import pandas as pd
import yaml

from support.made_up import STATA_ZERO, births_of, parity_of, save, spelled, with_design, women
from support.replicate_designs import brr, jkn, with_replicates


def _women(size=500, seed=0):
    frame, rng = women(size, seed), np.random.default_rng(seed)
    married = (frame["birth_1"] - rng.integers(-6, 30, size)).fillna(frame["born"] + rng.integers(200, 500, size))
    return frame.assign(
        married=married.where(married <= frame["interviewed"]),
        urban=rng.integers(2, size=size),
        school=rng.choice(["none", "základní"], size),
        region=rng.choice(["north", "south", "west"], size),
        income=rng.lognormal(0, 0.4, size).round(2),
    )


def _ever_married():
    frame = with_design(_women(700))
    wife, age = frame["married"].notna(), (frame["interviewed"] - frame["born"]) // 60

    def factor(*groups):
        return 1 / wife.groupby([age, *groups]).transform("mean")

    own = {f"all_women_factor_{name}": factor(frame[name]) for name in ("urban", "school")}
    return frame.assign(all_women_factor=factor(), **own)[wife]


def _first_and_last():
    frame = _women()
    births = births_of(frame)
    return frame.drop(columns=births.columns[1:]).assign(parity=parity_of(frame), birth_last=births.max(axis="columns"))


def _recent_births():
    frame = _women()
    births, start = births_of(frame), frame["interviewed"] - 72
    recent = np.sort(births.where(births.ge(start, axis="index")).to_numpy(), axis=1)
    dates = pd.DataFrame(recent, columns=births.columns).dropna(axis="columns", how="all")
    return frame.drop(columns=births.columns).join(dates).assign(parity=parity_of(frame), dated_from=start)


KINDS = {
    "unweighted": lambda: [_women()],
    "weighted": lambda: [with_design(_women()).drop(columns=["stratum", "psu"])],
    "design": lambda: [with_design(_women())],
    "ever-married": lambda: [_ever_married()],
    "first and last births": lambda: [_first_and_last()],
    "recent births": lambda: [_recent_births()],
    "pooled": lambda: [with_design(_women(300)), _moved(with_design(_women(250, seed=1)), -60)],
    "tiny": lambda: [with_design(_women(14, seed=2))],
}


def _dates(frame):
    return frame.filter(regex=r"^(born|interviewed|married|dated_from|birth_\w+)$")


def _moved(frame, months):
    return frame.assign(**(_dates(frame) + months))


def _spelled(form):
    return lambda frame, path: save(frame.assign(**spelled(_dates(frame), form)), path)


def _with_a_sheet_of_notes(frame, path):
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        frame.head(2).to_excel(book, sheet_name="pilot", index=False)
        frame.to_excel(book, sheet_name="women", index=False)


def _replicated(make):
    def write(frame, path):
        weighted = frame.assign(weight=frame.get("weight", 1))
        save(with_replicates(weighted, make(np.arange(len(frame)) % 12)), path)

    return write


FORMS = {
    "": save,
    "--date-order dmy": _spelled(lambda year, month: f"01/{month:02}/{year}"),
    "--first-year 1930": _spelled(lambda year, month: f"{month:02}/{year % 100:02}"),
    "--date-origin 1960-01": lambda frame, path: save(_moved(frame, -STATA_ZERO), path),
    "--encoding cp1250 --decimal ,": lambda frame, path: frame.to_csv(
        path, index=False, sep=";", decimal=",", encoding="cp1250"
    ),
    "--sheet women": _with_a_sheet_of_notes,
    "--define town=urban==1 --where 'town or income > 1'": save,
    "--recipe recipe.yaml": save,
    "--replicates repwt* --replicate-type brr --fay 0.5": _replicated(lambda psu: brr(psu, 0.5)),
    "--replicates repwt* --replicate-type jkn --replicate-factors 0.5": _replicated(jkn),
}


def _recipe(frame):
    births = {"count": births_of(frame).shape[1], "date": {"from": "birth_{n}"}}
    columns = {name: name for name in frame if name not in births_of(frame)}
    return {"files": {"data": "women.csv"}, "women": {"file": "data"}, "birth_columns": births, "columns": columns}


@cache
def saved(root, kind, form, impossible):
    """The folder and the names of its files. With `impossible`, a woman in each was born after her interview."""
    folder, names = root / f"survey{len(list(root.iterdir()))}", []
    folder.mkdir()
    frames = [frame.assign(id=np.arange(len(frame))) for frame in KINDS[kind]()]
    for number, frame in enumerate(frames):
        frame = frame.reindex(columns=pd.concat(frames).columns)  # One recipe reads them all.
        if impossible:
            frame = frame.assign(born=frame["born"].mask(frame.index == frame.index[-1], frame["interviewed"] + 5))
        names.append(f"women{number}.{'xlsx' if 'sheet' in form else 'csv'}")
        FORMS[form](frame.assign(note="seen"), folder / names[-1])
    (folder / "recipe.yaml").write_text(yaml.safe_dump(_recipe(frame)))
    (folder / "wage.csv").write_text("year,wage\n" + "".join(f"{year},{year % 7}\n" for year in range(1950, 2021)))
    pupils = pd.DataFrame({"id": frames[0]["id"], "month": frames[0]["born"], "pupil": 1})
    leavers = pupils.assign(month=pupils["month"] + 200 + np.arange(len(pupils)) % 80, pupil=0)
    pd.concat([pupils, leavers]).to_csv(folder / "pupils.csv", index=False)
    return folder, names
