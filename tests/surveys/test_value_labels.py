"""Labels name values, and never change one."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support.made_up import save, women

WOMEN = women().assign(wealth=lambda frame: frame.index % 3 + 1.0)
WEALTH = {1: "poor", 2: "middle", 3: "affluent"}
RECIPE = """
files: {data: women.dta}
women: {file: data}
birth_columns: {count: 12, date: {from: "birth_{n}", optional: true}}
columns: {born: born, interviewed: interviewed, wealth: {from: wealth, labels: true}}
"""


@pytest.fixture(params=["dta", "sav", "recipe"])
def labelled(request, tmp_path, write):
    def read(labels, frame=WOMEN):
        path = save(
            frame, tmp_path / f"women.{'sav' if request.param == 'sav' else 'dta'}", variable_value_labels=labels
        )
        return bt.read_survey(write("recipe.yaml", RECIPE)) if request.param == "recipe" else bt.read_histories(path)

    return read


def test_groups_and_legends_follow_the_codes_and_show_their_labels(labelled):
    fit, by_code = (
        bt.fit_life_table(each, order=2, months=[24, 36], by="wealth") for each in (labelled({"wealth": WEALTH}), WOMEN)
    )
    pd.testing.assert_frame_equal(fit.table, by_code.table.assign(wealth=by_code.table["wealth"].map(WEALTH)))
    legend = [text.get_text() for text in fit.plot().legends[0].get_texts()]
    assert legend[:3] == list(WEALTH.values())


def test_two_codes_with_one_label_stay_two_groups(labelled):
    fit = bt.fit_life_table(labelled({"wealth": {1: "poor", 2: "other", 3: "other"}}), order=2, by="wealth")
    assert list(fit.parts) == ["poor", "other (2)", "other (3)"]


def test_the_reference_is_the_first_label_in_the_alphabet_unless_the_formula_chooses(labelled):
    histories = labelled({"wealth": WEALTH})
    default = bt.fit_coale_mcneil(histories, mean="wealth").estimates["mean"]
    assert list(default.index) == ["Intercept", "wealth[T.poor]", "wealth[T.middle]"]
    for reference in ("'poor'", "Poor", "1"):
        chosen = bt.fit_coale_mcneil(histories, mean=f"C(wealth, reference={reference})").estimates["mean"]
        assert list(chosen.index) == ["Intercept", "C(wealth)[T.middle]", "C(wealth)[T.affluent]"]
        assert chosen.iloc[2] == pytest.approx(-default.iloc[1], abs=1e-5)
    with pytest.raises(bt.InputError, match="reference 'rich' is not a category"):
        bt.fit_coale_mcneil(histories, mean="C(wealth, reference='rich')")


def test_a_reference_may_hold_the_signs_of_a_formula(tmp_path):
    frame = WOMEN.assign(age=WOMEN["wealth"].map({1: "15-24", 2: "25-34", 3: "35+ (old)"}))
    bt.fit_birth_process(frame, covariates="C(age, reference='35+ (old)')", transitions=1).save(tmp_path / "fit.json")
    fit = bt.Fit.load(tmp_path / "fit.json")
    assert fit.table["term"][1:3].tolist() == ["C(age)[T.15-24]", "C(age)[T.25-34]"]
    assert fit.predict({"age": "35+ (old)"}, ages=30)["share"].sum() == pytest.approx(1)


def test_a_history_column_keeps_its_codes_and_shows_its_labels(tmp_path):
    frame = WOMEN.assign(foreign_born=(WOMEN.index % 4 == 0) * 1.0, arrived=np.nan)
    labels = {"foreign_born": {0: "native", 1: "abroad"}}
    histories = bt.read_histories(save(frame, tmp_path / "women.dta", variable_value_labels=labels))
    assert bt.fit_poisson_qs(histories).left_out == {"immigrant whose arrival is unknown": 300}
    assert list(bt.fit_coale_mcneil(histories, by="foreign_born").parts) == ["native", "abroad"]


def test_words_in_foreign_born_are_read_or_refused():
    foreign = WOMEN.index % 4 == 0
    assert bt.fit_poisson_qs(WOMEN.assign(foreign_born=np.where(foreign, "Yes", "No"))).n == 900
    with pytest.raises(bt.InputError, match="Write 1 if she is"):
        bt.fit_poisson_qs(WOMEN.assign(foreign_born=np.where(foreign, "abroad", "native")))
