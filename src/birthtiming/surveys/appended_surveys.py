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
    birth_slots,
    raw_columns,
    source_columns,
    specs_of,
    survey_spec,
)
from birthtiming.surveys.recipes.column_values import Rows
from birthtiming.surveys.recipes.national_calendars import Dating, interviews

_BETWEEN_ROUNDS = 24  # Months. No pause in fieldwork is longer.
_FURTHEST_CODE = 2400  # The last century-month code that a national calendar may give.
_FEWEST_IN_A_ROUND = 30  # Fewer are mistyped dates or ids.


@dataclass(frozen=True)
class Survey:
    """One survey among the women of a file."""

    name: str  # Empty if the file does not say.
    hers: np.ndarray  # (n_women,): a mask of the file's women who are in it.
    dating: Dating
    is_round: bool = False  # It shares its name with another.


def surveys_in(women: Rows, content: Spec) -> list[Survey]:
    """Split a file's women into surveys, in the order in which the file first has them. `content` is the recipe's."""
    names = _names(women, content)
    if names is None:
        return [Survey("", np.ones(len(women.frame), dtype=bool), Dating.of(women, content))]
    found = []
    for code, name in enumerate(names.categories):
        hers = np.asarray(names.codes == code)
        rounds = list(_rounds(women, content, hers, name)) if content.get("surveys", {}).get("rounds") else [hers]
        found += [(name, each, len(rounds) > 1) for each in rounds]
    if len(found) == 1:
        return [Survey(found[0][0], found[0][1], Dating.of(women, content))]
    return [
        Survey(name, hers, Dating.of(_as_its_own_file(women, hers, content, name), content), is_round)
        for name, hers, is_round in found
    ]


def _names(women: Rows, content: Spec) -> pd.Categorical | None:
    """Give each woman's survey, by its label if it has one. Return None if the file does not tell surveys apart."""
    spec = (described := survey_spec(content)) and women.chosen(described)
    if not spec or not len(women.frame):
        return None
    within, sources = content.get("weights_within"), source_columns(spec)
    if sources and not any(women.has_values([name]) for name in sources):
        return None
    values = _evaluated(replace(women, made=women.made.copy(), counts=Counter()), content, spec, within or "")
    if spec.keys() <= {"from", "optional"}:
        values = women.labelled(spec["from"])
    codes, distinct = pd.factorize(values)
    if (nameless := codes < 0).any():
        months = pd.to_numeric(interviews(women, content), errors="coerce")
        is_of_the_others = months[nameless].between(months[~nameless].min(), months[~nameless].max()).all()
        if within or len(distinct) != 1 or not is_of_the_others:
            raise InputError(
                f"{women.source}: some women have no {within or sources[0]}, which identifies the survey. Fill it in."
            )
    texts, names = pd.factorize(pd.Series([to_text(value) for value in distinct], dtype=object))
    return pd.Categorical.from_codes(texts[codes.clip(min=0)], names)


def _evaluated(women: Rows, content: Spec, spec: Spec, name: str) -> pd.Series:
    """Evaluate a column's spec, after the recipe's earlier columns that it is computed from."""
    earlier = {normalise_header(each): described for each, described in content["columns"].items()}
    for other in (normalise_header(spec[key]) for key in ("plus", "not_after") if key in spec):
        if other in earlier and other not in women.made:
            women.made[other] = np.nan  # This ends the recursion of a circular recipe.
            women.made[other] = _evaluated(women, content, women.chosen(earlier[other]) or {}, other)
    return women.evaluate(spec, is_date(name)).values


def _rounds(women: Rows, content: Spec, hers: np.ndarray, name: str) -> Iterator[np.ndarray]:
    """Split the women of one name into rounds, at pauses in the interviews, and yield a mask of the file for each.

    Two surveys may share a name, as the rounds of one phase of DHS do.
    """
    rows = women.take(hers)
    given = interviews(rows, content)
    months = rows.months(rows.origin.to_month_codes(given) if rows.origin and rows.origin.unit is Unit.DAY else given)
    if pd.api.types.is_numeric_dtype(given):  # Nepal's month codes lie past LAST_CODE.
        months = np.where(given.between(LAST_CODE, _FURTHEST_CODE), given, months)
    ids = rows.raw(next(iter(source_columns(content["columns"].get("id", {}))), ""))
    for each in _parted(np.flatnonzero(hers), months, pd.factorize(ids)[0], f"{women.source}: {name}"):
        yield np.isin(np.arange(len(hers)), each)


def _parted(at: np.ndarray, months: np.ndarray, ids: np.ndarray, place: str) -> Iterator[np.ndarray]:
    """Split rows recursively at the longest pause in the interviews that separates two rounds.

    A pause does so if it lasts over two years with enough women on each side, or if many ids occur on both sides.
    `months` are the rows' interviews, in century-month codes. Their `ids` are numbered from 0, and -1 is none.
    """
    distinct = np.unique(months[~np.isnan(months)])
    pauses = np.diff(distinct)
    has_repeats = np.bincount(ids + 1, minlength=2)[1:].max() > 1
    for cut in np.argsort(-pauses, kind="stable"):
        if pauses[cut] < 2 or (pauses[cut] <= _BETWEEN_ROUNDS and not has_repeats):
            break
        later = months > distinct[cut]
        reused = np.count_nonzero(np.intersect1d(ids[later], ids[~later]) >= 0)
        is_long = pauses[cut] > _BETWEEN_ROUNDS and min(later.sum(), (~later).sum()) >= _FEWEST_IN_A_ROUND
        if is_long or reused >= _FEWEST_IN_A_ROUND:
            for side in (~later, later):
                yield from _parted(at[side], months[side], ids[side], place)
            return
    if has_repeats:
        months_of_one_id = pd.Series(months[ids >= 0]).groupby(ids[ids >= 0]).nunique()
        if (months_of_one_id > 1).sum() >= _FEWEST_IN_A_ROUND:
            raise InputError(
                f"{place} seems to be several surveys: many of its ids are used again in another month, and no pause "
                "in the interviews separates them. Give each survey a name of its own, or a file of its own."
            )
    yield at


def _as_its_own_file(women: Rows, mask: np.ndarray, content: Spec, name: str) -> Rows:
    """Select one survey's women, without the optional columns that only the other surveys fill."""
    rows, specs = women.take(mask), [spec for _, spec in specs_of(content, "women")]
    needed = {name for spec in specs for name, optional in raw_columns(spec) if not optional}
    needed |= {name for spec in birth_slots(content) for name in source_columns(spec)}
    read = {name for spec in specs for name in source_columns(spec)}
    empty = [name for name in read - needed if name in rows.frame and rows.with_codes(name).isna().all()]
    return replace(rows, frame=rows.frame.drop(columns=empty), source=f"{rows.source} (survey {name})")


def name_of(survey: Survey, histories: Histories) -> str:
    """Name a survey. A round's name also has the month of its first interview."""
    return f"{survey.name} {format_month(histories.numbers('interviewed').min())}" if survey.is_round else survey.name


def pooled(surveys: Mapping[str, Histories], keep_weights: bool) -> Histories:
    """Pool the surveys of one file, and merge their warnings and notes. The column `survey` names each woman's."""
    each = [replace(survey.add_columns({SURVEY: name}), warnings=(), notes=()) for name, survey in surveys.items()]
    whole = pool_surveys(each, keep_weights)
    notes = [f"the file holds {len(each)} surveys, which {SURVEY} names: {_listed(list(surveys))}"]
    warnings = _once_each(surveys, lambda survey: survey.warnings)
    if tiny := [name for name, survey in surveys.items() if len(survey) < min(_FEWEST_IN_A_ROUND, len(whole) / 50)]:
        warnings.append(
            f"some surveys have so few women that their names may be mistyped: {_listed(list(map(repr, tiny)))}. "
            "Each is pooled as a survey of its own, so correct any name that is wrong"
        )
    if WOMEN_REPEATED.column not in whole.columns and has_duplicate_women(whole):
        whole, warnings = whole.add_columns({WOMEN_REPEATED.column: 1.0}), [WOMEN_REPEATED.warning, *warnings]
    return replace(
        whole,
        warnings=tuple(warnings),
        notes=(*notes, *whole.notes, *_once_each(surveys, lambda survey: survey.notes)),
        labels={SURVEY: dict(enumerate(surveys))},  # They keep the file's order.
        all_dated=all(survey.all_dated for survey in each),
    )


def scaled(histories: Histories) -> Histories:
    """Scale one survey's weights to a mean of one, as `weights_within` asks even where a file holds no other."""
    weight = histories.get_column("weight", "weights_within")
    frame = histories.frame.assign(weight=weight / weight.mean())
    return replace(histories, _frame=frame, notes=(*histories.notes, WEIGHTS_SCALED))


def _once_each(surveys: Mapping[str, Histories], said_of: Callable[[Histories], Sequence[str]]) -> list[str]:
    """List each message once, after the names of the surveys that gave it. A count in it is each one's, not the sum."""
    true_of: dict[str, list[str]] = {}
    for name, survey in surveys.items():
        for sentence in said_of(survey):
            true_of.setdefault(sentence, []).append(name)
    return [
        f"{'each survey' if len(names) == len(surveys) else _listed(names)}: {sentence}"
        for sentence, names in true_of.items()
    ]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 12 else f"{', '.join(names[:10])} and {len(names) - 10} more"
