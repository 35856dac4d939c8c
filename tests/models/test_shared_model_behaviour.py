"""What the four models share."""

import copy
import dataclasses
import json
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import birthtiming
from benchmarks import accuracy
from birthtiming import Fit, InputError
from birthtiming.histories.subgroups import select_subgroup

MODELS = {
    "life_table": partial(birthtiming.fit_life_table, order=2, months=[18, 36, 60]),
    "coale_mcneil": partial(birthtiming.fit_coale_mcneil, mean="education"),
    "poisson_qs": birthtiming.fit_poisson_qs,
    "birth_process": partial(birthtiming.fit_birth_process, covariates="education + in_union", transitions=2),
}


@pytest.fixture(params=MODELS)
def model(request):
    return MODELS[request.param]


def test_scaling_all_weights_changes_nothing(model, example):
    frame = example.frame
    fits = [model(frame.assign(weight=frame["weight"] * factor)) for factor in (1, 12345.6)]
    pd.testing.assert_frame_equal(fits[0].table, fits[1].table, rtol=1e-6)
    assert fits[0].log_likelihood == pytest.approx(fits[1].log_likelihood)


def test_a_weight_of_two_counts_as_two_women(model, example):
    plain = example.frame.drop(columns=["id", "weight", "stratum", "psu"])
    weighted, repeated = (
        model(plain.assign(weight=1 + plain["black"])),
        model(pd.concat([plain, plain.query("black == 1")])),
    )
    np.testing.assert_allclose(weighted.values, repeated.values, rtol=1e-4, atol=1e-5)
    assert weighted.variance_method == "design-based" != repeated.variance_method


def test_a_group_is_a_domain_of_the_whole_design(model, example):
    by, alone = model(example, by="race"), model(select_subgroup(example, {"race": "white"}))
    pd.testing.assert_frame_equal(
        by.table.query("race == 'white'").drop(columns="race").reset_index(drop=True), alone.table
    )
    assert by.n == sum(part.n for part in by.parts.values())


def test_every_woman_is_used_or_counted(model, example):
    frame = example.frame
    fit = model(frame.assign(education=frame["education"].mask(frame.index < 50)), as_of="1990-01")
    assert fit.n + sum(fit.left_out.values()) == len(example)


def test_the_bootstrap_is_near_the_linearised_error_on_any_threads(model, example):
    linear, once, again = model(example), *(model(example, bootstrap=60, seed=3, threads=threads) for threads in (1, 2))
    np.testing.assert_array_equal(once.variance, again.variance)
    assert once.variance_method == "bootstrap"
    assert 0.8 < np.median(once.std_errors / linear.std_errors) < 1.25


def test_a_result_is_immutable(model, example):
    fit = model(example)
    table = fit.table
    table.iloc[0, 2] = -99
    assert fit.table.iloc[0, 2] != -99
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.n = 0
    with pytest.raises(TypeError):
        fit.left_out["more"] = 1
    with pytest.raises(ValueError, match="read-only"):
        fit.values[0] = 0


@pytest.mark.parametrize("by", [None, "black"])
def test_a_saved_fit_loads_unchanged_predicts_and_plots(model, example, tmp_path, by):
    fit = model(example, by=by)
    fit.save(tmp_path / "fit.json")
    data = example.frame.head(20) if fit.model in ("coale_mcneil", "birth_process") else None
    for loaded in (Fit.load(tmp_path / "fit.json"), copy.deepcopy(fit)):
        pd.testing.assert_frame_equal(loaded.table, fit.table)
        pd.testing.assert_frame_equal(loaded.predict(data), fit.predict(data))
        assert loaded.summary() == fit.summary()
    assert "simulated women" in repr(fit) and "<table" in fit._repr_html_()
    figure = fit.plot(tmp_path / "fit.png")
    assert "SIMULATED" in [text.get_text() for text in figure.axes[0].texts]
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_a_fit_from_a_later_release_or_a_damaged_one_is_refused(example, tmp_path, write):
    MODELS["life_table"](example).save(tmp_path / "fit.json")
    text = (tmp_path / "fit.json").read_text()
    with pytest.raises(InputError, match="Upgrade"):
        Fit.load(write("later.json", json.dumps(json.loads(text) | {"version": 99})))
    with pytest.raises(InputError, match="not a complete saved fit"):
        Fit.load(write("cut.json", text[:200]))


# The quick form of benchmarks/accuracy.py. With 100 replicates, three standard errors of 5% are 0.065.
@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        "life_table/complex",
        "coale_mcneil/complex",
        "birth_process/weibull",
        "parities/simple/weibull",
        "poisson_qs/last alone",
    ],
)
def test_intervals_cover_and_corrected_tests_hold_their_level(study):
    rates = accuracy.run(study, 100)
    checked = {
        name: rate
        for name, rate in rates.items()
        if name.startswith("coverage") or name.split(", ")[-1] in ("corrected", "design-based")
    }
    assert checked
    for name, rate in checked.items():
        assert abs(rate - (0.95 if name.startswith("coverage") else 0.05)) <= 0.065, name


def test_the_corrected_parity_test_rejects_a_wrong_duration_form():
    assert accuracy.run("parities/simple/exponential", 10)["corrected"] > 0.9


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("life_table", {"order": [1, 2], "months": [12, 24]}),
        ("coale_mcneil", {"mean": "education"}),
        ("poisson_qs", {"years": (2000, 2002)}),
        ("birth_process", {"covariates": "black", "transitions": 2}),
    ],
)
def test_fits_stored_in_format_version_1_load_completely(example, name, options):
    stored = Fit.load(Path(__file__).parents[1] / "stored/fits_version_1.json", name)
    fresh = getattr(birthtiming, f"fit_{name}")(example, **options)
    data = example.frame.head(5) if name in ("coale_mcneil", "birth_process") else None
    for old, new in ((stored.table, fresh.table), (stored.predict(data), fresh.predict(data))):
        # Poisson-QS of format 1 keeps its normal bands, and a new fit's use t.
        # test_saved_format_compatibility.py checks the old ones.
        bands = [column for column in new if name == "poisson_qs" and column.endswith(("low", "high"))]
        pd.testing.assert_frame_equal(old.drop(columns=bands), new.drop(columns=bands), rtol=1e-3, atol=1e-6)
