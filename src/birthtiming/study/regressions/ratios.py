"""A regression's ratios, as the cells of a table and as words. A ratio with any flag is never quoted."""

from collections.abc import Mapping, Sequence

import pandas as pd

from birthtiming.errors import InputError, NotEstimable
from birthtiming.histories.table import SURVEY
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.coefficient_tables import exponentiate
from birthtiming.models.exposure.births_and_exposure import TOO_LOW
from birthtiming.report.columns import Column
from birthtiming.report.exhibit import Table
from birthtiming.study.chapter import Chapter, explain_marks, to_cells
from birthtiming.study.fit_commands import FitCall, FitRun
from birthtiming.study.pooled_surveys import Study
from birthtiming.study.sentences import TWO_DECIMALS, is_sound, state_doubt, state_gaps

HOW_TO_READ = "How to read the ratios"
NO_EFFECTS = (
    "A ratio describes a difference, which need not be an effect. Groups differ in other ways too, and a woman's group "
    "is that of the interview, which may have changed since."
)


def run_regression(study: Study, call: FitCall, terms: Sequence[str] = ()) -> FitRun:
    """Fit with these terms as covariates. Columns that the model cannot use are a reason for the report to give."""
    try:
        return (call.add_options(covariates=" + ".join(terms)) if terms else call).run(study)
    except InputError as error:
        raise NotEstimable(str(error)) from None


def list_survey_terms(study: Study) -> list[str]:
    """List the term that keeps a difference between pooled surveys from passing for any other, if one is needed."""
    return [f"C({SURVEY})"] * study.is_pooled


def is_quotable(logarithm: Estimates) -> bool:
    """Tell whether a ratio has a standard error and no flag at all."""
    return is_sound(logarithm) and not state_gaps(logarithm)


def explain_doubt(logarithm: Estimates) -> str:
    """Say why one ratio cannot be quoted, without the name of its term."""
    doubt = state_doubt(logarithm).removeprefix("boundary: ").replace(logarithm.labels["term"].item(), "its ratio")
    return doubt.replace(TOO_LOW, "the rates are too low: ")  # Their ratio need not be.


def to_ratio_cells(logarithms: Estimates) -> pd.DataFrame:
    """Convert logarithms to the cells of their ratios, with no labels."""
    cells = to_cells(logarithms).drop(columns=logarithms.labels.columns)
    return exponentiate(cells.rename(columns={Column.OURS: "estimate"}), Column.OURS.value)


def format_ratio(logarithm: Estimates, word: str = "") -> str:
    """Format one ratio with its confidence interval, as in "0.72 times (0.64 to 0.81)"."""
    return TWO_DECIMALS.format_cell(to_ratio_cells(logarithm).iloc[0], word)


def add_ratio_table(
    chapter: Chapter,
    name: str,
    title: str,
    ratios: Mapping[tuple[str, str], Estimates],
    runs: Sequence[FitRun],
    note: str = "",
) -> None:
    """Add a table of ratios, with the commands of their fits. The keys of `ratios` give each one's row and column."""
    frames = [to_ratio_cells(each).assign(women=whom, model=model) for (whom, model), each in ratios.items()]
    if not any(frame[Column.OURS].notna().any() for frame in frames):
        return
    cells = pd.concat(frames, ignore_index=True)
    table = Table(cells, ["women"], ["model"], digits=2, note=f"{note} {explain_marks(cells)}".strip())
    chapter.add_exhibit(name, title, table, [run.call.to_command() for run in runs])
