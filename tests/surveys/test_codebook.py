"""Where a file's label and its code point to different values, the label is followed or the file is refused."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support.made_up import as_dhs, save, says, women

WOMEN = women(60)
DHS = as_dhs(WOMEN)


def as_r_saves(frame, path, **columns):
    """Each column as a factor, whose levels are numbered from 1 in the order of the alphabet."""
    factors = {name: pd.Categorical(np.resize(labels, len(frame))) for name, labels in columns.items()}
    codes = {name: factor.codes + 1 for name, factor in factors.items()}
    labels = {name: dict(enumerate(factor.categories, 1)) for name, factor in factors.items()}
    return save(frame.assign(**codes), path, variable_value_labels=labels)


@pytest.fixture
def own(tmp_path, write):
    def read(rest, women="", **columns):
        as_r_saves(WOMEN, tmp_path / "women.dta", **columns)
        recipe = f"files: {{data: women.dta}}\nwomen: {{file: data, {women}}}\n"
        return bt.read_survey(
            write(
                "recipe.yaml", f"{recipe}columns:\n  born: born\n  interviewed: interviewed\n  birth_1: birth_1\n{rest}"
            )
        )

    return read


@pytest.mark.parametrize("labels", [("urban", "rural"), ("Urbain", "Rurale"), ("URBANO", "RURAL"), ("Urbana", "Rural")])
def test_residence_in_four_languages_as_codes_and_as_text(tmp_path, labels):
    path = as_r_saves(DHS, tmp_path / "women.dta", v025=labels)
    histories = bt.read_survey("dhs", path, covariates="v025")
    assert histories.frame[["urban", "v025"]][:2].to_numpy().tolist() == [[1, labels[0]], [0, labels[1]]]
    assert says(histories.warnings, "v025", "labels were followed")
    as_text = save(DHS.assign(v025=np.resize(labels, len(DHS))), tmp_path / "women.csv")
    assert bt.read_histories(as_text).frame["urban"][:2].tolist() == [1, 0]


def test_schooling_the_universe_and_numbers_that_were_made_factors(tmp_path):
    path = as_r_saves(
        DHS,
        tmp_path / "women.dta",
        v106=["No education", "Primary", "Secondary", "Higher", "Missing"],
        v020=["All woman sample"],
        v133=["0", "12", "3", "missing", "7"],
    )
    frame = bt.read_histories(path).frame[:5]
    assert frame["schooling"].fillna("?").tolist() == ["0_none", "1_primary", "2_secondary", "3_higher", "?"]
    assert frame["school_years"].fillna(-1).tolist() == [0, 12, 3, -1, 7]
    assert frame["ever_married_only"].isna().all()


@pytest.mark.parametrize("labels", [{1: "Urban", 2: "Rural"}, {1: "Stadt", 2: "Land"}, {1: "urban", 2: "countryside"}])
def test_labels_that_agree_or_are_unknown_change_nothing(tmp_path, labels):
    histories = bt.read_histories(save(DHS, tmp_path / "women.dta", variable_value_labels={"v025": labels}))
    assert histories.frame["urban"].tolist() == (DHS["v025"] == 1).tolist() and not histories.warnings


def test_an_unknown_label_of_a_renumbered_column_is_never_read_by_its_code(tmp_path):
    with pytest.raises(bt.InputError, match=r"v025.*cannot tell what 1, labelled 'countryside', stands for"):
        bt.read_histories(as_r_saves(DHS, tmp_path / "women.dta", v025=["urban", "countryside"]))
    histories = bt.read_histories(as_r_saves(DHS, tmp_path / "women.dta", v025=["urban", "rural", "camp"]))
    assert histories.frame["urban"][:3].fillna(-1).tolist() == [1, 0, -1] and says(
        histories.warnings, "'camp'", "empty"
    )


def test_a_recipes_own_names_are_labels_and_every_use_of_the_column_follows(own):
    frame = own(
        "  race: {from: x, codes: {1: white, 2: black, 3: other}}\n  first: {from: x, codes: {1: 1, 2: 0, 3: 0}}\n"
        "  named: {from: x, labels: true}\n  urban: {from: y, codes: {1: 1, 2: 0}}",
        x=["White", "Black", "Other"],
        y=["urban", "rural", "rural"],
    ).frame
    assert frame[["race", "first", "named", "urban"]][:3].to_numpy().tolist() == [
        ["white", 1, "White", 1],
        ["black", 0, "Black", 0],
        ["other", 0, "Other", 0],
    ]


def test_a_recipe_that_joins_groups_is_not_overruled_by_one_name(own):
    histories = own("  wealth: {from: x, codes: {1: poor, 2: middle, 3: middle}}", x=["destitute", "poor", "rich"])
    assert histories.frame["wealth"][:3].tolist() == ["poor", "middle", "middle"]
    assert says(histories.warnings, "labelled 'poor'", "another group")


@pytest.mark.parametrize(
    ("rule", "labels"),
    [("unless: {x: 1}", "labels: {x: {1: completed}}"), ("where: {x: {not: [1, completed]}}", "")],
)
def test_a_filter_follows_the_label(own, rule, labels):
    histories = own(labels, f"leave_out: [{{{rule}, reason: absent}}]", x=["Rempli", "Absente", "Refus"])
    assert histories.frame["born"].tolist() == WOMEN["born"][::3].tolist()


def test_missing_and_none_follow_the_label(own):
    histories = own(
        "  job: {from: x, codes: {1: farm, 2: shop}, missing: [9, refused], none: [3, never worked]}",
        x=["farm", "never worked", "refused", "shop"],
    )
    assert histories.frame["job"][:4].fillna("").tolist() == ["farm", "", "", "shop"]
    assert says(histories.warnings, "job is unknown for 15 of")


def test_one_text_in_two_unicode_forms_is_one_label(own, tmp_path):
    towns = ["San Jos\u00e9", "San Jose\u0301", "San\u00a0Jos\u00e9", "Cali"]
    coded = own("  town: {from: x, codes: {San Jos\u00e9: 1, Cali: 2}}", x=towns)
    assert coded.frame["town"][:4].tolist() == [1, 1, 1, 2]
    path = as_r_saves(women(400), tmp_path / "table.dta", town=towns)
    assert bt.read_histories(path).frame["town"][:4].tolist() == [*towns[:1] * 3, "Cali"]
    assert len(bt.fit_coale_mcneil(bt.read_histories(path), mean="town").estimates["mean"]) == 2
