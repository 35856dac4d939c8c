"""The spells that the command exports from the DHS model file, in R's `svyglm` and beside its `survSplit`.

It needs Debian's r-base-core and r-cran-survey.
"""

import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from birthtiming.cli import main

# The options of both commands, our formula, and R's, which names the baseline and the controls too.
CASES = {
    "a child's sex and death": (
        [],
        "urban + schooling + child_sex + child_dead",
        "piece + urban + schooling + child_sex + child_dead + age_at_start + order",
    ),
    "periods": (["--before", "1:180", "--each", "5"], "urban", "piece + urban + period + age_at_start + order"),
    "the first birth": (["--order", "1"], "urban", "age + urban"),
}


@pytest.fixture(scope="module")
def dhs(real_file):
    return real_file("dhs/zzir_wider.dta")


def write_table(path, *words):
    assert main([*map(str, words), "--output", str(path)]) == 0
    return path


def run_r(work, given, *arguments):
    answer = given.with_name("answer.csv")
    command = ["Rscript", Path(__file__).with_name("spells_in_r.R"), work, given, answer, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return pd.read_csv(answer)


@pytest.mark.parametrize(("options", "covariates", "in_r"), CASES.values(), ids=CASES)
def test_svyglm_finds_our_ratios_errors_and_intervals(dhs, tmp_path, options, covariates, in_r):
    theirs = run_r("regress", write_table(tmp_path / "spells.csv", "spells", dhs, *options), in_r).set_index("term")
    ours = pd.read_csv(
        write_table(tmp_path / "fit.csv", "interval-regression", dhs, *options, "--covariates", covariates)
    )
    # R puts the baseline's pieces first, and writes order[T.3] as order3.
    is_rate = ours["term"].str.startswith("monthly rate")
    names = [*theirs.index[: is_rate.sum()], *(re.sub(r"\[T\.|\]", "", term) for term in ours["term"][~is_rate])]
    assert sorted(names) == sorted(theirs.index)
    ours = pd.concat([ours[is_rate], ours[~is_rate]])
    np.testing.assert_allclose(ours[theirs.columns], theirs.loc[names], rtol=1e-5, equal_nan=False)


def test_survsplit_makes_the_same_rows_from_the_raw_file(dhs, tmp_path):
    raw = pd.read_stata(dhs, convert_categoricals=False)
    columns = raw.filter(regex=r"^(caseid|v008|v011|b[357]_\d+)$").copy().reset_index(names="woman")
    children = pd.wide_to_long(columns, ["b3", "b5", "b7"], "woman", "slot", sep="_").dropna(subset="b3")
    children.to_csv(tmp_path / "children.csv")
    theirs = run_r("split_intervals", tmp_path / "children.csv").assign(id=lambda rows: rows["caseid"].str.strip())
    ours = pd.read_csv(write_table(tmp_path / "spells.csv", "spells", dhs))
    shared = ["id", "order", "start", "stop", "birth", "age_at_start", "child_dead"]
    ours, theirs = (rows[shared].sort_values(shared, ignore_index=True) for rows in (ours, theirs))
    assert len(theirs) == 45_590
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False)
