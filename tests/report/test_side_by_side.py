"""Several fits in one table, from Python and from the command line."""

import io

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.models.base.fit import save_fits
from birthtiming.models.poisson_qs.predict import get_time_model

FACTS = ["standard errors", "women", "log likelihood", "weights", "status"]


@pytest.fixture(scope="module")
def fits(example):
    return {
        "fixed": bt.fit_coale_mcneil(example, sd="black", fixed={"proportion": 0.9}),
        "race": bt.fit_coale_mcneil(example.frame.drop(columns=["weight", "simulated"]), mean="black"),
    }


def labels(table):
    return list(table.iloc[: -len(FACTS), :2].itertuples(index=False, name=None))


def test_each_fit_has_its_own_rows_and_facts(fits):
    table, race = bt.side_by_side(fits, digits=2), fits["race"]
    assert list(table) == ["parameter", "term", "fixed", "race"] and table["parameter"][5:].tolist() == FACTS
    assert table["term"][:5].tolist() == ["Intercept", "black", "Intercept", "black", "Intercept"]
    cells = [f"{row.estimate:.2f} ({row.std_error:.2f})" for row in race.table.itertuples()]
    facts = [race.variance_method, "1500", f"{race.log_likelihood:.2f}", "no", "ok"]
    assert table["race"].tolist() == [*cells[:3], "", cells[3], *facts]
    assert table["fixed"][[1, 4, 6, 8]].tolist() == ["", "0.90", "1500 simulated", "yes"]


def test_groups_are_columns_and_birth_orders_are_rows(example):
    fit = bt.fit_life_table(example, order=[1, 2], months=[24], by="race")
    assert list(bt.side_by_side(fit))[2:] == ["race=black", "race=white"]
    table = bt.side_by_side([fit, bt.fit_life_table(example, order=2, months=[9, 120])])
    assert list(table)[2:] == ["(1), race=black", "(1), race=white", "(2)"]
    assert labels(table) == [(1, 24), (2, 9), (2, 24), (2, 120)]
    last = fit.table.iloc[-1]
    assert table["(1), race=white"][2] == f"{last.cumulative:.3f} ({last.std_error:.3f})"


def test_a_new_covariate_joins_the_others_of_its_transition(example):
    one = bt.fit_birth_process(example, covariates="black", transitions=1, stayers=False)
    two = bt.fit_birth_process(example, covariates="in_union", transitions=2, joint=False)
    table = bt.side_by_side([one, two])
    terms = ["Intercept", "black", "in_union", "ln_duration", "stayer_logit"]
    assert list(table)[2:] == ["(1)", "(2)"]
    assert labels(table) == [*((1, term) for term in terms), *((2, term) for term in terms if term != "black")]


def test_total_fertility_has_the_error_of_the_delta_method(example):
    fit = bt.fit_poisson_qs(example, years=(1980, 2000), level=0.8)
    values, slopes = get_time_model(fit).compute_measures(fit.estimates.to_numpy(), np.array([2000]))
    error = np.sqrt(slopes[0, 0] @ fit.covariance.to_numpy() @ slopes[0, 0])
    cells = bt.side_by_side(fit, digits=5).set_index("year")["estimate"]
    assert cells[2000] == f"{values[0, 0]:.5f} ({error:.5f})" and cells[1980].endswith(") incomplete")


def test_wrong_arguments(fits, example):
    race = fits["race"]
    for wrong, digits, word in [
        ([race, bt.fit_life_table(example, order=1)], 3, "different models"),
        ([], 3, "one or more"),
        ({}, 3, "one or more"),
        (None, 3, "not a fit"),
        ({"a": race.table}, 3, "not a fit"),
        ({"term": race}, 3, "another name"),
        (race, -1, "digits"),
    ]:
        with pytest.raises(bt.InputError, match=word):
            bt.side_by_side(wrong, digits=digits)


def test_the_command_names_fits_by_their_files(command, fits, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, fit in fits.items():
        fit.save(f"{name}.json")
    status, out, err = command("compare", "fixed.json", "race.json")
    printed = pd.read_csv(io.StringIO(out), keep_default_na=False)
    assert status == 0 and printed.to_dict("list") == bt.side_by_side(fits).to_dict("list")
    assert command("compare", "fixed.json", "race.json", "--output", "t.md") == (0, "", err)
    assert f"- fixed: {fits['fixed'].notes()[0]}" in (tmp_path / "t.md").read_text()

    save_fits({"a": fits["race"], "b": bt.Fit.from_failure("coale_mcneil", "no mothers")}, "old/race.json")
    printed = pd.read_csv(io.StringIO(command("compare", "race.json", "old/race.json")[1]))
    assert list(printed)[2:] == ["race.json", "old/race.json, a", "old/race.json, b"]
    assert printed.iloc[-1, 2:].tolist() == ["ok", "ok", "not fitted: no mothers"]
    for wrong in ("race.json race.json", "absent.json", "t.md", "race.json --output all.json"):
        assert command("compare", *wrong.split())[:2] == (2, "")
