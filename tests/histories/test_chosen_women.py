"""Chosen women are a domain of the whole design, wherever they go next."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
import yaml

import birthtiming as bt
from birthtiming.histories.validation.validate import to_histories
from birthtiming.study.parts import sample
from birthtiming.workflow.jobs.read_survey import read_raw_survey
from birthtiming.workflow.jobs.study import gather_study, load_study
from birthtiming.workflow.plan.tasks import Plan
from support.made_up import as_dhs, parity_of, save, says, with_design, women

NUMBERS = ["estimate", "std_error", "low", "high"]


def assert_same_numbers(one, other):
    np.testing.assert_allclose(one[NUMBERS].to_numpy(float), other[NUMBERS].to_numpy(float), rtol=1e-9)


def make_survey(size, seed):
    """The rich are in few PSUs, whose weights are not the others'. Some women have an undated birth."""
    frame = with_design(women(size, seed))
    undated = (frame.index % 50 == 7) & frame["birth_1"].notna()
    return frame.assign(rich=(frame["psu"] % 7 > 3 + seed).astype(int), parity=parity_of(frame) + undated)


@pytest.fixture(scope="module")
def pair():
    return [to_histories(make_survey(600, 0)), to_histories(make_survey(500, 1))]


@pytest.fixture(scope="module")
def wives():
    frame = with_design(women(600)).assign(urban=lambda f: f.index % 2, school=lambda f: f.index % 3)
    frame = frame.assign(tall=frame.index % 5 > 1, married=frame["born"] + 170, all_women_factor=1.5)
    own = {"all_women_factor_urban": 1.2 + frame["urban"], "all_women_factor_school": 1.1 + frame["school"]}
    return to_histories(frame.assign(**own))


def test_the_error_is_that_of_a_subset_in_r(real_file):
    """survey 4.1.1: svymean(~v201, subset(design, ...)). Dropping the other rows first gives an error of .2181781."""
    dhs = bt.read_histories(real_file("dhs/zzir_wider.dta"), where="v190 == 'richest' & v106 >= 2 & 25 <= v012 < 30")
    row = bt.fertility_indicators(dhs).table.set_index(["measure", "group"]).loc["children_ever_born", "25-29"]
    assert (row["women"], round(row["estimate"], 10), round(row["std_error"], 10)) == (141, 1.1515300352, 0.2170697575)


@pytest.mark.parametrize("options", [{}, {"as_of": "2010-06"}, {"keep_weights": True}])
@pytest.mark.parametrize("count", [1, 2])
def test_chosen_women_give_the_numbers_of_their_group(pair, count, options):
    chosen = bt.fertility_rates([each.where("rich") for each in pair[:count]], **options)
    assert_same_numbers(chosen.table, bt.fertility_rates(pair[:count], by="rich", **options).parts[1].table)
    assert chosen.n + sum(chosen.left_out.values()) == sum(map(len, pair[:count]))
    assert says(chosen.notes(), "women chosen", "of 600, where rich")


def test_they_stay_a_domain_when_saved_and_pooled(pair, tmp_path):
    paths = [tmp_path / "one.csv", tmp_path / "other.csv"]
    for survey, path in zip(pair, paths, strict=True):
        bt.write_table(survey.where(survey.frame["rich"] == 1).frame, path)
    saved = bt.fertility_rates(list(map(bt.read_histories, paths)))
    assert_same_numbers(saved.table, bt.fertility_rates(pair, by="rich").parts[1].table)


def test_two_subsets_of_one_sample_are_not_pooled_as_two_surveys(pair):
    with pytest.raises(bt.InputError, match="share its design"):
        bt.fertility_rates([pair[0].where("rich"), pair[0].where("not rich")])


def test_the_classes_of_a_cut_keep_their_order_and_the_first_is_the_reference(pair):
    classed = [each.assign(size="cut(psu, 5, 12)") for each in pair]
    assert list(bt.fertility_rates(classed, by="size").parts) == ["under 5", "5-11", "12+"]
    terms = bt.fit_coale_mcneil(classed, mean="size").table["term"]
    assert [term for term in terms if "size" in term] == ["size[T.5-11]", "size[T.12+]"]


def test_raw_columns_are_read_when_a_later_step_names_them(tmp_path):
    raw = as_dhs(women(400))
    save(raw, tmp_path / "dhs.csv")
    chosen = bt.read_histories(tmp_path / "dhs.csv").assign(poor="v190 < 3").where("poor").where("v025 == 1")
    fit = bt.fertility_rates(pickle.loads(pickle.dumps(chosen)), by="v024")
    sizes = raw.query("v190 < 3 and v025 == 1")["v024"].value_counts().to_dict()
    assert {region: part.n for region, part in fit.parts.items()} == sizes


@pytest.mark.parametrize(
    ("condition", "rates", "intervals"),
    [
        ("interview_age < 35", "partial: it lacks ages 35-49", "ok"),
        ("parity > 0 and psu > 3", "only mothers", "ok"),
        ("parity < 3", "chosen by their own births", "chosen by their own births"),
        ("v212 < 20", "chosen by their own births", "chosen by their own births"),
        ("not 27 <= interview_age < 30 and psu > 3", "skips some ages", "skips some ages"),
        ("few", "chosen by their own births", "chosen by their own births"),
    ],
)
def test_a_choice_that_biases_a_measure_flags_it(condition, rates, intervals):
    frame = with_design(women()).assign(v212=lambda f: (f["birth_1"] - f["born"]) // 12)
    chosen = to_histories(frame).assign(few="missing(birth_3)").where(condition)
    assert rates in bt.fertility_rates(chosen).table.set_index("measure").loc["tfr", "status"]
    assert intervals in bt.fit_life_table(chosen, order=2).status


@pytest.mark.parametrize(
    ("condition", "by", "factor"),
    [
        ("urban == 1", None, "all_women_factor_urban"),
        ("interview_age < 40", None, "all_women_factor"),
        ("school >= 1 and born_year > 1970", "school", "all_women_factor_school"),
        ("interview_age < 40", "educated", "all_women_factor_school"),
        ("urban == 0", "older", "all_women_factor_urban"),
        ("educated", None, "all_women_factor_school"),
    ],
)
def test_an_ever_married_subset_finds_its_own_factor(wives, condition, by, factor):
    defined = wives.assign(educated="school >= 1", older="interview_age >= 30")
    found = bt.fertility_rates(defined.where(condition), by=by).table
    frame = defined.frame.assign(
        interview_age=lambda f: (1380 - f["born"]) // 12, born_year=lambda f: 1900 + (f["born"] - 1) // 12
    )
    frame = frame[frame.eval(condition).astype(bool)]
    bare = frame.drop(columns=frame.filter(like="all_women_factor").columns).assign(all_women_factor=frame[factor])
    groups = [group for _, group in bare.groupby(by)] if by else [bare]
    expected = pd.concat(bt.fertility_rates(group).table for group in groups)
    np.testing.assert_allclose(found["estimate"], expected["estimate"])


@pytest.mark.parametrize(
    ("condition", "by"),
    [
        ("tall", None),
        ("married > 0", None),
        ("urban and school == 1", None),
        ("urban", "school"),
        ("interview_age < 40", "both"),
        (np.arange(600) % 2 == 1, None),
    ],
)
def test_an_ever_married_subset_with_no_factor_is_refused(wives, condition, by):
    chosen = wives.assign(both="urban and school == 1").where(condition)
    for each in (chosen, chosen.frame):
        with pytest.raises(bt.InputError, match="needs all women or an all-women factor"):
            bt.fertility_rates(each, by=by)


def test_a_replaced_column_loses_its_factor(wives):
    with pytest.raises(bt.InputError, match="Groups of urban need"):
        bt.fertility_rates(wives.assign(urban="tall"), by="urban")


@pytest.mark.slow
def test_a_study_says_whom_it_is_about_and_its_file_gives_the_commands_numbers(command, pair, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for survey, name in zip(pair, ("one.csv", "other.csv"), strict=True):
        bt.write_table(survey.frame, name)
    options = ["--define", "size = cut(psu, 20)", "--where", "rich", "--where", "psu > 5", "--by", "size"]
    assert command("init", ".", "one.csv", "other.csv", *options)[0] == 0
    assert yaml.safe_load((tmp_path / "config/config.yaml").read_text())["own_surveys"]["one"]["where"] == [
        "rich",
        "psu > 5",
    ]
    plan, names = Plan({}), ["one", "other"]
    for name in names:
        read_raw_survey(plan.make_read_task(name), [f"{name}.csv"], f"{name}.out", f"{name}.json")
    tables, notes = ([f"{name}.{ending}" for name in names] for ending in ("out", "json"))
    gather_study(plan.study.make_gather_task(), tables, notes, "women.csv", "about.json")
    study = load_study(plan.study.make_part_task("sample"), "women.csv", "about.json", 1)
    findings = sample.write(study).section.findings
    assert findings[0] == "This report is about the women for whom (rich) and (psu > 5)."
    assert says(findings, "weights then have a mean of one") and plan.study.title.endswith(
        "(where (rich) and (psu > 5))"
    )
    ours = bt.fertility_rates(study.women, by="size").table
    assert_same_numbers(ours, pd.read_csv(io.StringIO(command("rates", "one.csv", "other.csv", *options)[1])))
    quoted = pd.read_csv(io.StringIO(command("rates", "women.csv", "--by", "size")[1]))
    assert_same_numbers(ours.sort_values("size", kind="stable"), quoted)
