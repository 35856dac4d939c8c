"""A demographer's first questions of the DHS model file, each answered by one command."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def ask(command, real_file):
    def run(line):
        name, *options = shlex.split(line)
        status, table, notes = command(name, real_file("dhs/zzir_wider.dta"), *options)
        assert status == 0, notes
        return pd.read_csv(io.StringIO(table))

    return run


def test_married_women_under_35_by_two_classes_of_education(ask, real_file):
    table = ask(
        """indicators --where "v502 == 1 and interview_age < 35" --define "educated = v106 >= 2" --by educated"""
    )
    raw = pd.read_stata(real_file("dhs/zzir_wider.dta"), convert_categoricals=False)
    chosen = raw[(raw["v502"] == 1) & ((raw["v008"] - raw["v011"]) // 60 == 6) & (raw["v106"] >= 2)]
    children = table.query("educated == 1 and measure == 'children_ever_born'").set_index("group")["estimate"]
    assert children["30-34"] == pytest.approx(np.average(chosen["v201"], weights=chosen["v005"]))
    assert np.isnan(children["35-39"])


@pytest.mark.parametrize(
    ("line", "rows", "column", "expected"),
    [
        ("interval-regression --define 'rural = v025 == 2' --covariates rural", "term == 'rural'", "ratio", 1.585746),
        (
            "interval-regression --covariates 'urban + child_sex + child_dead'",
            "term == 'child_dead'",
            "ratio",
            1.351193,
        ),
        ("spells", "index == index", "birth", 4524),
        ("rates --orders --mean-age", "measure == 'mean_age' and order == '1'", "estimate", 20.585410),
        ("indicators --early-births", "measure == 'first_birth_before_18' and group == '20-24'", "estimate", 0.336409),
    ],
)
def test_each_other_question_gives_the_value_from_r(ask, line, rows, column, expected):
    assert ask(line).query(rows)[column].sum() == pytest.approx(expected, abs=5.1e-7)
