"""Men among the women, and columns of sexes that are no sign of them."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.validation.validate import to_histories
from support.made_up import as_dhs, save, says, women

WOMEN, PEERS = women(), women(seed=1)
MEN = PEERS.assign(born=PEERS["born"] - 48)
CHILDS = pd.Series(np.resize(["male", "female"], len(WOMEN))).where(WOMEN["birth_1"].notna())


def both(column, her, him, men=MEN):
    return pd.concat([WOMEN.assign(**{column: her}), men.assign(**{column: him})], ignore_index=True)


@pytest.mark.parametrize(
    ("column", "her", "him", "men"),
    [
        ("sex", "female", "male", PEERS),
        ("Gender", "Woman", "Man", PEERS),
        ("SEX", "F", "M", PEERS),
        ("sexe", "Femme", "Homme", PEERS),
        ("sexo", "M", "H", PEERS),
        ("geschlecht", "2. weiblich", "1. männlich", PEERS),
        ("hv104", 2, 1, PEERS),
        ("sex", 2.0, 1.0, PEERS),
        ("sex", 1, 2, MEN),
        ("sex", 1, 0, MEN),
        ("sex", 0, 1, MEN[["born", "interviewed"]]),
        ("female", True, False, PEERS),
        ("male", 0, 1, PEERS),
    ],
    ids=lambda value: "" if isinstance(value, pd.DataFrame) else str(value),
)
def test_men_flag_every_fit_but_that_of_the_women(column, her, him, men):
    histories = to_histories(both(column, her, him, men))
    assert says(histories.warnings, f"'{column.lower()}'", "1,200")
    assert says(bt.fertility_rates(histories).flags, "men seem")
    parts = bt.fertility_rates(histories, by=column).parts
    assert parts[her].status == "ok" and says(parts[him].flags, "men seem")


def test_codes_that_nothing_explains_flag_everyone():
    fit = bt.fertility_rates(both("sex", 0, 1, PEERS), by="sex")
    assert all(says(part.flags, "men seem") for part in fit.parts.values()) and says(fit.warnings, "do not say which")


def test_a_file_of_men_is_flagged_unless_overruled():
    assert says(bt.fertility_rates(MEN.assign(sex="M")).flags, "men seem")
    assert bt.fertility_rates(both("sex", "F", "M").assign(men_included=0)).status == "ok"


@pytest.mark.parametrize(
    "frame",
    [
        WOMEN.assign(sex=1),
        WOMEN.assign(sex=np.where(WOMEN.index < 3, "male", "female")),
        WOMEN.assign(sex=np.resize(["ж", "м"], len(WOMEN))),
        WOMEN.assign(sex=CHILDS, mothers_only=0).dropna(subset="birth_1"),
    ],
    ids=["one code", "strays", "unknown words", "mothers"],
)
def test_what_may_be_men_or_are_few_earns_a_warning(frame):
    fit = bt.fit_life_table(frame, order=2)
    assert fit.status == "ok" and says(fit.warnings, "'sex'", "men")


@pytest.mark.parametrize(
    "columns",
    [
        {"sex": "female", "hv104": 2, "female": 1, "male": 0, "gender": 2, "sexo": "M"},
        {"child_sex_1": CHILDS, "sex_of_head": "male", "hv219": 1},
        {"sex": CHILDS},
        {"sex": CHILDS.map({"male": 1, "female": 2}).fillna(0)},
        {"male": CHILDS == "male"},
        {"female": CHILDS == "female"},
    ],
)
def test_women_alone_and_the_sex_of_others_raise_no_alarm(columns):
    assert to_histories(WOMEN.assign(**columns)).warnings == ()


@pytest.mark.parametrize("layout", [pd.DataFrame.copy, as_dhs])
def test_the_command_reads_the_column_unasked_and_labels_outrank_codes(tmp_path, command, layout):
    frame = both("sex", 1, 2, PEERS)
    labels = {"sex": {1: "female", 2: "male"}}
    file = save(layout(frame).assign(sex=frame["sex"]), tmp_path / "all.dta", variable_value_labels=labels)
    _, table, said = command("rates", file)
    assert ",ok" not in table and "'sex' is 'male'" in said
