"""The ratios between the groups of each column: by itself, and adjusted for the study's other columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from birthtiming.errors import NotEstimable
from birthtiming.histories.table import SURVEY, Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.poisson_regression.saved_state import RegressionDetails
from birthtiming.report.exhibit import Table
from birthtiming.study.chapter import Chapter
from birthtiming.study.covariates import Covariate
from birthtiming.study.fit_commands import FitCall, FitRun
from birthtiming.study.pooled_surveys import Study, to_title
from birthtiming.study.regressions.ratios import (
    add_ratio_table,
    explain_doubt,
    format_ratio,
    is_quotable,
    run_regression,
)
from birthtiming.study.sentences import describe_excluded, join_words, list_reasons


def add_group_ratios(chapter: Chapter, call: FitCall, what: str) -> list[Covariate]:
    """Add each column's sentences, table and figure, and the tests of every term. Return the columns that were fitted.

    `what` names the rate that is compared, as in "fertility at the same ages".
    """
    writer, women, alone = _Writer(chapter, call, what), chapter.study.women, []
    for number, grouping in enumerate(chapter.study.groupings, 1):
        with chapter.attempt(writer.name_comparison(grouping)):
            if grouping != SURVEY and _divides_ages(women, grouping):
                raise NotEstimable("its groups are classes of age or cohort, so they are not seen at the same ages.")
            covariate = Covariate.from_column(women, grouping)
            alone.append((number, covariate, writer.fit(f"ratios_{number}", [covariate])))
    covariates = [covariate for _, covariate, _ in alone]
    for number, covariate, run in alone:
        writer.add_column(number, covariate, run, covariates)
    writer.add_term_tests()
    return covariates


def _divides_ages(women: Histories, grouping: str) -> bool:
    """Tell whether the groups are classes of age or of cohort, whose ratios would mix those with the groups."""
    born, group = women.numbers("born"), women.get_column(grouping, "the study").to_numpy()
    for months in (born, women.numbers("interviewed") - born):
        spans = pd.Series(months).groupby(group).agg(["min", "max"]).sort_values("min")
        if all(one["max"] < other["min"] for (_, one), (_, other) in pairwise(spans.iterrows())):
            return True
    return False


def describe_held(covariates: Sequence[Covariate]) -> str:
    """Say what an adjusted ratio holds fixed, as in "within the same groups of urban and region"."""
    return f"within the same groups of {join_words([to_title(each.column) for each in covariates])}"


def _hold_survey(study: Study, covariates: Sequence[Covariate]) -> dict[str, str]:
    """Give the term for the survey, unless the women who have these columns are all of one survey."""
    if not study.is_pooled:
        return {}
    women = study.women
    known = np.all([women.get_column(each.column, "the study").notna() for each in covariates], axis=0)
    surveys, survey = set(women.frame[SURVEY][known]), Covariate.from_column(women, SURVEY)
    return {SURVEY: survey.formula if survey.reference in surveys else f"C({SURVEY})"} if len(surveys) > 1 else {}


@dataclass
class _Writer:
    """One regression's comparisons of groups. Where surveys are pooled, each holds the survey fixed."""

    chapter: Chapter
    call: FitCall
    what: str
    runs: dict[tuple[str, ...], FitRun] = field(default_factory=dict)  # By their columns.

    def name_comparison(self, grouping: str) -> str:
        return f"{self.what.capitalize()}, by {to_title(grouping)}"

    def fit(self, name: str, covariates: Sequence[Covariate]) -> FitRun:
        """Fit these covariates and the survey, once. The survey is last, since a figure draws the first."""
        study = self.chapter.study
        terms = {each.column: each.formula for each in covariates if each.column != SURVEY}
        terms |= _hold_survey(study, covariates)
        if (columns := tuple(terms)) not in self.runs:
            self.runs[columns] = run_regression(study, self.call, list(terms.values()))
            self.chapter.record_fit(name, self.runs[columns])
        return self.runs[columns]

    def add_column(self, number: int, covariate: Covariate, alone: FitRun, covariates: Sequence[Covariate]) -> None:
        """Add one column's ratios: those of the fit `alone`, and those adjusted for the other `covariates`."""
        chapter, title, runs = self.chapter, self.name_comparison(covariate.column), {"By itself": alone}
        against = covariate.reference_name + " in the same survey" * (
            chapter.study.is_pooled and covariate.column != SURVEY
        )
        start = f"{title}, as a multiple of that for {against}"
        said, doubtful = self._describe(alone, covariate, start, "")
        if said:
            predicted = f"{alone.title}: its predictions, by {to_title(covariate.column)}"
            chapter.add_figure(f"predicted_{number}", predicted, alone)
        if others := [each for each in covariates if each.column not in (covariate.column, SURVEY)]:
            held = describe_held(others)
            with chapter.attempt(f"{title}, {held}"):
                adjusted = self.fit("ratios_adjusted", covariates)
                more, more_doubtful = self._describe(adjusted, covariate, held.capitalize(), f", {held}")
                runs["Adjusted"], doubtful = adjusted, {**more_doubtful, **doubtful}
                if more:
                    said = f"{said or f'{start}, cannot be given by itself.'} {more}"
        excluded = describe_excluded(doubtful) if said else f"{title}, cannot be compared. {list_reasons(doubtful)}"
        chapter.section.groups.append(said + excluded)
        ratios = {(whom, model): each for model, run in runs.items() for whom, each in _select(run, covariate).items()}
        note = f"The adjusted ratios are {describe_held(others)}." if len(runs) > 1 else ""
        add_ratio_table(chapter, f"ratios_{number}", f"{title}: ratios to {against}", ratios, [*runs.values()], note)

    def add_term_tests(self) -> None:
        """Add the table of each fit's tests, as its command's --test gives them."""
        tests = [
            run.tests.rename(columns={"detail": "term"}).assign(covariates=join_words(list(map(to_title, columns))))
            for columns, run in self.runs.items()
        ]
        if tests:
            cells = pd.concat(tests, ignore_index=True)[["covariates", "term", "statistic", "df", "p_value", "status"]]
            table = Table(cells, note="A term with a doubtful ratio may have no test. A sentence tests the others.")
            commands = [run.call.to_command("--test") for run in self.runs.values()]
            self.chapter.add_exhibit("term_tests", "Tests that each term's ratios are 1", table, commands)

    def _describe(self, run: FitRun, covariate: Covariate, start: str, held: str) -> tuple[str, Mapping[str, str]]:
        """Quote and test the sound ratios, if there are any. Also give the reason against each other group."""
        ratios = _select(run, covariate)
        sound = {whom: each for whom, each in ratios.items() if is_quotable(each)}
        doubtful = {
            whom: explain_doubt(ratios[whom]) if whom in ratios else "the fit has none of the women"
            for whom in covariate.names.values()
            if whom not in (*sound, covariate.reference_name)
        }
        if not sound:
            return "", doubtful
        together = run.overall.coefficients.select(term=[each.labels["term"].item() for each in sound.values()])
        hypothesis = f"{self.what} is the same for {join_words([covariate.reference_name, *sound])}{held}"
        times = join_words([f"{format_ratio(each)} for {whom}" for whom, each in sound.items()])
        return f"{start}: {times}. {self.chapter.quoted.conclude(hypothesis, together.wald_test())}", doubtful


def _select(run: FitRun, covariate: Covariate) -> dict[str, Estimates]:
    """Select the logarithm of each group's ratio, by the group's name."""
    levels = RegressionDetails.from_fit(run.fit).terms.levels.get(covariate.column, ())
    if covariate.reference not in levels[:1]:
        raise NotEstimable("some surveys lack those columns.")
    terms = covariate.name_terms(levels)
    return {whom: run.overall.coefficients.select(term=term) for whom, term in terms.items()}
