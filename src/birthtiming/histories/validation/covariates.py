"""Warnings about a covariate or a grouping: undeclared missing-value codes, near-duplicate labels, small categories."""

import re
import unicodedata
from collections import defaultdict

import numpy as np
import pandas as pd

from birthtiming.histories.replicate_weights import has_replicates
from birthtiming.histories.table import Histories, is_covariate
from birthtiming.histories.validation.parse_cells import factorise, to_text
from birthtiming.histories.validation.plausibility import check_replicate_weights

FEW_WOMEN = 10
_MAX_COLUMNS_CHECKED = 30
_USUAL_CODE = re.compile(r"-?(9{1,7}[5-9]|8{2,7}|7{2,7}|[789])|-[1-6]")
_MOST_CATEGORIES = 50  # With more, such as ids, small ones are no surprise.


def check_covariates(histories: Histories) -> list[str]:
    """Check the first 30 covariates of a table, and return the warnings. A fit checks all those that it uses."""
    frame = histories.frame
    names = [name for name in frame.columns if is_covariate(name)]
    odd = [warning for name in names[:_MAX_COLUMNS_CHECKED] for warning in check_covariate(name, frame[name])]
    # Replicate weights in the table itself are checked with the design. Only the unread columns are left.
    return odd if "psu" in frame or has_replicates(frame.columns) else odd + check_replicate_weights(histories.unread)


def check_covariate(name: str, column: pd.Series) -> list[str]:
    """Warn of undeclared missing-value codes in a numeric column, or of near-duplicate labels in one of text."""
    if pd.api.types.is_bool_dtype(column) or column.dtype.kind == "M":
        return []
    return _check_codes(name, column) if pd.api.types.is_numeric_dtype(column) else _check_labels(name, column)


def _check_codes(name: str, column: pd.Series) -> list[str]:
    """Warn of the highest or lowest values, if they are such as 99 or -9 and lie well apart from all the others."""
    if not any(_USUAL_CODE.fullmatch(to_text(end)) for end in (column.min(), column.max())):
        return []
    values = np.unique(column.dropna().unique().astype(float))
    codes: list[float] = []
    for ends in (values[::-1], values):
        for count in range(min(4, len(values) - 2), 0, -1):
            rest, gap = ends[count:], abs(ends[count - 1] - ends[count])
            apart = gap >= max(3, min(np.ptp(rest) * 0.6, 10 * np.median(np.abs(np.diff(rest)))))
            below_a_count = rest.min() >= 0 and ends[count - 1] < 0 and column.isin(ends[:count]).mean() < 0.15
            outward = ends[0] > rest.max() or ends[count - 1] < 0
            look_like_codes = all(_USUAL_CODE.fullmatch(to_text(value)) for value in ends[:count])
            if (apart or below_a_count) and outward and look_like_codes:
                codes += ends[:count].tolist()
                break
    if not codes:
        return []
    shown, women = " and ".join(map(to_text, sorted(codes))), column.isin(codes).sum()
    remedy = "If so, empty those cells, or list the code under 'missing' in a recipe"
    return [f"column {name}: {shown}, far from its other values, may stand for 'unknown' ({women:,} women). {remedy}"]


def _check_labels(name: str, column: pd.Series) -> list[str]:
    spellings = defaultdict(list)
    for label in column.unique():
        if isinstance(label, str):
            spellings[" ".join(unicodedata.normalize("NFKC", label).casefold().split())].append(label)
    twins = sorted(sorted(labels) for labels in spellings.values() if len(labels) > 1)
    if not twins:
        return []
    return [
        f"column {name}: {' and '.join(map(ascii, twins[0]))} differ only in case, spaces or a letter's form, and are "
        f"kept apart{f' ({len(twins)} such labels)' * (len(twins) > 1)}. Spell them alike if they are one"
    ]


def check_category_sizes(name: str, column: pd.Series, as_categories: bool) -> list[str]:
    """Warn of categories with under ten women. Text is always categorical, and so is a number that takes two values."""
    is_number = not as_categories and pd.api.types.is_numeric_dtype(column)
    if is_number and column.iloc[:100].nunique() > 2:
        return []
    codes, labels = factorise(column)
    if not len(labels) or (is_number and len(labels) > 2):
        return []
    counts = dict(zip(labels, np.bincount(codes + 1, minlength=len(labels) + 1)[1:].tolist(), strict=True))
    small = sorted((count, to_text(label)) for label, count in counts.items() if count < FEW_WOMEN)
    if not small or len(counts) > _MOST_CATEGORIES or max(counts.values()) < 5 * FEW_WOMEN:
        return []
    listed = ", ".join(f"'{label}' ({count})" for count, label in small[:5])
    listed += ", ..." if len(small) > 5 else ""
    return [f"column {name} has categories of under {FEW_WOMEN} women: {listed}. Join each with another"]
