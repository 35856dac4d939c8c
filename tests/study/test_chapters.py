"""What a study's report says, on surveys that are large, small, lopsided and partial."""

import re

import pytest

import birthtiming as bt
from birthtiming.report.html.render import describe_chart
from birthtiming.report.tables.exhibit_files import exhibit_to_latex
from birthtiming.report.tables.exhibit_layout import lay_out_blocks
from support.chapters import chapter, chapters, sentences, study_of


@pytest.fixture(scope="module")
def dhs(real_file):
    return bt.read_survey("dhs", real_file("dhs/zzir_subset.dta"))


@pytest.fixture(scope="module")
def by_race(example):
    return chapters(study_of(example, "race"))


def plain(example):
    return example.frame.drop(columns=["weight", "stratum", "psu"])


def test_the_dhs_model_file_gives_its_known_total_fertility(dhs):
    """4.718102 is that of the R package DHS.rates."""
    section = chapter("level", study_of(dhs, "urban")).section
    assert "total fertility was 4.72 births a woman" in section.findings[0]
    assert re.fullmatch(
        r"Total fertility in .*, by urban: 5\.\d\d for rural and 3\.\d\d for urban\. They differ .*", section.groups[0]
    )


def test_each_part_has_a_figure_sentences_a_comparison_and_a_word_on_the_fit(by_race):
    for written in by_race.values():
        section = written.section
        assert any(each.table.chart for each in written.exhibits), section.name
        assert section.findings and section.groups and section.fit and not section.lacking, section
        assert 2 <= len(re.findall(r"\.(?: |$)", " ".join(section.findings))) <= 5


def without_later_dates(frame):
    return frame.drop(columns=[f"birth_{n}" for n in range(2, 7)] + ["dates_asked"], errors="ignore").assign(
        birth_last=frame.filter(regex=r"birth_\d").max(axis=1).where(frame["parity"] > 1)
    )


HARD = {
    "150 women": lambda frame: frame.head(150),
    "12 women": lambda frame: frame.head(12),
    "teenagers": lambda frame: frame[frame["interviewed"] - frame["born"] < 240],
    "nobody with a birth": lambda frame: frame[frame["parity"] == 0],
    "mothers alone": lambda frame: frame[frame["parity"] > 0].head(400),
    "wives with no factor": lambda frame: frame[frame["married"].notna()].head(400).assign(ever_married_only=1),
    "a group of three": lambda frame: frame.head(400).assign(race=["few"] * 3 + ["many"] * 397),
    "one cluster": lambda frame: frame.head(300).assign(psu=1),
    "the first and last births dated": lambda frame: without_later_dates(frame.head(600)),
}


@pytest.mark.parametrize("name", HARD)
def test_a_difficult_survey_gives_no_empty_part_or_broken_sentence(example, name):
    for written in chapters(study_of(HARD[name](plain(example)), "race")).values():
        section, said = written.section, " ".join(sentences(written))
        assert section.findings or section.lacking, section
        assert not re.search(r"\b(nan|inf|None)\b| -\d| \.|\.\.|\(\)", said), said
        for exhibit in written.exhibits:
            assert (
                describe_chart(exhibit.table)
                if exhibit.table.chart
                else list(lay_out_blocks(exhibit.table)) and exhibit_to_latex(exhibit, exhibit.table)
            )


def test_no_sentence_gives_a_number_from_a_biased_sample(example):
    written = chapters(study_of(HARD["mothers alone"](plain(example)), "race"))
    assert written["level"].section.findings == written["birth_process"].section.findings == []
    assert "only mothers" in written["level"].section.lacking[0]
    assert "fitted to the mothers" in written["first_births"].section.findings[0]


def test_what_an_ever_married_sample_cannot_support_takes_one_line(example):
    written = chapter("birth_process", study_of(HARD["wives with no factor"](plain(example)), "race"))
    (line,) = sentences(written)
    assert line.startswith("The birth process: The survey sampled ever-married women") and written.exhibits == []


def test_surveys_are_shown_apart_in_their_order_and_totals_over_other_ages_are_not_tested(dhs, nsfg):
    study = study_of({"zz": dhs, "us": nsfg("2002")})
    (compared,) = chapter("level", study).section.groups
    assert compared == (
        "Total fertility in the three years before the interview, by survey: 4.72 for zz and 2.18 for us "
        "(which lacks ages 45-49). The groups cover different ages, so they are not tested."
    )


@pytest.mark.slow
def test_groups_that_are_alike_are_seldom_said_to_differ(example, rng):
    frame, said = plain(example), []
    for _ in range(10):
        study = study_of(frame.assign(coin=rng.integers(2, size=len(frame))), "coin")
        said += chapter("first_births", study).section.groups
    assert len(said) == 20 and all("for not coin" in each for each in said)
    assert sum("They differ" in each for each in said) <= 4


def test_a_bootstrap_reaches_the_fits_and_their_commands(example):
    written = chapter("first_births", study_of(example, bootstrap=5, seed=3))
    assert {fit.variance_method for fit in written.fits.values()} == {"bootstrap"}
    assert all("--bootstrap 5 --seed 3" in line for each in written.exhibits for line in each.commands)


@pytest.mark.parametrize(
    ("column", "message"),
    [("simulated", "is 1 for every woman"), ("born_year", "at most 12 groups"), ("rase", "Did you mean 'race'")],
)
def test_a_column_that_makes_no_groups_is_refused(example, column, message):
    with pytest.raises(bt.InputError, match=message):
        study_of(example, column)


def test_a_group_with_no_fit_is_named(example):
    frame = plain(example)
    frame = frame.assign(race=frame["race"].mask((frame["parity"] == 0) & (frame.index < 40), "other"))
    (said,) = chapter("intervals", study_of(frame, "race")).section.groups
    assert "for black and" in said and said.endswith("For other, nothing could be fitted.")
