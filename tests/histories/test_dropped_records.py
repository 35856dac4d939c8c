"""Records that are dropped as impossible, or for an unknown number of children."""

import numpy as np
import pytest

import birthtiming as bt
from support.made_up import births_of, parity_of, save, says, women

WOMEN = women()
MOTHERS = WOMEN.index[WOMEN["birth_1"].notna()]


def dropping(tmp_path, rows, value=1400, **columns):
    frame = WOMEN.astype({"birth_1": object}).assign(**columns)
    frame.loc[rows, "birth_1"] = value
    return bt.read_histories(save(frame, tmp_path / "women.csv"), drop_impossible=True)


@pytest.mark.parametrize("value", [1400, "2001-13", "2001-98", "2001-00"])
def test_many_mothers_flag_every_fit_even_after_saving(tmp_path, value):
    histories = dropping(tmp_path, MOTHERS[::5], value)
    assert says(histories.warnings, "20% of the mothers")
    saved = bt.read_histories(save(histories.frame, tmp_path / "saved.csv"))
    for fit in (bt.fertility_rates(histories), bt.fit_coale_mcneil(saved), bt.fit_life_table(saved, order=2)):
        assert says(fit.flags, "left out as impossible") and "biased_sample" in fit.reasons


def test_a_few_large_families_hold_many_of_the_births(tmp_path):
    largest = parity_of(WOMEN).nlargest(30)
    assert len(largest) < 0.05 * len(MOTHERS) and largest.sum() > 0.05 * parity_of(WOMEN).sum()
    assert dropping(tmp_path, largest.index).is_marked("records_dropped")


def test_some_dropped_records_earn_a_warning_unless_few_or_overruled(tmp_path):
    some = bt.fertility_rates(dropping(tmp_path, MOTHERS[::33]))
    assert some.status == "ok" and says(some.warnings, "3% of the mothers")
    assert dropping(tmp_path, MOTHERS[::100]).warnings == ()
    assert bt.fertility_rates(dropping(tmp_path, MOTHERS[::5], records_dropped=0)).status == "ok"


def test_an_unknown_number_of_children(tmp_path):
    unknown = WOMEN.index.isin(MOTHERS[::12])
    frame = WOMEN.assign(parity=np.where(unknown, 99, parity_of(WOMEN)))
    frame.loc[unknown, list(births_of(WOMEN))] = np.nan
    histories = bt.read_histories(save(frame, tmp_path / "women.sav", missing_ranges={"parity": [99]}))
    assert says(histories.warnings, "8% of the mothers") and says(bt.fertility_rates(histories).flags, "unknown number")
