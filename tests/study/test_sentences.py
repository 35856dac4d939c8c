"""Each sentence that a study can write, on simulated women whose truth is known, in each direction that it can take."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import simulated
from support import known_truth as truth
from support.chapters import chapter, sentences, study_of
from support.known_truth import MONTHS_OF_AGE, by_parity, by_period, share_with_birth
from support.made_up import INTERVIEW, births_of
from support.study_sentences import assert_near, read, two_groups


def lately(times):
    return lambda month: np.where(month >= INTERVIEW - 60, times, 1)


@pytest.mark.parametrize(
    ("times", "verdict"), [(1.4, "a rise"), (0.7, "a fall"), (1, "a change that chance could explain")]
)
def test_level_and_trend(times, verdict):
    written = chapter("level", study_of(by_period(3000, 1, lately(times))))
    level = read(written, "In the three years before the interview, total fertility was # births a woman (# to #).")
    assert_near(level, times * truth.total_fertility())
    trend = "at ages 15 to 34 came to # births a woman in the five years before the interview, and to # in the five"
    said = read(written, f"{trend} before those: {verdict}")
    np.testing.assert_allclose(said, np.array([times, 1]) * truth.total_fertility(34), rtol=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("yearly", [0.96, 1, 1.04])
def test_poisson_qs_gives_each_year_its_own_level(yearly):
    written = chapter("level", study_of(by_period(4000, 2, lambda month: yearly ** ((month - INTERVIEW) / 12))))
    said = read(written, "puts total fertility at # (# to #) in # and # (# to #) in #; a drift")
    assert said[3] < said[7] == 2014
    for *level, year in (said[:4], said[4:]):
        assert_near(level, truth.total_fertility() * yearly ** (year - 2015))


@pytest.mark.parametrize(("ages", "max_age", "last"), [((15, 50), None, 49), ((15, 30), None, 29), ((15, 50), 29, 29)])
def test_the_mean_ages(ages, max_age, last):
    written = chapter("level", study_of(by_period(3000, 1, ages=ages), max_age=max_age))
    limit, gap = " up to age 29" * bool(max_age), " The survey lacks ages 30-49." * (ages[1] == 30)
    said = read(
        written,
        f"rates{limit}, the mean age at childbearing was # (# to #), and that at first birth was # (# to #).{gap}",
    )
    rates = truth.monthly_rate(MONTHS_OF_AGE)
    counted = np.isin(MONTHS_OF_AGE // 12, range(15, last + 1))
    for at, births in ((0, rates), (3, rates * np.cumprod(1 - rates) / (1 - rates))):
        assert_near(said[at : at + 3], np.average(MONTHS_OF_AGE // 60 * 5 + 2.5, weights=births * counted))


def test_the_share_who_were_mothers_before_18():
    frame = by_parity(1200, 12)
    young = frame[((INTERVIEW - frame["born"]) // 12).between(20, 24)]
    said = read(chapter("first_births", study_of(frame)), "Of those aged 20-24, #% (*) were mothers before age 18.")
    assert said == [round(100 * (young["birth_1"] - young["born"] < 12 * 18).mean())]
    older = chapter("first_births", study_of(frame[frame["born"] < INTERVIEW - 12 * 26]))
    read(older, "The share who were mothers before age 18: ")


def test_each_survey_has_its_own_level_and_trend():
    """Fertility was twice as high at the first, and rose before the second."""
    surveys = {"early": by_period(2500, 3, lambda month: 2, INTERVIEW - 240), "late": by_period(2500, 4, lately(1.3))}
    written = chapter("level", study_of(surveys))
    for name, times, verdict in (("early", 2, "chance could explain"), ("late", 1.3, "a rise")):
        level = read(written, f"In the survey '{name}', in the three years * was # births a woman (# to #).")
        assert_near(level, times * truth.total_fertility())
        read(written, f"In the survey '{name}', fertility at ages 15 to 34 came to *{verdict}")
    assert all(each.startswith("In the survey") for each in written.section.findings)
    early, late = read(
        written, "Total fertility in the three years *, by survey: # for early and # for late. They differ"
    )
    assert early / late == pytest.approx(2 / 1.3, rel=0.1)


@pytest.mark.parametrize(("keep", "said"), [(False, "have a mean of one"), (True, "Their weights are kept as given.")])
def test_the_report_says_whether_weights_were_rescaled(keep, said):
    surveys = {"a": by_period(300, 3).assign(weight=5), "b": by_period(300, 4).assign(weight=2)}
    written = chapter("sample", study_of(surveys, keep_weights=keep))
    read(written, said)
    groups = next(each for each in written.exhibits if each.name == "groups").table.cells
    assert groups["weighted_percent"][0] == pytest.approx(500 / 7 if keep else 50)


def test_one_file_of_two_surveys_is_worded_as_two():
    files = {"1": by_period(1500, 3), "2": by_period(1500, 4)}
    appended = pd.concat([each.assign(source_survey=name) for name, each in files.items()], ignore_index=True)
    assert sentences(chapter("sample", study_of(appended)))[:5] == sentences(chapter("sample", study_of(files)))[:5]


@pytest.mark.slow
@pytest.mark.parametrize("times", [0.7, 1, 1.4])
@pytest.mark.parametrize(
    ("size", "dated", "what", "last_age"),
    [
        (3000, 20, "Total fertility in the three years before the interview", 49),
        (700, 20, "Fertility at ages 15 to 34 in the three years before the interview", 34),
        (3000, 2, "Total fertility in 2014", 49),
    ],
)
def test_levels_of_groups(size, dated, what, last_age, times):
    """Small groups are compared at the younger ages, and partial histories through Poisson-QS."""
    frame = two_groups(by_period(3000, 5), by_period(size, 6, lambda month: times))
    later = births_of(frame).iloc[:, dated:]
    frame = frame.drop(columns=later.columns).assign(**({"birth_last": later.max(axis=1)} if later.size else {}))
    frame = (
        frame.drop(columns=["birth_2"]).assign(birth_last=frame.filter(like="birth_").max(axis=1))
        if later.size
        else frame
    )
    verdict = "Chance could explain" if times == 1 else "They differ"
    said = read(chapter("level", study_of(frame, "g")), f"{what}, by g: # for one and # for other. {verdict}")
    np.testing.assert_allclose(said, np.array([1, times]) * truth.total_fertility(last_age), rtol=0.15)


def test_a_survey_of_the_young_names_the_ages_that_it_lacks():
    frame = two_groups(*(by_period(1200, seed, ages=(15, 30)) for seed in (7, 9)))
    level, intervals = (chapter(part, study_of(frame, "g")) for part in ("level", "intervals"))
    read(level, "total fertility was * It lacks ages 30-49.")
    read(level, "Total fertility in *, by g: * Each lacks ages 30-49. Chance could explain")
    read(level, "Fertility at ages 15 to 19 came to * chance could explain")
    read(level, "A trend at older ages: the survey did not see them")
    read(intervals, "after the one before. The survey does not see ages 25-44 throughout the period.")
    assert not any("the share who go on" in each for each in sentences(intervals))


def test_a_small_survey_gives_the_younger_ages_of_ten_years():
    written = chapter("level", study_of(by_period(400, 9)))
    level = read(
        written, "In the ten years before the interview, fertility at ages 15 to 34 was # births a woman (# to #)"
    )
    assert_near(level, truth.total_fertility(34))
    read(written, "Total fertility in the three years before the interview: * woman-years")


def test_a_very_small_survey_gives_general_fertility():
    frame = by_period(150, 9)
    said = read(
        chapter("level", study_of(frame)), "In the five years * at ages 15-44 together, was # births a woman-year"
    )
    months = INTERVIEW - np.arange(1, 61)
    exposure = (months - frame[["born"]].to_numpy()) // 12
    births = births_of(frame).apply(lambda month: month.between(months[-1], months[0])).to_numpy().sum()
    assert said == pytest.approx([12 * births / ((exposure >= 15) & (exposure < 45)).sum()], abs=0.0005)


def test_total_fertility_is_left_out_for_its_true_reason():
    frame = by_period(6000, 9)
    born = births_of(frame)
    in_january = (born - (born - 1) % 12).mask(lambda months: months.diff(axis=1) == 0, born)
    said = sentences(chapter("level", study_of(frame.assign(**in_january))))
    assert any("filled in" in each for each in said) and not any("woman-years" in each for each in said)


def test_a_survey_of_last_births_has_a_table_of_the_last_year():
    frame = by_period(3000, 5)
    born = births_of(frame)
    written = chapter("level", study_of(frame.drop(columns=born.columns).assign(birth_last=born.max(axis=1))))
    rates = next(each for each in written.exhibits if each.name == "rates")
    total = rates.table.cells.query("measure == 'Total fertility'")["ours"].item()
    assert "in the year before" in rates.title and total == pytest.approx(truth.total_fertility(), rel=0.15)
    assert not any("Use Poisson-QS" in each for each in sentences(written))


def test_the_one_sound_group_is_quoted():
    written = chapter("level", study_of(two_groups(by_period(3000, 5), by_period(40, 6)), "g"))
    (level,) = read(written, "by g, cannot be compared. It is # for one. For other,")
    assert level == pytest.approx(truth.total_fertility(), rel=0.1)


def test_intervals_of_a_young_and_a_whole_survey_are_not_tested():
    surveys = {"young": by_period(1500, 7, ages=(15, 30)), "whole": by_period(1500, 8)}
    written = chapter("intervals", study_of(surveys))
    read(written, "within five years, by survey: * The groups cover different ages, so they are not tested.")
    read(written, "At least one of the surveys does not see ages")


def test_a_studys_max_age_is_said_and_reaches_the_commands():
    study = study_of(by_period(1500, 9), max_age=29)
    level, intervals = chapter("level", study), chapter("intervals", study)
    assert_near(read(level, "three years * ages 15 to 29 was # births a woman (# to #)"), truth.total_fertility(29))
    read(intervals, "Life tables and indicators count only the ages up to 29.")
    assert all("--max-age 29" in line for each in intervals.exhibits for line in each.commands)


@pytest.mark.slow
@pytest.mark.parametrize("holds", [True, False])
def test_whether_poisson_qs_fits(holds, rng):
    frame = (
        simulated.with_poisson_births(simulated.simple_sample(4000, rng, (15, 50)), rng, None)
        if holds
        else by_parity(4000, 1)
    )
    written, verdict = chapter("level", study_of(frame)), "finds nothing against" if holds else "rejects"
    read(written, f"A test {verdict} the hypothesis that births by age and period follow")
    read(written, f"A test {verdict} the hypothesis that family sizes are Poisson")


def median_age(level):
    return MONTHS_OF_AGE[np.searchsorted(share_with_birth(level * truth.first_hazard(MONTHS_OF_AGE)), 0.5)] / 12


@pytest.mark.slow
@pytest.mark.parametrize("times", [0.6, 1, 1.6])
def test_first_births_and_intervals_of_groups(times):
    study = study_of(two_groups(by_parity(2500, 10), by_parity(2500, 11, level=times)), "g")
    verdict = "Chance could explain" if times == 1 else "They differ"
    first = chapter("first_births", study)
    said = read(first, f"The median age, by g: # for one and # for other. {verdict}")
    np.testing.assert_allclose(said, [median_age(1), median_age(times)], atol=0.4)
    said = read(chapter("intervals", study), f"within five years, by g: #% for one and #% for other. {verdict}")
    true = [100 * share_with_birth(each * truth.later_hazard(np.arange(61)))[-1] for each in (1, times)]
    np.testing.assert_allclose(said, true, atol=4)


def test_first_births_and_intervals_of_all_the_women():
    frame = by_parity(3000, 12)
    study, second = study_of(frame), share_with_birth(truth.later_hazard(np.arange(121)))
    assert_near(
        read(chapter("first_births", study), "Half of the women have a first birth by age # (# to #)."), median_age(1)
    )
    written = chapter("intervals", study)
    said = read(written, "After a first birth, #% (#% to #%) have a second * within # months (# to #).")
    assert_near(said[:3], 100 * second[60])
    assert_near(said[3:], np.searchsorted(second, 0.5))
    gaps = births_of(frame).diff(axis=1).where(births_of(frame) > INTERVIEW - 60).stack().dropna()
    assert read(written, "came a median of # months")[0] == pytest.approx(gaps.median() + 0.5, abs=0.55)
    said = read(written, "from the birth before is #% to a second, #% to a third and #% to a fourth.")
    np.testing.assert_allclose(said, 100 * second[120], atol=5)
    read(written, "These measures assume no model")


def first_births(rng, size=3000, later=0):
    """Of Coale and McNeil's own schedule, moved by so many years."""
    frame = simulated.with_first_births(simulated.simple_sample(size, rng, (35, 50)), rng, effect=0)
    return frame.assign(born=frame["born"] - 12 * later)


def test_the_schedule_where_it_holds(rng):
    written = chapter("first_births", study_of(first_births(rng)))
    said = read(written, "has a mean age of # (# to #) and a standard deviation of # years (# to #).")
    assert_near(said[:3], simulated.FIRST_BIRTHS["mean"])
    assert_near(said[3:], simulated.FIRST_BIRTHS["sd"])
    assert_near(read(written, "It projects that #% (#% to #%) ever"), 100 * simulated.FIRST_BIRTHS["proportion"])
    read(written, "finds nothing against the hypothesis that first births by age follow")
    read(written, "finds nothing against the hypothesis that women of all cohorts share")


def test_the_schedule_where_older_cohorts_were_later(rng):
    written = chapter("first_births", study_of(pd.concat([first_births(rng), first_births(rng, later=10)])))
    read(written, "rejects the hypothesis that first births by age follow")
    read(written, "rejects the hypothesis that women of all cohorts share")


@pytest.mark.parametrize("later", [-2, 0, 2])
def test_the_schedules_of_groups(later):
    rng = np.random.default_rng(1)
    written = chapter(
        "first_births", study_of(two_groups(first_births(rng, 1500), first_births(rng, 1500, later)), "g")
    )
    said = read(written, f"mean age, by g: # for one and # for other. {'They differ' if later else 'Chance could'}")
    np.testing.assert_allclose(said, simulated.FIRST_BIRTHS["mean"] + np.array([0, later]), atol=0.45)


def test_a_share_of_mothers_that_may_be_everyone(rng):
    frame = first_births(rng, 300)
    frame = pd.concat([frame.dropna(subset="birth_1"), frame[frame["birth_1"].isna()].head(2)]).assign(mothers_only=0)
    assert 90 < read(chapter("first_births", study_of(frame)), "It projects that at least #% ever")[0] < 100


def test_a_share_of_mothers_that_would_be_rounded_to_everyone(rng):
    frame = first_births(rng, 6000)
    frame = pd.concat([frame.dropna(subset="birth_1"), frame[frame["birth_1"].isna()].head(20)]).assign(mothers_only=0)
    read(chapter("first_births", study_of(frame)), "It projects that nearly all ever become mothers.")


def test_the_schedule_of_mothers_alone(rng):
    written = chapter("first_births", study_of(first_births(rng).dropna(subset="birth_1")))
    assert_near(
        read(written, "the mothers of all cohorts together, has a mean age of # (# to #)"),
        simulated.FIRST_BIRTHS["mean"],
    )
    read(written, "It gives no share who ever become mothers, since")


@pytest.mark.slow
@pytest.mark.parametrize("times", [0.75, 1, 1.3])
def test_the_birth_process(times):
    one, other = (
        by_parity(size, size, level, cohort=times, lag=1 / times) for size, level in ((3000, 1), (2000, times))
    )
    written = chapter("birth_process", study_of(two_groups(one, other), "g"))
    age, months = read(written, "peaks for the first near age # and for the second about # months after the first,")
    assert abs(age - 24) <= 2 and abs(months - 30) <= 5
    assert_near(read(written, "ten years later multiplies the hazard of a first conception by # (# to #)."), times)
    assert_near(read(written, "between the first and the second multiplies that of a third by # (# to #)."), 1 / times)
    verdict = "Chance could explain" if times == 1 else "They differ"
    pattern = (
        f"as a multiple of that for one: # (# to #) for other. That is among women born in the same year*{verdict}"
    )
    assert_near(read(written, pattern), times)
    read(written, "These ratios cover the women's whole lives, * need not agree with these.")


@pytest.mark.slow
@pytest.mark.parametrize("holds", [True, False])
def test_whether_the_birth_process_fits(holds):
    """It does not where later births depend on age."""
    written = chapter("birth_process", study_of(by_parity(3000, 13) if holds else by_period(6000, 13)))
    read(written, f"A test {'finds nothing against' if holds else 'rejects'} the hypothesis that women reach each age")


@pytest.mark.slow
def test_a_hazard_ratio_says_what_it_holds_fixed():
    by_survey = chapter("birth_process", study_of({"a": by_parity(800, 14), "b": by_parity(800, 15)}))
    read(by_survey, "by survey, * born in the same year*So it is not the change in fertility between the surveys.")
    read(by_survey, "These figures are of the surveys pooled.")
    small = chapter("birth_process", study_of(two_groups(by_parity(90, 16, 0.7), by_parity(90, 17, 0.7)), "g"))
    read(small, "cannot support the full model, so this one stops at the")
    read(small, "as a multiple of * Nothing else is held fixed, not even the cohort.")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "reference"),
    [
        (["z", "z", "a", "m"], "z"),
        ([3, 3, 1, 2], "g 1"),
        ([3] * 8 + [1, 2, 2, 2], "g 3"),
        (["it's", "it's", "a"], "it's"),
    ],
)
def test_the_reference_is_the_first_code_or_else_the_largest_group(values, reference):
    frame = by_parity(1200, 18).assign(g=np.resize(values, 1200))
    read(chapter("birth_process", study_of(frame, "g")), f"as a multiple of that for {reference}:")


@pytest.mark.slow
def test_a_small_group_leaves_the_others_their_hazard_ratios():
    frame = two_groups(by_parity(1500, 19), by_parity(1400, 20, level=1.4))
    written = chapter("birth_process", study_of(frame.assign(g=frame["g"].mask(frame.index >= 2860, "few")), "g"))
    said = read(written, "for one: # (# to #) for other.*They differ*For few, too few conceptions in transition 1")
    assert_near(said, 1.4)


def test_the_sample_and_its_design():
    frame = by_period(600, 21).assign(g=np.resize(["a", "a", "b", None], 600))
    frame["interviewed"] += frame.index % 3
    written = chapter("sample", study_of(frame, "g"))
    start = f"The survey has 600 women aged 15 to #, with {frame['parity'].sum():,} births. They were interviewed from"
    assert read(written, f"{start} 2014-12 to 2015-02. It has no weights, strata or clusters") in ([49], [50])
    read(written, "Women, by g: a (300), b (150) and unknown (150).")
    design = frame.assign(weight=1 + frame.index % 2, stratum=frame.index % 4, psu=frame.index % 40)
    read(chapter("sample", study_of(design)), "allow for its weights, 4 strata and 40 clusters")


@pytest.mark.parametrize(
    ("kept", "verdict"), [((1, 0.5), "a sign of heaping"), ((0.5, 1), "a dip"), ((1, 1), "chance could")]
)
def test_heaping(rng, kept, verdict):
    """Women on the round values, and off them, are kept at these rates."""
    frame = by_period(5000, 22)
    frame = frame[["born", "interviewed", "birth_1", "birth_2"]]
    on_round = {
        "Ages that end in 0 or 5": (INTERVIEW - frame["born"]) // 12 % 5 == 0,
        "Intervals of just 2, 3 or 4 years": (frame["birth_2"] - frame["birth_1"]).isin([24, 36, 48]),
    }
    for values, on in on_round.items():
        thinned = frame[rng.random(len(frame)) < np.where(on, *kept)].assign(births_cut=0)
        said = read(chapter("sample", study_of(thinned)), f"{values} are # times (# to #) as common*{verdict}")
        assert_near(said, 5 * kept[0] / (kept[0] + 4 * kept[1]))


@pytest.mark.parametrize(("times", "side"), [(1.5, "above"), (0.5, "below"), (1, None)])
def test_the_sentence_on_displacement_of_births(times, side):
    frame = by_period(5000, 23, lambda month: np.where((INTERVIEW - 1 - month) // 12 == 5, times, 1))
    written = chapter("sample", study_of(frame))
    if side is None:
        read(written, "No single year's fertility stands out")
    else:
        said = read(written, f"Fertility in year 6 before the interview is #% {side} its neighbours'")
        assert said[0] == pytest.approx(50, abs=15)
