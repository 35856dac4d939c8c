"""A fit's hypothesis tests: equality of groups, each term of a formula, and goodness of fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.histories.age_truncation import SampledAges
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.labels import avoid_clash
from birthtiming.inference.estimates.metadata import Metadata
from birthtiming.inference.hypothesis_tests import Test, bonferroni, decline_test
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.protocol import TestRow, load_postestimation
from birthtiming.models.base.subfits import Subfit

COLUMNS = ["test", "detail", "statistic", "df", "p_value", "p_uncorrected", "status"]
SIGNIFICANCE = 0.05
_FULL_FOLLOW_UP, _FOLLOW_UP_GAP = 40, 3  # In years of age.


@dataclass(frozen=True)
class Diagnostics:
    """The table of a fit's tests, and the advice that follows from them."""

    table: pd.DataFrame
    advice: list[str]  # For each test that rejects the model's fit, what to try.


def run_tests(parts: Sequence[Subfit]) -> Diagnostics:
    """Run every test of these subfits. The groups' columns come first, and are empty for tests between groups."""
    analysis, rows = load_postestimation(parts[0].fit.model), []
    advice: list[str] = []
    if parts[0].group:
        rows += [_to_row(row) for row in analysis.run_equality_tests(parts)]
    for part in parts:
        labels = {avoid_clash(name, COLUMNS): value for name, value in {**part.group, **part.within}.items()}
        of_its_fit = list(analysis.run_fit_tests(part.fit, part.histories))
        rows += [labels | _to_row(row) for row in (*_test_terms(part), *of_its_fit)]
        advice += _suggest_remedies(part, of_its_fit)
    labelled = list(dict.fromkeys(name for row in rows for name in row if name not in COLUMNS))
    groups = [name for name in parts[0].group if name not in COLUMNS]
    table = pd.DataFrame(rows, columns=[*dict.fromkeys([*groups, *labelled]), *COLUMNS], dtype=object)
    kinds = dict.fromkeys(COLUMNS[2:-1], float) | dict.fromkeys(["test", "detail", "status"], str)
    return Diagnostics(table.astype(kinds), list(dict.fromkeys(advice)))


def _suggest_remedies(part: Subfit, rows: Sequence[TestRow]) -> Iterator[str]:
    """Yield the model's remedy for each test that rejects it. One made at several ages has Bonferroni's correction."""
    assert part.fit.details is not None
    for test in dict.fromkeys(row.test for row in rows):
        p_values = [row.result.p_value for row in rows if row.test == test and not np.isnan(row.result.p_value)]
        if p_values and bonferroni(p_values) < SIGNIFICANCE and (remedy := part.fit.details.suggest_remedy(test)):
            yield f"the test '{test}' rejects the model{' of a group' if part.group else ''} at 5%. {remedy}"


def _to_row(row: TestRow) -> dict[str, float | str]:
    return {"test": row.test, "detail": row.detail} | row.result.to_row()


def _test_terms(part: Subfit) -> Iterator[TestRow]:
    """Yield a joint Wald test of each term's free coefficients, across all parameters or transitions."""
    fit = part.fit
    assert fit.details is not None
    terms = [None if at in fit.held else fit.details.find_formula_term(key) for at, key in enumerate(fit.keys)]
    for term in dict.fromkeys(filter(None, terms)):
        rows = np.flatnonzero([each == term for each in terms])
        yield TestRow("term", term, part.coefficients.take(rows).wald_test())


def compare_groups(groups: Sequence[Estimates]) -> Test:
    """Make the Wald test that these estimates are the same in every group. The groups must be of one survey."""
    if len(groups) < 2:
        return decline_test("only one group has these estimates")
    if len({frozenset(map(tuple, group.labels.to_numpy().tolist())) for group in groups}) > 1:
        return decline_test("the groups differ in their terms or categories")
    return Estimates.stack(dict(enumerate(groups)), "_group", same_survey=True).contrast("_group").wald_test()


def compare_reliable_rows(groups: Sequence[Estimates], rows: np.ndarray) -> Test:
    """Test equality as `compare_groups` does, on the reliable ones among these `rows` of groups with the same labels.

    Of several rows, it drops those in which a group has few births or no standard error. It also drops those in which
    the groups saw different ages, unless no other is left.
    """
    if len(rows) > 1:
        short = np.any([each.metadata.sparse | np.isnan(each.std_errors) for each in groups], axis=0)
        rows = rows[~short[rows]]
    if not len(rows):
        return decline_test("in each of these estimates, a group has too few births")
    by_row = (Metadata.concatenate([each.metadata.take(row) for each in groups]) for row in rows[:, None])
    alike = [not each.flag_unlike_ages() for each in by_row]
    rows = rows[alike] if any(alike) else rows
    return compare_groups([each.take(rows) for each in groups])


def flag_unequal_follow_up(groups: Sequence[Subfit]) -> list[Flag]:
    """Flag groups that were followed to different ages, where slight misspecification gives different coefficients."""
    oldest = [min(SampledAges.from_histories(part.histories).at_interview.oldest, _FULL_FOLLOW_UP) for part in groups]
    if np.ptp(oldest) < _FOLLOW_UP_GAP:
        return []
    text = (
        f"partial: one group is followed only to age {min(oldest)} and another further, so the model's misfit "
        "can look like a difference. A life table compares them at the same ages"
    )
    return [Flag(Reason.PARTIAL, text)]


def skip_fit_tests(fit: Record, histories: Histories) -> Iterator[TestRow]:
    """Yield no goodness-of-fit test, since a direct measure or a life table assumes no functional form."""
    return iter(())


def drop_fixed(part: Subfit) -> Estimates:
    """Return the coefficients that were not held fixed, with their group's name in front of their flags."""
    free = part.coefficients.take(np.setdiff1d(np.arange(len(part.fit.keys)), part.fit.held))
    return free.prefix_flags(part.name)
