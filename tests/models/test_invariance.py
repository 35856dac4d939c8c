"""What must change nothing, for all four models: the file's format and layout, its order, units, and names."""

import re
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support.layouts import ipums_extract
from support.made_up import as_long, births_of, save, with_design, women, zipped

MODELS = {
    "life_table": partial(bt.fit_life_table, order=2, months=[18, 36, 60]),
    "coale_mcneil": partial(bt.fit_coale_mcneil, mean="x + town", sd="x", proportion="x"),
    "poisson_qs": bt.fit_poisson_qs,
    "birth_process": partial(bt.fit_birth_process, covariates="x + town", transitions=2),
}
HISTORY_COLUMNS = "{born: born, interviewed: interviewed, weight: weight, stratum: stratum, psu: psu, x: x, town: town}"


@cache
def sample(seed, size=500):
    rng = np.random.default_rng([seed, 1])
    frame = with_design(women(size, seed))
    return frame.assign(x=rng.integers(17, size=size), town=rng.choice(["east", "north", "west"], size))


@cache
def truth(seed, model):
    return MODELS[model](sample(seed))


def assert_same_tables(data, seed, rtol=1e-9):
    for name, model in MODELS.items():
        pd.testing.assert_frame_equal(model(data).table, truth(seed, name).table, rtol=rtol, atol=rtol / 100, obj=name)


@pytest.mark.parametrize(
    ("seed", "ending"),
    list(enumerate(["csv", "tsv", "xlsx", "xls", "ods", "dta", "sav", "zsav", "sas7bdat", "xpt", "parquet", "dat"])),
)
def test_every_format_gives_the_same_tables_plain_or_zipped(tmp_path, seed, ending):
    path = save(sample(seed % 3), tmp_path / f"women.{ending}")
    assert_same_tables(bt.read_histories(path), seed % 3)
    (tmp_path / "packed").mkdir()
    packed = bt.read_histories(zipped(tmp_path / "packed/women.zip", *tmp_path.glob("women.*")))
    pd.testing.assert_frame_equal(packed.frame, bt.read_histories(path).frame)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", ["long", "two files", "year and month", "newest first", "codebook"])
def test_every_layout_gives_the_same_tables(tmp_path, write, seed, layout):
    frame, columns, files = sample(seed), HISTORY_COLUMNS, "{data: women.csv}"
    births = births_of(frame)
    own = frame.drop(columns=births.columns).rename_axis("woman").reset_index()
    along = f"birth_columns: {{count: {births.shape[1]}, date: %s}}"
    if layout == "long":
        save(as_long(frame).sort_values("woman"), tmp_path / "women.csv")
        sections = (
            "women: {file: data, key: woman, one_row_a_birth: true}\nbirths: {file: data, key: woman, date: child}"
        )
    elif layout == "two files":
        save(own, tmp_path / "women.csv")
        save(as_long(frame).dropna().sample(frac=1, random_state=seed), tmp_path / "births.dta")
        files = "{data: women.csv, births: births.dta}"
        sections = "women: {file: data, key: woman}\nbirths: {file: births, key: woman, date: child}"
    elif layout == "year and month":
        parts = [((births - 1) // 12 + 1900).add_prefix("y_"), ((births - 1) % 12 + 1).add_prefix("m_")]
        save(own.join(parts), tmp_path / "women.csv")
        sections = "women: {file: data}\n" + along % "{year: 'y_birth_{n}', month: 'm_birth_{n}'}"
    elif layout == "newest first":
        save(own.join(births.iloc[:, ::-1].set_axis(births.columns, axis="columns")), tmp_path / "women.csv")
        sections = "women: {file: data}\n" + along % "'birth_{n}'"
    else:
        towns = {1: "east", 2: "north", 3: "west"}
        coded = frame.assign(weight=4 * frame["weight"], town=frame["town"].map({v: k for k, v in towns.items()}))
        for name, text in zip(("women.dat", "women.xml"), ipums_extract(coded.fillna(0), {"town": towns}), strict=True):
            write(name, text)
        files, columns = (
            "{data: women.dat, book: women.xml}",
            columns.replace("n: town", "n: {from: town, labels: true}"),
        )
        sections = "women: {file: data, dictionary: book}\n" + along % "{from: 'birth_{n}', none: [0]}"
    assert_same_tables(bt.read_survey(write("recipe.yaml", f"files: {files}\n{sections}\ncolumns: {columns}")), seed)


@pytest.mark.parametrize("seed", range(8))
def test_the_order_of_rows_and_columns_changes_nothing(seed):
    shuffled = sample(seed).sample(frac=1, random_state=seed).sample(frac=1, axis="columns", random_state=seed)
    assert_same_tables(shuffled, seed, rtol=1e-5)


def dirty(seed, kind):
    frame = sample(seed)
    childless, row = frame["birth_1"].isna(), frame.index
    return frame.assign(
        x={
            "plain": frame["x"],
            "separated": 1 * (childless & (row % 4 == 0)),
            "no childless": 1 * (~childless & (row % 3 == 0)),
            "one mother": 1 * (row == frame["birth_3"].first_valid_index()),
        }[kind]
    )


def without_values(flags):
    """A flag names a small category by its value."""
    return sorted(re.sub("'.*'", "", flag) for flag in flags)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["plain", "separated", "no childless", "one mother"])
@pytest.mark.parametrize(
    "model",
    [
        partial(bt.fit_coale_mcneil, mean="x + town"),
        partial(bt.fit_coale_mcneil, proportion="x"),
        partial(bt.fit_birth_process, covariates="x + town", transitions=1),
    ],
    ids=["mean", "proportion", "hazard"],
)
def test_a_covariates_unit_and_origin_change_no_prediction_error_likelihood_or_flag(model, kind, seed):
    frame, rng = dirty(seed, kind), np.random.default_rng(seed)
    base = model(frame)
    assert (base.status == "ok") == (kind == "plain") or kind == "no childless"
    for scale, shift in (
        (10.0 ** rng.integers(2, 10), 0),
        (-(10.0 ** -rng.integers(2, 10)), 0),
        (1, 2000),
        (0.01, -50),
    ):
        moved = frame.assign(x=scale * frame["x"] + shift)
        fit = model(moved)
        assert without_values(fit.flags) == without_values(base.flags)
        assert fit.log_likelihood == pytest.approx(base.log_likelihood, abs=1e-6)
        ours, theirs = (
            each.predict(data.head(12), ages=[20, 30]).filter(regex="cumulative|share|std_error")
            for each, data in ((fit, moved), (base, frame))
        )
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-4 if base.converged else 1e-2, atol=1e-6)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", MODELS)
def test_the_names_of_groups_change_nothing(name, seed):
    frame = sample(seed, 1200).assign(group=lambda w: np.where(w.index % 2, "a", "b"))
    towns, groups = {"east": "Zürich", "north": "10", "west": "a + b"}, {"a": "z", "b": "y"}
    renamed = frame.assign(
        town=frame["town"].map(towns), group=frame["group"].map(groups), psu=-frame["psu"], stratum=9 - frame["stratum"]
    )
    base, fit = MODELS[name](frame, by="group"), MODELS[name](renamed, by="group")
    for old, new in groups.items():
        one, other = base.parts[old], fit.parts[new]
        assert (other.flags, other.log_likelihood) == (one.flags, pytest.approx(one.log_likelihood))
        with_data = name in ("coale_mcneil", "birth_process")
        ours, theirs = (
            each.predict(data.head(6) if with_data else None).filter(regex="cumulative|share|rate|std_error")
            for each, data in ((other, renamed), (one, frame))
        )
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-3, atol=1e-6)
