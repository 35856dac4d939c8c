"""Reading replicate weights: every way in gives the same errors, and bad input is refused."""

import io

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.replicate_weights import list_design_columns
from birthtiming.histories.storage import load_histories, to_csv
from support import replicate_designs as designs
from support.made_up import as_dhs, save, says, with_design, women
from support.replicate_designs import with_replicates

pytestmark = pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
PLAIN = with_design(women(240)).drop(columns=["stratum", "psu"])
PSU = np.arange(240) % 120
JK1, BRR = (with_replicates(PLAIN, make(PSU)) for make in (designs.jk1, designs.brr))


def read(frame, kind="brr", pattern="repwt*", **options):
    return bt.read_histories(frame, replicates=pattern, replicate_type=kind, **options)


def errors(histories):
    return bt.fertility_rates(histories).table["std_error"].to_numpy()


@pytest.mark.slow
def test_every_way_in_gives_the_same_errors(tmp_path, command):
    histories = read(JK1, "jk1")
    expected = pytest.approx(errors(histories), nan_ok=True)
    assert not histories.warnings and errors(histories.frame) == expected
    assert errors(histories.frame.assign(weight=lambda frame: frame["weight"] * 1000)) == expected

    (tmp_path / "job.csv").write_text(to_csv(histories.frame))
    between_jobs = load_histories(tmp_path / "job.csv", "job")
    assert errors(between_jobs) == expected
    half = np.arange(240) < 120
    assert errors(between_jobs.subset(half)) == pytest.approx(errors(histories.frame[half]), nan_ok=True)

    # The recipe divides the weight by a million, and knows nothing of the replicates.
    raw = save(with_replicates(as_dhs(women(240)), designs.jk1(PSU), "v005"), tmp_path / "raw.csv")
    options = ["--replicates", "REPWT*", "--replicate-type", "jk1"]
    assert command("read", "dhs", raw, *options, "--output", tmp_path / "table.dta")[0] == 0
    for words in ([raw, *options], [tmp_path / "table.dta"]):
        status, table, said = command("rates", *words)
        assert status == 0 and "jk1 replicate weights" in said and "look like" not in said
        assert pd.read_csv(io.StringIO(table))["std_error"].to_numpy() == expected


def test_the_replicates_are_read_though_the_covariates_are_named():
    assert errors(read(BRR.assign(urban=1), covariates="urban")) == pytest.approx(errors(read(BRR)), nan_ok=True)


def test_unasked_they_stay_ordinary_columns():
    histories = bt.read_histories(BRR)
    assert "repwt1" in histories.frame and says(histories.warnings, "look like replicate weights", "--replicates")
    assert errors(histories) == pytest.approx(errors(PLAIN), nan_ok=True)


def test_factors_go_with_the_columns_in_the_order_of_their_numbers():
    """Four PSUs are one stratum, and eight more are four pairs."""
    psu = np.arange(240) % 12
    factors = designs.jkn(psu)
    factors[:, :4] = np.where(psu[:, None] < 4, (psu[:, None] != np.arange(4)) * 4 / 3, 1)
    frame = with_replicates(PLAIN, factors)
    histories = read(frame[sorted(frame)], "jkn", replicate_factors=[0.75] * 4 + [0.5] * 8)
    assert histories.frame["replicate_design"].iloc[0] == "jkn replicates=12 factors=0.75*4,0.5*8"
    with_psus = PLAIN.assign(psu=psu, stratum=np.maximum(psu // 2, 1))
    ours, theirs = (
        bt.fertility_indicators(each).table.query("measure.str.contains('median')") for each in (histories, with_psus)
    )
    assert ours["std_error"].tolist() == pytest.approx(theirs["std_error"].tolist(), nan_ok=True)


def test_the_columns_of_the_design_are_listed():
    names = list_design_columns(read(BRR.assign(psu=PSU)).frame)
    assert names == ["weight", "psu", "replicate_design", *(f"replicate_multiplier_{at}" for at in range(1, 33))]


def with_cell(value):
    return BRR.assign(repwt3=BRR["repwt3"].mask(BRR.index == 5, value))


@pytest.mark.parametrize(
    ("frame", "options", "words"),
    [
        (BRR, {"kind": None}, "never guessed"),
        (BRR, {"pattern": None}, "give the pattern"),
        (BRR, {"kind": "sdr", "fay": 0.5}, "for the type brr"),
        (BRR, {"fay": 1}, "under 1"),
        (BRR, {"kind": "jkn"}, "needs --replicate-factors"),
        (BRR, {"replicate_factors": 0.5}, "no other type"),
        (BRR, {"kind": "jkn", "replicate_factors": [0.5, 0.5]}, "2 for 32 replicates"),
        (BRR, {"pattern": "bsw*"}, "matches no column"),
        (BRR, {"pattern": "repwt1"}, "matches only repwt1"),
        (BRR, {"pattern": "*w*t*"}, "weight, which is the main weight"),
        (BRR.assign(repwt=1), {}, "repwt, which is no numbered replicate"),
        (BRR.assign(repwt99=0), {}, "repwt99 sums to 0"),
        (BRR.drop(columns="weight"), {}, "no column 'weight'"),
        (with_cell(np.nan), {"drop_impossible": True}, "row 5, column repwt3: the empty cell is missing"),
        (with_cell(-9), {}, "'-9' is negative"),
        (with_replicates(PLAIN.assign(weight=1), designs.brr(PSU)).assign(weight=PLAIN["weight"]), {}, "are factors"),
        (BRR.assign(weight=np.where(PSU % 2, 9, 1)), {}, "another weight"),
        (BRR, {"kind": "jk1"}, "would be about 5.6 times"),  # The root of 31.
        (JK1, {"kind": "bootstrap"}, "vary less"),
        (JK1, {"kind": "jk1", "pattern": "repwt1*"}, "vary less"),
        (with_replicates(PLAIN, designs.brr(PSU, 0.5)), {}, "would be about 0.5 times"),
    ],
)
def test_bad_input_is_refused(frame, options, words):
    with pytest.raises(bt.InputError, match=words):
        read(frame, **options)


def test_a_doubtful_type_flags_every_fit_even_from_the_frame(tmp_path):
    histories = read(with_replicates(PLAIN, designs.brr(PSU, 0.3)))  # Fay's rho is forgotten.
    assert says(histories.warnings, "may be about 0.7 times")
    bt.fertility_rates(histories.frame).save(tmp_path / "fit.json")
    assert "doubtful_replicates" in bt.Fit.load(tmp_path / "fit.json").reasons


def test_successive_differences_may_be_negative():
    frame = with_replicates(PLAIN, designs.sdr(PSU))
    assert bt.fertility_rates(read(frame.assign(repwt3=frame["repwt3"].mask(PSU == 5, -0.2)), "sdr")).status == "ok"


def test_a_woman_with_no_weight_is_counted():
    histories = read(BRR.assign(weight=BRR["weight"].mask(BRR.index == 5, 0)))
    assert histories.left_out == {"weight of zero": 1} and says(histories.warnings, "weight of zero (1 in all)")


@pytest.mark.parametrize(
    "damage",
    [
        lambda frame: frame.drop(columns="replicate_design"),
        lambda frame: frame.drop(columns="replicate_multiplier_7"),
        lambda frame: frame.drop(columns="weight"),
        lambda frame: frame.assign(replicate_design="brr"),
        lambda frame: frame.assign(replicate_multiplier_7=np.nan),
    ],
)
def test_damaged_columns_never_fall_back_to_another_method(damage):
    frame = damage(read(BRR).frame)
    for fit in (bt.fertility_rates, bt.fit_coale_mcneil, lambda data: bt.fit_life_table(data, order=2)):
        with pytest.raises(bt.InputError, match="replicate weights cannot be used"):
            fit(frame)
