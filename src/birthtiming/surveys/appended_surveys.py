"""Appended files, which hold several surveys. Each is read as if it were a file of its own, and then all are pooled."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import LAST_CODE, format_month
from birthtiming.histories.dates.origins import Unit
from birthtiming.histories.pool import WEIGHTS_SCALED, pool_surveys
from birthtiming.histories.table import SURVEY, Histories, is_date
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.histories.validation.quality_flags import WOMEN_REPEATED
from birthtiming.histories.validation.sample_coverage import has_duplicate_women
from birthtiming.histories.validation.validate import normalise_header
from birthtiming.surveys.recipes.column_spec import (
    Spec,
    expand_births,
    get_survey_spec,
    iter_sources,
    iter_specs,
    list_sources,
)
from birthtiming.surveys.recipes.column_values import RawRows
from birthtiming.surveys.recipes.national_calendars import SurveyDates, read_interviews

_MAX_FIELDWORK_PAUSE = 24  # Months. No pause in fieldwork is longer.
_MAX_MONTH_CODE = 2400  # The last century-month code that a national calendar may give.
_MIN_ROUND_SIZE = 30  # Fewer are mistyped dates or ids.


@dataclass(frozen=True)
class AppendedSurvey:
    """One survey among the women of a file."""

    name: str  # Empty if the file does not say.
    mask: np.ndarray  # (n_women,): a mask of the file's women who are in it.
    dates: SurveyDates
    is_round: bool = False  # It shares its name with another.


def split_surveys(women: RawRows, content: Spec) -> list[AppendedSurvey]:
    """Split a file's women into surveys, in the order in which the file first has them. `content` is the recipe's."""
    names = _identify_surveys(women, content)
    if names is None:
        return [AppendedSurvey("", np.ones(len(women.frame), dtype=bool), SurveyDates.from_rows(women, content))]
    found = []
    for code, name in enumerate(names.categories):
        mask = np.asarray(names.codes == code)
        rounds = list(_split_rounds(women, content, mask, name)) if content.get("surveys", {}).get("rounds") else [mask]
        found += [(name, each, len(rounds) > 1) for each in rounds]
    if len(found) == 1:
        return [AppendedSurvey(found[0][0], found[0][1], SurveyDates.from_rows(women, content))]
    return [
        AppendedSurvey(name, hers, SurveyDates.from_rows(_take_survey(women, hers, content, name), content), is_round)
        for name, hers, is_round in found
    ]


def _identify_surveys(women: RawRows, content: Spec) -> pd.Categorical | None:
    """Give each woman's survey, by its label if it has one. Return None if the file does not tell surveys apart."""
    spec = (described := get_survey_spec(content)) and women.resolve_spec(described)
    if not spec or not len(women.frame):
        return None
    within, sources = content.get("weights_within"), list_sources(spec)
    if sources and not any(women.has_values([name]) for name in sources):
        return None
    values = _evaluate_column(replace(women, made=women.made.copy(), counts=Counter()), content, spec, within or "")
    if spec.keys() <= {"from", "optional"}:
        values = women.get_labelled(spec["from"])
    codes, distinct = pd.factorize(values)
    if (nameless := codes < 0).any():
        months = pd.to_numeric(read_interviews(women, content), errors="coerce")
        in_same_fieldwork = months[nameless].between(months[~nameless].min(), months[~nameless].max()).all()
        if within or len(distinct) != 1 or not in_same_fieldwork:
            raise InputError(
                f"{women.source}: some women have no {within or sources[0]}, which identifies the survey. Fill it in."
            )
    texts, names = pd.factorize(pd.Series([to_text(value) for value in distinct], dtype=object))
    return pd.Categorical.from_codes(texts[codes.clip(min=0)], names)


def _evaluate_column(women: RawRows, content: Spec, spec: Spec, name: str) -> pd.Series:
    """Evaluate a column's spec, after the recipe's earlier columns that it is computed from."""
    earlier = {normalise_header(each): described for each, described in content["columns"].items()}
    for other in (normalise_header(spec[key]) for key in ("plus", "not_after") if key in spec):
        if other in earlier and other not in women.made:
            women.made[other] = np.nan  # This ends the recursion of a circular recipe.
            women.made[other] = _evaluate_column(women, content, women.resolve_spec(earlier[other]) or {}, other)
    return women.evaluate(spec, is_date(name)).values


def _split_rounds(women: RawRows, content: Spec, mask: np.ndarray, name: str) -> Iterator[np.ndarray]:
    """Split the women of one name into rounds, at pauses in the interviews, and yield a mask of the file for each.

    Two surveys may share a name, as the rounds of one phase of DHS do.
    """
    rows = women.take(mask)
    given = read_interviews(rows, content)
    months = rows.to_months(
        rows.origin.to_month_codes(given) if rows.origin and rows.origin.unit is Unit.DAY else given
    )
    if pd.api.types.is_numeric_dtype(given):  # Nepal's month codes lie past LAST_CODE.
        months = np.where(given.between(LAST_CODE, _MAX_MONTH_CODE), given, months)
    ids = rows.get_raw(next(iter(list_sources(content["columns"].get("id", {}))), ""))
    for each in _split_at_pauses(np.flatnonzero(mask), months, pd.factorize(ids)[0], f"{women.source}: {name}"):
        yield np.isin(np.arange(len(mask)), each)


def _split_at_pauses(rows: np.ndarray, months: np.ndarray, ids: np.ndarray, place: str) -> Iterator[np.ndarray]:
    """Split rows recursively at the longest pause in the interviews that separates two rounds.

    A pause does so if it lasts over two years with enough women on each side, or if many ids occur on both sides.
    `months` are the rows' interviews, in century-month codes. Their `ids` are numbered from 0, and -1 is none.
    """
    distinct = np.unique(months[~np.isnan(months)])
    pauses = np.diff(distinct)
    has_repeats = np.bincount(ids + 1, minlength=2)[1:].max() > 1
    for cut in np.argsort(-pauses, kind="stable"):
        if pauses[cut] < 2 or (pauses[cut] <= _MAX_FIELDWORK_PAUSE and not has_repeats):
            break
        later = months > distinct[cut]
        reused = np.count_nonzero(np.intersect1d(ids[later], ids[~later]) >= 0)
        is_long = pauses[cut] > _MAX_FIELDWORK_PAUSE and min(later.sum(), (~later).sum()) >= _MIN_ROUND_SIZE
        if is_long or reused >= _MIN_ROUND_SIZE:
            for side in (~later, later):
                yield from _split_at_pauses(rows[side], months[side], ids[side], place)
            return
    if has_repeats:
        months_of_one_id = pd.Series(months[ids >= 0]).groupby(ids[ids >= 0]).nunique()
        if (months_of_one_id > 1).sum() >= _MIN_ROUND_SIZE:
            raise InputError(
                f"{place} seems to be several surveys: many of its ids are used again in another month, and no pause "
                "in the interviews separates them. Give each survey a name of its own, or a file of its own."
            )
    yield rows


def _take_survey(women: RawRows, mask: np.ndarray, content: Spec, name: str) -> RawRows:
    """Select one survey's women, without the optional columns that only the other surveys fill."""
    rows, specs = women.take(mask), [spec for _, spec in iter_specs(content, "women")]
    needed = {name for spec in specs for name, optional in iter_sources(spec) if not optional}
    needed |= {name for spec in expand_births(content) for name in list_sources(spec)}
    read = {name for spec in specs for name in list_sources(spec)}
    empty = [name for name in read - needed if name in rows.frame and rows.restore_codes(name).isna().all()]
    return replace(rows, frame=rows.frame.drop(columns=empty), source=f"{rows.source} (survey {name})")


def name_survey(survey: AppendedSurvey, histories: Histories) -> str:
    """Name a survey. A round's name also has the month of its first interview."""
    return f"{survey.name} {format_month(histories.numbers('interviewed').min())}" if survey.is_round else survey.name


def pool_appended(surveys: Mapping[str, Histories], keep_weights: bool) -> Histories:
    """Pool the surveys of one file, and merge their warnings and notes. The column `survey` names each woman's."""
    each = [replace(survey.add_columns({SURVEY: name}), warnings=(), notes=()) for name, survey in surveys.items()]
    whole = pool_surveys(each, keep_weights)
    notes = [f"the file holds {len(each)} surveys, which {SURVEY} names: {_join_names(list(surveys))}"]
    warnings = _merge_messages(surveys, lambda survey: survey.warnings)
    if tiny := [name for name, survey in surveys.items() if len(survey) < min(_MIN_ROUND_SIZE, len(whole) / 50)]:
        warnings.append(
            f"some surveys have so few women that their names may be mistyped: {_join_names(list(map(repr, tiny)))}. "
            "Each is pooled as a survey of its own, so correct any name that is wrong"
        )
    if WOMEN_REPEATED.column not in whole.columns and has_duplicate_women(whole):
        whole, warnings = whole.add_columns({WOMEN_REPEATED.column: 1.0}), [WOMEN_REPEATED.warning, *warnings]
    return replace(
        whole,
        warnings=tuple(warnings),
        notes=(*notes, *whole.notes, *_merge_messages(surveys, lambda survey: survey.notes)),
        labels={SURVEY: dict(enumerate(surveys))},  # They keep the file's order.
        all_dated=all(survey.all_dated for survey in each),
    )


def scale_weights(histories: Histories) -> Histories:
    """Scale one survey's weights to a mean of one, as `weights_within` asks even where a file holds no other."""
    weight = histories.get_column("weight", "weights_within")
    frame = histories.frame.assign(weight=weight / weight.mean())
    return replace(histories, _frame=frame, notes=(*histories.notes, WEIGHTS_SCALED))


def _merge_messages(surveys: Mapping[str, Histories], get_messages: Callable[[Histories], Sequence[str]]) -> list[str]:
    """List each message once, after the names of the surveys that gave it. A count in it is each one's, not the sum."""
    by_message: dict[str, list[str]] = {}
    for name, survey in surveys.items():
        for sentence in get_messages(survey):
            by_message.setdefault(sentence, []).append(name)
    return [
        f"{'each survey' if len(names) == len(surveys) else _join_names(names)}: {sentence}"
        for sentence, names in by_message.items()
    ]


def _join_names(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 12 else f"{', '.join(names[:10])} and {len(names) - 10} more"
