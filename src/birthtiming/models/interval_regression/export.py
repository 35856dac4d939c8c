"""The public function that exports the spells between births, for a model of the user's own."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.histories.children import has_child_deaths, has_child_sexes
from birthtiming.histories.dates.month_codes import parse_month_option
from birthtiming.histories.reference_period import Span, describe_max_age
from birthtiming.histories.replicate_weights import list_design_columns
from birthtiming.histories.table import Histories, is_covariate
from birthtiming.histories.validation.quality_flags import SIMULATED
from birthtiming.models.base.fit_data import describe_sample
from birthtiming.models.base.prepare import Surveys, prepare_surveys
from birthtiming.models.episodes.changes import Changes, ChangesSource
from birthtiming.models.episodes.episode_splitting import list_survey_columns
from birthtiming.models.interval_regression.birth_intervals import SEXES
from birthtiming.models.interval_regression.common_ages import select_spells
from birthtiming.models.interval_regression.options import (
    AGE_AT_START,
    CHILD_DEAD,
    CHILD_SEX,
    ORDER,
    SUPPLIED,
    SpellOptions,
)
from birthtiming.models.interval_regression.split import SpellSample
from birthtiming.models.poisson_regression.terms import PERIOD, label_periods


def spells(
    histories: Surveys,
    *,
    order: int | Iterable[int] | None = None,
    before: Span = None,
    years: Span = None,
    each: int | None = None,
    cuts: int | Iterable[int] | None = None,
    lag: int = 9,
    covariates: str | Iterable[str] | None = None,
    changes: ChangesSource | None = None,
    max_age: int | None = None,
    as_of: str | None = None,
    keep_weights: bool = False,
) -> pd.DataFrame:
    """Split birth intervals into the rows that Stata's `stsplit` or R's `survSplit` would make.

    These are the rows that `fit_interval_regression` fits. Any doubt about the sample is logged as a warning.

    Parameters
    ----------
    histories : Histories, pandas.DataFrame or list of them
        From `read_histories` or `read_survey`, or a data frame. A list of surveys is pooled.
    order : int or list of int, optional
        The birth orders. By default, all from the second. Order 1 runs on age, and must be given alone.
    before : int, tuple of int or str, optional
        The first and last month before each woman's interview, as (1, 180) or "1:180". By default, 1 to 60.
    years : int, tuple of int or str, optional
        The first and last calendar year, in place of `before`.
    each : int, optional
        Split that time into periods of so many years, in the column `period`. Only the ages that every period sees
        then count.
    cuts : int or list of int, optional
        The months of duration at which rows end. By default 9, 12, 18, 24, 30, 36, 48, 60, 84 and 120. For order 1
        they are months of age, by default those of the birthdays 15, 18, 20, 22, 25, 30 and 35. With 0, there is none.
    lag : int, default 9
        The months after a child's death from which `child_dead` is 1.
    covariates : str or list of str, optional
        Columns to add to those that the table has: the raw file's, or in_union, current_age and years_since_1970.
    changes : pandas.DataFrame or path, optional
        A woman's own changing covariates: `id`, `month`, and the values from that month on.
    max_age : int, optional
        Keep only the months at completed ages up to this. It takes the place of the common ages.
    as_of : str, optional
        A month, as "1980-06", to cut the histories back to.
    keep_weights : bool, default False
        Pool several surveys with their weights as given. By default, each survey's weights get a mean of one.

    Returns
    -------
    pandas.DataFrame
        The columns `id, order, start, stop, exposure, birth, age_at_start`, then `child_sex` and `child_dead`, the
        design and the covariates, where the table has them. A row covers the months of duration (start, stop].
        `attrs["left_out"]` counts who has no row, and `attrs["notes"]` has the lines that the command prints.

    Examples
    --------
    >>> import birthtiming as bt
    >>> rows = bt.spells(bt.read_survey("example"), order=2, cuts=[24, 48])  # Simulated women.
    >>> list(rows)[:7]
    ['id', 'order', 'start', 'stop', 'exposure', 'birth', 'age_at_start']
    """
    options = SpellOptions.from_arguments(order, before, years, cuts, each, lag, max_age)
    table = None if changes is None else Changes.read(changes)
    asked = [name.strip().lower() for name in arguments.check_names("covariates", covariates)]
    named = list(dict.fromkeys(name for name in [*asked, *(table.variables if table else ())] if name not in SUPPLIED))
    options = replace(options, variables=named, changes=table)
    fixed, month = list_survey_columns(options), None if as_of is None else parse_month_option(as_of, "as_of")
    women = prepare_surveys(histories, month, fixed, arguments.check_bool("keep_weights", keep_weights))
    # A fixed covariate is copied as it is, so that no woman is left out for a missing value.
    options = replace(options, variables=[name for name in named if name not in fixed])
    chosen, ages = select_spells(women, options)
    sample, (frame, remarks) = chosen.sample, _tabulate_rows(chosen, fixed)
    doubts = [*sample.flags, *ages.flags, *_describe_absent_psus(chosen)]
    for doubt in doubts:
        logging.getLogger("birthtiming").warning(doubt)
    kind = "simulated " * women.is_marked(SIMULATED)
    frame.attrs["left_out"] = dict(sample.left_out)
    frame.attrs["notes"] = [
        f"{women.name}: {len(frame):,} rows of {chosen.design.n_women:,} {kind}women",
        *chosen.describe(),
        *describe_max_age(options.max_age),
        *remarks,
        *women.notes,
        *describe_sample(
            sample.left_out, [*doubts, *sample.warnings, *(table.describe_unused([women]) if table else ())]
        ),
    ]
    return frame


def _tabulate_rows(chosen: SpellSample, asked: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Tabulate the split rows with their women's columns. Return the table, and remarks on it."""
    histories, intervals, options = chosen.sample.histories, chosen.intervals, chosen.options
    with_deaths = has_child_deaths(histories) and not options.is_first_birth
    rows = chosen.split(at_deaths=with_deaths)
    woman, opened, women = intervals.woman[rows.interval], intervals.opened[rows.interval], histories.frame
    columns: dict[str, Any] = {
        "id": women["id"].array.take(woman) if "id" in women else woman + 1,
        ORDER: intervals.order[rows.interval],
        "start": rows.first - opened - 1,
        "stop": rows.last - opened,
        "exposure": rows.exposure,
        "birth": rows.births.astype(np.intp),
        AGE_AT_START: intervals.compute_start_ages(histories)[rows.interval],
    }
    remarks = [] if "id" in women else ["the table has no id, so each woman's is her place in it, from 1"]
    if has_child_sexes(histories) and not options.is_first_birth:
        codes = np.nan_to_num(intervals.find_sexes(histories), nan=-1).astype(np.intp)
        columns[CHILD_SEX] = pd.Categorical.from_codes(codes[rows.interval], pd.Index(SEXES))
    if with_deaths:
        columns[CHILD_DEAD] = rows.child_dead
        remarks.append(options.describe_lag())
    if options.each is not None:
        columns[PERIOD] = label_periods(options.periods, chosen.locate_periods(rows))
    changing = {str(name): column.array.take(rows.pattern) for name, column in rows.covariates.items()}
    copied = {name: women[name].array.take(woman) for name in _list_copied(histories, asked) if name not in changing}
    for name, values in (copied | changing).items():
        if name in columns:
            remarks.append(f"the table's own column {name} is written as her_{name}")
        columns[f"her_{name}" if name in columns else name] = values
    return pd.DataFrame(columns, copy=False), remarks


def _list_copied(histories: Histories, asked: list[str]) -> list[str]:
    """List the table's columns that go on each of a woman's rows: the design, and then her covariates."""
    own = [name for name in histories.frame.columns if is_covariate(name)]
    return [
        name
        for name in dict.fromkeys([*list_design_columns(histories.frame.columns), *own, *asked, SIMULATED])
        if name in histories.columns
    ]


def _describe_absent_psus(chosen: SpellSample) -> list[str]:
    """Warn that another program will not know of the PSUs that have no row."""
    design = chosen.design
    if design.psu is None or not (absent := design.psu_counts[design.strata_used].sum() - len(np.unique(design.psu))):
        return []
    return [
        f"{absent:,} of the PSUs have no row, though their strata do. Another program will not count them, so its "
        "standard errors will differ from ours. To match ours, give each a row with the weight 0"
    ]
