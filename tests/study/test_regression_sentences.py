"""Each sentence of the report's two regressions, on simulated women whose truth is known, in each direction."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.storage import to_csv
from birthtiming.study.outline import REGRESSIONS, WOMEN_FILE
from support import known_truth as truth
from support.chapters import chapter, sentences, study_of
from support.known_truth import by_parity, by_period
from support.made_up import INTERVIEW, births_of
from support.replicate_designs import jk1, with_replicates
from support.study_sentences import assert_near, read, two_groups

# Each month's birth is independent in `by_period`, so its level multiplies the hazards and the rates alike.
both_parts = pytest.mark.parametrize("part", REGRESSIONS)
RATIO = "# (# to #)"


def at_level(size, seed, times, **more):
    return by_period(size, seed, lambda month: times, **more)


@pytest.fixture(scope="module")
def halves():
    return by_parity(1500, 1).assign(g=np.resize(["a", "b"], 1500))


@pytest.mark.parametrize(("times", "verdict"), [(0.7, "They differ"), (1, "Chance could"), (1.4, "They differ")])
def test_the_ratio_of_two_groups(times, verdict):
    study = study_of(two_groups(at_level(1500, 1, 1), at_level(1200, 2, times)), "g")
    for part in REGRESSIONS:
        written = chapter(part, study)
        assert_near(read(written, f"by g, as a multiple of that for one: {RATIO} for other. {verdict}"), times)
        read(written, "A ratio describes a difference, which need not be an effect.")
        assert "Within the same" not in written.section.groups[0]


@pytest.mark.slow
@both_parts
def test_a_difference_that_another_column_explains_vanishes_when_adjusted(part):
    poor, rich = at_level(2500, 3, 1.2), at_level(2000, 4, 0.6)
    frame = pd.concat(
        [
            poor.assign(g="poor", town=np.resize([0, 0, 0, 0, 1], 2500)),
            rich.assign(g="rich", town=np.resize([0, 1, 1, 1], 2000)),
        ]
    )
    written = chapter(part, study_of(frame, "town", "g"))
    said = read(written, f"for not town: {RATIO} for town. They differ * groups of g: {RATIO} for town. Chance could")
    assert said[2] < 0.9
    assert_near(said[3:], 1)
    assert_near(read(written, f"for poor: * Within the same groups of town: {RATIO} for rich. They differ"), 0.5)
    assert_near(read(written, f"Within the same groups of town and g, the ratio is {RATIO}."), 1)


@pytest.mark.slow
@both_parts
def test_a_change_between_rounds_does_not_pass_for_a_difference_between_groups(part):
    early = at_level(2000, 5, 1.4, interviewed=INTERVIEW - 240).assign(g=np.resize([*"aaaab"], 2000))
    late = at_level(2000, 6, 0.7).assign(g=np.resize([*"aabbbb"], 2000))
    written = chapter(part, study_of({"early": early, "late": late}, "g"))
    assert_near(read(written, f"by g, as a multiple of that for a in the same survey: {RATIO} for b. Chance could"), 1)
    said = read(written, f"by survey, as a multiple of that for early: {RATIO} for late. * groups of g: {RATIO} for")
    assert_near(said[:3], 0.5)
    assert_near(said[3:], 0.5)
    for survey in ("early", "late"):
        assert_near(read(written, f"In the survey '{survey}', six to ten years * was # times (# to #)"), 1)


@pytest.mark.slow
@both_parts
def test_surveys_of_other_ages_are_alike_and_a_column_of_one_is_compared_within_it(part):
    young = by_period(2500, 7, ages=(15, 30)).assign(g=np.resize(["a", "b"], 2500))
    written = chapter(part, study_of({"young": young, "whole": by_period(2500, 8)}, "g"))
    assert_near(read(written, f"by survey, as a multiple of that for young: {RATIO} for whole. Chance could"), 1)
    assert_near(read(written, f"for a in the same survey: {RATIO} for b."), 1)
    read(written, "by survey, within the same groups of g: Some surveys lack those columns.")
    if part == "interval_regression":
        read(written, "They count only the ages that every survey saw")


@pytest.mark.parametrize(
    ("yearly", "verdict"),
    [
        (0.94, "That is a fall (*), unless recent births"),
        (1, "Chance could explain the change"),
        (1.06, "That is a rise"),
    ],
)
def test_the_trend_of_a_study_with_no_groups(yearly, verdict):
    study = study_of(by_period(2500, 9, lambda month: yearly ** np.clip((month - INTERVIEW) / 12, -10, 0)))
    for part in REGRESSIONS:
        written = chapter(part, study)
        said = read(written, f"was # times (# to #) that of the last five years, at ages up to 34. {verdict}")
        assert_near(said, yearly**-5)
        assert any(each.table.chart for each in written.exhibits) and not written.section.lacking


@pytest.mark.slow
@pytest.mark.parametrize(("fifth", "sixth", "change"), [(0.3, 1.7, "fall"), (1.7, 0.3, "rise")])
def test_births_that_were_moved_make_no_fall_or_rise(fifth, sixth, change):
    def level(month):
        year = (INTERVIEW - 1 - month) // 12 + 1
        return np.select([year == 5, year == 6], [fifth, sixth], 1)

    study = study_of(by_period(3000, 10, level))
    read(chapter("sample", study), "so births may have been moved.")
    for part in REGRESSIONS:
        written = chapter(part, study)
        read(written, f"The periods differ (*), but that need not be a {change}, since the report's check of dates")
        assert "That is a" not in " ".join(sentences(written))
    assert "A change may be false" in written.exhibits[0].table.note


def with_children(size, seed, after_death, after_girl):
    """Mothers whose second birth depends on the first child, who may die in its first month."""
    rng = np.random.default_rng(seed)
    first, died, girl = INTERVIEW - rng.integers(1, 120, size), rng.random(size) < 0.25, rng.random(size) < 0.5
    months = np.arange(1, 121)
    hazard = truth.later_hazard(months) * np.where(died[:, None] & (months > 9), after_death, 1)
    comes = rng.random(hazard.shape) < hazard * np.where(girl, after_girl, 1)[:, None]
    second = np.where(comes.any(axis=1), first + months[comes.argmax(axis=1)], np.inf)
    has_second = second < INTERVIEW
    return pd.DataFrame(
        {
            "born": first - rng.integers(12 * 20, 12 * 25, size),
            "interviewed": INTERVIEW,
            "birth_1": first,
            "birth_2": np.where(has_second, second, np.nan),
            "child_sex_1": np.where(girl, "female", "male"),
            "child_sex_2": np.where(has_second, "male", None),
            "child_died_1": np.where(died, 0, np.nan),
            "child_died_2": np.where(has_second & (rng.random(size) < 0.1), 0, np.nan),
        }
    )


@pytest.mark.slow
@pytest.mark.parametrize(("after_death", "after_girl"), [(1.6, 1), (1, 1.4), (0.6, 0.7)])
def test_the_child_before(after_death, after_girl):
    frame = with_children(2500, 11, after_death, after_girl)
    frame.loc[frame.index[frame["birth_1"] < INTERVIEW - 100][:20], "child_died_1"] = 7  # Not only 0, as in a code.
    written = chapter("interval_regression", study_of(frame))
    for pattern, times in (
        ("After a child's death, the hazard is # times (# to #) that while it lives", after_death),
        ("After a girl, the hazard is # times (# to #) that after a boy", after_girl),
    ):
        verdict = "a difference that chance could explain" if times == 1 else "too large a difference for chance"
        assert_near(read(written, f"{pattern}: {verdict}"), times)


def test_children_that_cannot_be_compared_get_a_reason(halves):
    born = births_of(halves)
    sexes = {name.replace("birth", "child_sex"): np.where(born[name].notna(), "male", None) for name in born}
    deaths = {name.replace("birth", "child_died"): born[name] * 0 for name in born}
    written = chapter("interval_regression", study_of(halves.assign(**sexes, **deaths)))
    read(written, "The next birth after a child's death: * hold only 0 and 1")
    read(written, "The next birth after a girl: * takes one value")
    read(written, "Six to ten years before the interview")


@pytest.mark.slow
@both_parts
def test_a_flagged_ratio_is_marked_in_the_table_and_is_in_no_sentence(part, halves):
    frame = halves.assign(g=halves["g"].mask(halves.index < 40, "few"))
    frame.loc[frame.index[frame["parity"] == 0][-3:], "g"] = "childless"
    written = chapter(part, study_of(frame, "g"))
    (said,) = written.section.groups
    read(written, f": {RATIO} for *. The rest are left out. *For few, too few births")
    assert "for few" not in said and "for childless" not in said and "For childless" in said and "[T." not in said
    cells = next(each for each in written.exhibits if each.name == "ratios_1").table.cells
    assert cells.set_index("women")["mark"]["few"]


@pytest.mark.slow
@both_parts
def test_columns_that_a_regression_cannot_take_leave_the_others_their_ratios(part, halves):
    young = INTERVIEW - halves["born"] < 12 * 30
    frame = halves.assign(young=young.astype(int), period=np.resize([1, 2, 3], 1500), same=halves["g"])
    written = chapter(part, study_of(frame, "young", "period", "g", "same"))
    read(written, "by young: Its groups are classes of age or cohort")
    read(written, "by period: The survey has a column 'period'")
    read(written, "by g, within the same groups of same: * is collinear")
    assert_near(read(written, f"by g, as a multiple of that for a: {RATIO} for b."), 1)


@pytest.mark.slow
@both_parts
def test_dates_in_whole_years_give_a_reason_and_no_ratio(part, halves):
    (line,) = sentences(chapter(part, study_of(halves.assign(whole_years=1), "g")))
    assert "whole years of age only" in line
    born = births_of(halves)
    in_january = (born - (born - 1) % 12).mask(lambda months: months.diff(axis=1) == 0, born)
    written = chapter(part, study_of(halves.assign(**in_january), "g"))
    read(written, "by g, cannot be compared. For b, *months of")
    read(written, "A trend in *months of")


@pytest.mark.slow
@pytest.mark.parametrize(("dated", "births", "option"), [(2, "second", "2"), (3, "second and third", "2 3")])
def test_a_history_of_the_first_births_gives_those_orders(dated, births, option, halves, command, write, monkeypatch):
    study = study_of(halves.drop(columns=births_of(halves).columns[dated:]), "g", max_age=39)
    written = chapter("interval_regression", study)
    read(written, f"Its ratios are of {births} births in the five years * They count only the ages up to 39.")
    table = next(each for each in written.exhibits if each.name == "ratios_1")
    assert f"--order {option} --max-age 39" in table.commands[0]
    monkeypatch.chdir(write(WOMEN_FILE, to_csv(study.women.frame)).parents[2])
    printed = pd.read_csv(io.StringIO(command(*shlex.split(table.commands[0])[1:])[1]))
    assert printed["ratio"][0] == pytest.approx(table.table.cells["ours"].item())


@pytest.mark.slow
def test_a_survey_of_last_births_has_only_the_last_year_and_may_miss_some_of_its_births():
    frame = two_groups(at_level(3000, 5, 1), at_level(2500, 6, 0.6))
    born = births_of(frame)
    written = chapter(
        "rate_regression", study_of(frame.drop(columns=born.columns).assign(birth_last=born.max(axis=1)), "g")
    )
    read(written, "The ratios between groups are of all births in the year before the interview.")
    read(written, "cannot be compared. For other, the rates are too low")


def test_an_ever_married_sample_compares_the_rates_of_a_column_that_has_its_factor(halves):
    wives = halves.assign(h=np.resize([1, 2, 3], 1500), ever_married_only=1, all_women_factor=1.5)
    wives["all_women_factor_g"] = np.where(wives["g"] == "a", 1.0, 2.0)
    written = chapter("rate_regression", study_of(wives, "g", "h"))
    assert_near(read(written, f"by g, as a multiple of that for a: {RATIO} for b."), 0.5)
    read(written, "by h: The survey sampled ever-married women, and has no all-women factor by h.")


@pytest.mark.slow
@both_parts
def test_replicate_weights_give_the_errors(part, halves, tmp_path):
    with_replicates(halves.assign(weight=1), jk1(np.arange(1500) // 50)).to_csv(path := tmp_path / "w.csv", index=False)
    written = chapter(part, study_of(bt.read_histories(path, replicates="repwt*", replicate_type="jk1"), "g"))
    assert_near(read(written, f"for a: {RATIO} for b."), 1)
    assert all("replicate" in fit.variance_method for fit in written.fits.values()) and not written.section.lacking
