"""Formulas, their design matrices, and the collapsing of identical rows."""

import numpy as np
import pandas as pd
import pytest

from birthtiming import InputError
from birthtiming.inference.mle.formulas import Formula, find_distinct_rows

FRAME = pd.DataFrame({"a": [0.0, 1, 2, 3], "lambda": [1, 0, 0, 1], "años.x": [2, 10, 2, 3], "t": ["u", "v", "w", "u"]})


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (None, ["Intercept"]),
        ("a + lambda", ["Intercept", "a", "lambda"]),
        ("a * lambda", ["Intercept", "a", "lambda", "a:lambda"]),
        ("C(años.x)", ["Intercept", "C(años.x)[T.3]", "C(años.x)[T.10]"]),
        ("t - 1", ["t[u]", "t[v]", "t[w]"]),
    ],
)
def test_a_formulas_terms(text, names):
    formula = Formula.parse(text)
    assert formula.design_matrix(FRAME, formula.find_levels(FRAME))[1] == names


def test_the_shortcut_for_sums_agrees_with_formulaic():
    formula = Formula.parse("a + lambda")
    np.testing.assert_equal(formula.design_matrix(FRAME, {}), formula._run_formulaic(FRAME, {}))


@pytest.mark.parametrize(
    "text", ["np.log(a)", "I(a**2)", "{a}", "`a`", "a ~ b", "C(a, levels=[1])", "a +", "a b", "__import__('os')"]
)
def test_a_formula_cannot_hold_code(text):
    with pytest.raises(InputError, match="not allowed"):
        Formula.parse(text)


def test_distinct_rows(rng):
    columns = [
        rng.integers(3, size=500),
        rng.integers(10**12, size=5)[rng.integers(5, size=500)],
        pd.Series(rng.choice(["a", "b"], 500)),
    ]
    number, example = find_distinct_rows(columns, 500)
    assert len(example) == 30
    for column in map(np.asarray, columns):
        assert (column[example][number] == column).all()
