"""Labels that are the same text are one label."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.validation.validate import to_histories
from support.made_up import save, women

WOMEN = women()
TOWN, FORMS = "S\u00e3o Paulo", ["Sa\u0303o Paulo", "S\u00e3o\u00a0Paulo", "S\u00e3o Paulo\u00a0"]
TOWNS = np.resize(np.array([TOWN, *FORMS, "Rio", None], dtype=object), len(WOMEN))


@pytest.mark.parametrize("kind", ["str", "string[python]", object, "category"])
def test_the_forms_of_one_label_are_one_group(kind):
    frame = WOMEN.assign(town=pd.Series(TOWNS, dtype=kind))
    fit = bt.fertility_rates(frame, by="town")
    assert {town: part.n for town, part in fit.parts.items()} == {TOWN: 800, "Rio": 200} and not fit.warnings
    assert frame["town"].nunique() == 5


def test_categories_keep_their_order_and_other_cells_their_values():
    frame = WOMEN.assign(
        town=pd.Categorical(TOWNS, [*FORMS, "Rio", TOWN], ordered=True),
        mixed=pd.Series([1, FORMS[0], "\u00a0"] * 400, dtype=object),
    )
    frame = to_histories(frame).frame
    assert list(frame["town"].cat.categories) == [TOWN, "Rio"] and frame["town"].cat.ordered
    assert frame["mixed"].value_counts().to_dict() == {1: 400, TOWN: 400}


def test_strata_and_psus():
    spelled = WOMEN.assign(
        stratum=np.resize([TOWN, *FORMS], len(WOMEN)), psu=np.resize(["\u00e9", "e\u0301", "a"], len(WOMEN))
    )
    assert to_histories(spelled).units.psus.tolist() == [2]


def test_pooled_files_and_the_users_own_text(tmp_path):
    files = [
        bt.read_histories(save(women(seed=seed).assign(town=town), tmp_path / f"{seed}.csv"))
        for seed, town in enumerate(FORMS[:2])
    ]
    assert list(bt.fertility_rates(files, by="town").parts) == [TOWN]
    assert [len(select_subgroup(files[0], {"town": form})) for form in FORMS] == [1200] * 3


def test_a_files_labels_keep_the_order_of_their_codes(tmp_path):
    labels = {"town": {1: FORMS[0], 2: "Rio"}}
    file = save(WOMEN.assign(town=WOMEN.index % 2 + 1), tmp_path / "women.sav", variable_value_labels=labels)
    assert list(bt.fertility_rates(bt.read_histories(file), by="town").parts) == [TOWN, "Rio"]
