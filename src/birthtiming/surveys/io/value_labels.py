"""A file's labels for its codes. They name a covariate's values, and never change a history column."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import pandas as pd

from birthtiming.histories.dates.month_codes import without_accents
from birthtiming.histories.dates.origins import COARSE_UNITS
from birthtiming.histories.table import Labels, is_reserved
from birthtiming.histories.validation.label_spelling import one_spelling
from birthtiming.histories.validation.parse_cells import show
from birthtiming.surveys.io.raw_table import RawTable

_UNKNOWN_WORDS = ("missing", "unknown", "don't know", "dk", "refused", "inconsistent")
_ONLY_NAMES = ("stratum", "psu", "id")


def distinct_labels(labels: Labels, column: pd.Series) -> dict[float, str]:
    """Those of the codes that occur, in their order. Two codes with one label stay apart, as "other (1)"."""
    present = set(column.dropna().unique().tolist())
    used = {code: one_text(labels[code]) or show(code) for code in sorted(labels) if code in present}
    # Two spellings of one text became two codes only because some software told them apart.
    times = Counter(labels[code].strip() for code in used)
    return {
        code: f"{label} ({show(code)})" if times[labels[code].strip()] > 1 and labels[code].strip() else label
        for code, label in used.items()
    }


def as_covariates(table: RawTable, names: Iterable[str]) -> dict[str, Labels]:
    """Give these columns of the table their labels or dates, in place. Returns the labels in use."""
    used: dict[str, Labels] = {}
    for name in names:
        column, labels = table.frame[name], table.labels.get(name, {})
        ours = is_reserved(name)
        if name in table.calendars and not ours and table.calendars[name].unit not in COARSE_UNITS:
            table.frame[name] = table.calendars[name].days(column.to_numpy(dtype=float)).astype("datetime64[s]")
        elif labels and not ours and column.dropna().isin(list(labels)).all():
            used[name] = distinct_labels(labels, column)
            if name != "foreign_born":  # Poisson-QS reads its codes.
                table.frame[name] = column.map(used[name])
        # A column with a label on only some values, such as 99 "missing", is a number with codes.
        elif name not in _ONLY_NAMES and (coded := column[column.isin(list(labels)) & (column != 0)]).size:
            table.warnings.append(
                f"column {name}: {coded.size:,} labelled values, such as {show(coded.iloc[0])} "
                f"'{labels[coded.iloc[0]]}', were read as numbers"
            )
    return used


def empty_words_for_unknown(table: RawTable, name: str) -> None:
    """Numbers that were saved with their few labels, such as "missing", in place of those codes."""
    column = table.frame[name]
    if pd.api.types.is_string_dtype(column):
        is_word = column.str.lower().isin(_UNKNOWN_WORDS)
        numbers = pd.to_numeric(column.mask(is_word), errors="coerce")
        if is_word.any() and numbers.count() == column.count() - is_word.sum():
            table.mark_unknown(name, column[is_word])
            table.frame[name] = numbers.astype(float)


# When two labels are one text, and when they mean the same.


UNKNOWN = ("missing", "don't know", "unknown", "refused")
_NUMBERING = re.compile(
    r"^(\d+(_|\s*[.:)=]\s*| - )|\[\d+\]\s*|\(\d+\)\s*)(?=[^\W\d])"
)  # 1_primary; 1. Urban; [1] Urban
_JOINER = re.compile(r"(?<=[^\W\d_])[-_](?=[^\W\d_])")
# In English, French, Spanish and Portuguese, without accents. The first is the one that stands for all.
_SYNONYMS = (
    "urban, urbain, urbaine, urbano, urbana, urban area, milieu urbain, zone urbaine, area urbana, zona urbana",
    "rural, rurale, rural area, milieu rural, zone rurale, area rural, zona rural, non urban",
    "yes, oui, si, sim",
    "no, non, nao",
    "male, man, masculin, homme, masculino, hombre, homem",
    "female, woman, feminin, femme, femenino, mujer, feminino, mulher",
    "completed, complete, completee, complet, rempli, remplie, completa, completo, completada, completado",
    "no education, aucune instruction, sans instruction, sin educacion, sem instrucao",
    "primary, primaire, primaria, primario",
    "secondary, secondaire, secundaria, secundario",
    "higher, superieur, superieure, superior",
    "missing, manquant, manquante, faltante, em falta",
    "don't know, do not know, dk, nsp, ne sait pas, no sabe, nao sabe",
)
_USUAL = {word: line.partition(",")[0] for line in _SYNONYMS for word in line.split(", ")}
_OPPOSITES = {"urban": "rural", "rural": "urban", "foreign born": "native born"}


def one_text(label: str) -> str:
    return one_spelling(label).strip()


@lru_cache(maxsize=4096)
def meaning(label: str) -> str:
    """The same for labels that differ in case, spacing or numbering, and for the usual words in four languages."""
    text = " ".join(_JOINER.sub(" ", _NUMBERING.sub("", one_text(label).casefold())).split())
    return _USUAL.get(without_accents(text), text)


def opposites(name: str) -> list[str]:
    """The labels for the 0 of a column of 0 and 1 that has this name."""
    word = meaning(name)
    return [meaning(f"not {word}"), meaning(f"non {word}"), *([_OPPOSITES[word]] if word in _OPPOSITES else [])]
