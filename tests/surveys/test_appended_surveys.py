"""A calendar, the ids, the design and the scale of the weights belong to one survey, in a file of one or of several."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import birthtiming as bt
from birthtiming.resources import CONFIG
from support.made_up import INTERVIEW, as_dhs, assert_same_women, newest_first, parity_of, save, says, women

ETHIOPIA, NEPAL, NEPAL_1996, AFGHANISTAN = -92, 681, -519, -255


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def survey(code, months=0, seed=0, size=200):
    return as_dhs(women(size, seed) + months).assign(v000=code)


def saved(*surveys, name="women.csv", **options):
    return save(pd.concat(surveys), Path(name), **options)


def interviews(histories):
    return histories.frame.groupby("source_survey", sort=False)["interviewed"].max().to_dict()


@pytest.mark.parametrize(
    ("code", "ahead", "earlier"),
    [
        ("ET7", ETHIOPIA, 0),
        ("ET6", ETHIOPIA, 42),
        ("ET4", ETHIOPIA, 177),
        ("NP7", NEPAL, 0),
        ("NP3", NEPAL_1996, 225),
        ("AF7", AFGHANISTAN, 0),
    ],
)
def test_a_calendar_is_shifted_once(code, ahead, earlier):
    for months, said in ((ahead, f"moved {abs(ahead)} months"), (0, "converted")):
        histories = bt.read_histories(saved(survey(code, months - earlier)))
        assert_same_women(histories, women(200) - earlier)
        assert says(histories.notes, "calendar", said) and not histories.warnings


@pytest.mark.parametrize(("origin", "interview"), [("1907-08", 0), ("1907-09", 1), ("1899-12", -92), ("1843-03", 0)])
def test_an_origin_replaces_the_shift_of_its_own_country(origin, interview):
    histories = bt.read_histories(saved(survey("ET7", ETHIOPIA)), date_origin=origin)
    assert set(histories.frame["interviewed"]) == {INTERVIEW + interview}
    assert says(histories.warnings, "not plausible") == (interview == -92)


def test_an_ambiguous_calendar_is_refused_with_advice_that_works():
    path = saved(survey("ET", ETHIOPIA))
    with pytest.raises(bt.InputError, match=r"Ethiopia's calendar.*2014-12: give --date-origin 1907-08"):
        bt.read_histories(path)
    assert_same_women(bt.read_histories(path, date_origin="1907-08"), women(200))


@pytest.mark.parametrize(
    "origin", ["1907-08", *(pytest.param(each, marks=pytest.mark.slow) for each in (None, "1843-03"))]
)
def test_one_countrys_origin_does_not_shift_another_in_an_appended_file(origin):
    countries = {"KE6": 0, "ET7": ETHIOPIA, "NP7": NEPAL, "NP3": NEPAL_1996}
    path = saved(*(survey(code, ahead, seed) for seed, (code, ahead) in enumerate(countries.items())))
    assert interviews(bt.read_histories(path, date_origin=origin)) == dict.fromkeys(countries, INTERVIEW)


@pytest.mark.parametrize(
    "recipe", [[], *(pytest.param(["--recipe", name], marks=pytest.mark.slow) for name in ("dhs", "released.yaml"))]
)
def test_one_files_origin_does_not_shift_another_file_of_a_study(command, recipe):
    released = yaml.safe_load((CONFIG / "surveys/dhs.yaml").read_text())
    del released["surveys"]
    released["women"]["refuse"] = [{"where": {"v000": {"starts_with": "ET"}}, "reason": "no", "other_calendar": True}]
    Path("released.yaml").write_text(yaml.safe_dump(released, sort_keys=False))
    files = saved(survey("KE6"), name="ke.csv"), saved(survey("ET7", ETHIOPIA, 1), name="et.csv")
    said = " ".join(command("init", "study", *files, *recipe, "--date-origin", "1907-08")[2].split())
    entries = yaml.safe_load(Path("study/config/config.yaml").read_text())["own_surveys"]
    assert [entry.get("date_origin") for entry in entries.values()] == [None, "1907-08"]
    assert said.count("interviewed in 2014-12") == 2 and "was not applied" in said


@pytest.mark.slow
def test_an_origin_of_no_national_calendar_shifts_every_survey(command):
    files = saved(survey("KE6", -721), name="ke.csv"), saved(survey("ET7", -721, 1), name="et.csv")
    said = " ".join(command("init", "study", *files, "--date-origin", "1960-01")[2].split())
    assert said.count("interviewed in 2014-12") == 2


def test_an_origin_for_another_country_alone_is_not_applied():
    histories = bt.read_histories(saved(survey("KE6")), date_origin="1907-08")
    assert histories.frame["interviewed"][0] == INTERVIEW and says(histories.warnings, "not applied", "Ethiopia")


def unlike_surveys():
    """With the same ids and PSUs. One is ever-married and has no v020, no v021 and larger weights; one is cut."""
    wives = survey("EG5", -72, 1, 500).drop(columns=["v020", "v021"])
    wives = wives.assign(v005=7 * wives["v005"], awfactt=np.where(wives["v008"] - wives["v011"] < 300, 180, 100))
    cut = as_dhs(women(500, 3), slots=4).assign(v000="TZ7")
    return wives, survey("MW6", 0, 2, 500).assign(v509=lambda frame: frame["v011"] + 170), cut


@pytest.mark.parametrize("by", [pytest.param(None, marks=pytest.mark.slow), "v000"])
def test_an_appended_file_gives_the_numbers_of_its_surveys_as_files(by):
    files = [bt.read_histories(saved(each, name=f"{at}.csv")) for at, each in enumerate(unlike_surveys())]
    appended = bt.read_histories(saved(*unlike_surveys()))
    pd.testing.assert_frame_equal(*(bt.fertility_rates(each, by=by).table for each in (appended, files)))
    assert appended.frame["id"].is_unique and "source_survey" not in files[0].frame
    assert appended.frame.groupby("source_survey")["marriage_undated"].max().to_dict() == pytest.approx(
        {"EG5": 1, "MW6": np.nan, "TZ7": 1}, nan_ok=True
    )
    assert says(appended.warnings, "EG5: psu is taken from v001")


def test_a_mistyped_name_is_noticed():
    histories = bt.read_histories(saved(survey(["KE 6", *["KE6"] * 199])))
    assert says(histories.warnings, "may be mistyped: 'KE 6'")


def test_weights_are_scaled_with_a_note_or_kept(command):
    path = saved(*unlike_surveys()[:2])
    scaled = bt.read_histories(path)
    assert scaled.frame.groupby("source_survey")["weight"].mean().tolist() == pytest.approx([1, 1])
    assert says(scaled.notes, "mean of one", "--keep-weights (keep_weights)")
    _, out, err = command("read", "dhs", path, "--keep-weights")
    np.testing.assert_allclose(pd.read_csv(io.StringIO(out))["weight"], pd.read_csv(path)["v005"] / 1e6)
    assert "mean of one" not in err


@pytest.mark.parametrize(("apart", "ids_reused"), [(60, False), (60, True), (12, True)])
@pytest.mark.slow
def test_two_rounds_of_one_phase_are_two_surveys(apart, ids_reused):
    early = survey("MW4", -apart, 1)
    path = saved(early if ids_reused else early.assign(caseid="x" + early["caseid"]), survey("MW4"))
    assert interviews(bt.read_histories(path)) == {f"MW4 {2014 - apart // 12}-12": 1380 - apart, "MW4 2014-12": 1380}


def test_a_pause_in_the_fieldwork_or_a_mistyped_date_makes_no_round():
    months = np.select([np.arange(200) < 3, np.arange(200) < 90], [-120, -14], 0)
    assert "source_survey" not in bt.read_histories(saved(as_dhs(women(200).add(months, axis="index")))).frame


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (survey("MW4", -1, 1), "MW4 seems to be several surveys"),
        (survey("MW4"), "is repeated from row"),
        (survey(None, -60, 1), "some women have no v000"),
    ],
)
@pytest.mark.slow
def test_surveys_that_cannot_be_told_apart_are_refused(other, message):
    with pytest.raises(bt.InputError, match=message):
        bt.read_histories(saved(survey("MW4"), other))


@pytest.mark.slow
def test_the_same_women_under_two_names_are_noticed():
    assert says(bt.read_histories(saved(survey("MW4"), survey("MW5"))).warnings, "in the file twice")


@pytest.mark.slow
def test_a_survey_is_known_by_its_label():
    path = saved(
        survey(1, ETHIOPIA), survey(2, 0, 1), name="a.dta", variable_value_labels={"v000": {1: "ET7", 2: "KE6"}}
    )
    assert interviews(bt.read_histories(path)) == {"ET7": INTERVIEW, "KE6": INTERVIEW}


@pytest.mark.slow
def test_births_in_a_second_file_find_their_mothers_survey():
    both = pd.concat([survey("ET7", ETHIOPIA), survey("KE6", 0, 1)])
    slots = list(both.filter(like="b3_"))
    mothers = saved(both.drop(columns=slots))
    births = both.melt(["caseid", "v000"], slots, value_name="b3").dropna().drop(columns="variable")
    assert_same_women(
        bt.read_survey("dhs", mothers, saved(births, name="b.csv")), pd.concat([women(200), women(200, 1)])
    )
    with pytest.raises(bt.InputError, match="could belong to several women"):
        bt.read_survey("dhs", mothers, saved(births.drop(columns="v000"), name="b.csv"))


def as_ipums(sample, suffix="", months=0):
    frame = women(200, sample) + months
    dates = {f"DOBCMC{suffix}": frame["born"], f"INTDATECMC{suffix}": frame["interviewed"]}
    dates |= {f"KIDDOBCMC{suffix}_{at:02}": each for at, each in enumerate(newest_first(frame), 1)}
    return pd.DataFrame({"SAMPLE": sample, "PERWEIGHT": 1, "CHEB": parity_of(frame)} | dates)


@pytest.mark.parametrize(("suffix", "ahead"), [("_ET", ETHIOPIA), ("_NP", NEPAL), ("_AF", AFGHANISTAN)])
@pytest.mark.slow
def test_ipums_samples_in_their_own_calendars(suffix, ahead):
    own = as_ipums(1, suffix, ahead)
    assert_same_women(bt.read_histories(saved(own.fillna(9999))), women(200, 1))
    # IPUMS converts some dates of such a sample, and not the others.
    extract = pd.concat([own.join(as_ipums(1).filter(like="KID")), as_ipums(2)]).fillna(9999)
    assert_same_women(bt.read_histories(saved(extract)), pd.concat([women(200, 1), women(200, 2)]))
    for lacking in (f"DOBCMC{suffix}", suffix):
        with pytest.raises(bt.InputError, match="'s calendar"):
            bt.read_histories(saved(extract.drop(columns=list(extract.filter(regex=lacking)))))


@pytest.mark.parametrize("stored_times", [1, 100])
def test_ipums_all_women_factors_are_scaled_by_sample(stored_times):
    factor = np.resize([120, 1.3, 1], 200)
    frame = bt.read_histories(saved(as_ipums(1).assign(AWFACTT=factor * stored_times))).frame
    np.testing.assert_allclose(frame["all_women_factor"], factor)
    assert frame["ever_married_only"].eq(1).all()


def test_weights_within_tells_surveys_apart_too(write):
    recipe = write(
        "recipe.yaml",
        "files: {data: women.csv}\nweights_within: wave\nwomen: {file: data, key: case}\ndrop_impossible: true\n"
        "columns: {born: dob, interviewed: seen, birth_1: child, weight: w, wave: {from: round, add: 2000}}",
    )
    write("women.csv", "case,round,dob,seen,child,w\n1,1,601,1000,,2\n2,1,650,1000,,6\n1,2,700,1100,,5\n1,3,9,1,,1\n")
    histories = bt.read_survey(recipe)
    assert histories.frame[["source_survey", "weight"]].to_numpy().tolist() == [
        ["2001", 0.5],
        ["2001", 1.5],
        ["2002", 1],
    ]
    assert sum(histories.left_out.values()) == 1
    assert bt.read_survey(recipe, keep_weights=True).frame["weight"].tolist() == [2, 6, 5]
    with pytest.raises(bt.InputError, match="were scaled as it was read"):
        bt.fertility_rates(histories, keep_weights=True)
