"""Value labels: applying a file's labels to its codes, and deciding when two labels mean the same.

Labels name the values of a covariate, and never change a history column.
"""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import pandas as pd

from birthtiming.histories.dates.month_codes import strip_accents
from birthtiming.histories.dates.origins import COARSE_UNITS
from birthtiming.histories.subgroups import UNKNOWN_WORDS
from birthtiming.histories.table import Labels, is_reserved
from birthtiming.histories.validation.label_spelling import normalise_label
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.surveys.io.raw_table import RawTable

_IDENTIFIERS = ("stratum", "psu", "id")  # Their numbers identify units, so a label on some of them does no harm.

UNKNOWN_LABELS = ("missing", "don't know", "unknown", "refused")
# The numbering before a label, as in "1_primary", "1. Urban" or "[1] Urban".
_NUMBERING = re.compile(r"^(\d+(_|\s*[.:)=]\s*| - )|\[\d+\]\s*|\(\d+\)\s*)(?=[^\W\d])")
_JOINER = re.compile(r"(?<=[^\W\d_])[-_](?=[^\W\d_])")
# In English, French, Spanish and Portuguese, without accents. The first of each line is the canonical form.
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
_CANONICAL = {word: line.partition(",")[0] for line in _SYNONYMS for word in line.split(", ")}
_OPPOSITES = {"urban": "rural", "rural": "urban", "foreign born": "native born"}


def make_unique_labels(labels: Labels, column: pd.Series) -> dict[float, str]:
    """Return a distinct label for each code that occurs in the column, in the order of the codes.

    Two codes that share a label stay apart, as "other (1)" and "other (2)".
    """
    present = set(column.dropna().unique().tolist())
    used = {code: fold_label(labels[code]) or to_text(code) for code in sorted(labels) if code in present}
    # Two spellings of one text became two codes only because some software told them apart.
    times = Counter(labels[code].strip() for code in used)
    return {
        code: f"{label} ({to_text(code)})" if times[labels[code].strip()] > 1 and labels[code].strip() else label
        for code, label in used.items()
    }


def decode_covariates(table: RawTable, names: Iterable[str]) -> dict[str, Labels]:
    """Replace the codes in these columns by their labels or dates, in place. Return the labels in use, by column."""
    used: dict[str, Labels] = {}
    for name in names:
        column, labels = table.frame[name], table.labels.get(name, {})
        reserved = is_reserved(name)
        if name in table.calendars and not reserved and table.calendars[name].unit not in COARSE_UNITS:
            table.frame[name] = table.calendars[name].to_days(column.to_numpy(dtype=float)).astype("datetime64[s]")
        elif labels and not reserved and column.dropna().isin(list(labels)).all():
            used[name] = make_unique_labels(labels, column)
            if name != "foreign_born":  # Poisson-QS reads its codes.
                table.frame[name] = column.map(used[name])
        # A column with a label on only some values, such as 99 "missing", is a number with codes.
        elif name not in _IDENTIFIERS and (coded := column[column.isin(list(labels)) & (column != 0)]).size:
            table.warnings.append(
                f"column {name} is read as numbers, since only {column.isin(list(labels)).sum():,} of its "
                f"{column.count():,} values have a label, such as {to_text(coded.iloc[0])} '{labels[coded.iloc[0]]}'. "
                "Codes then distort any estimate that uses it. If it is a quantity, empty the cells that hold a code. "
                "If it is a category, label the other values or empty them"
            )
    return used


def mark_unknown_words(table: RawTable, name: str) -> None:
    """Mark words such as "missing" as unknown, in place, in a column that otherwise holds numbers.

    Such a column was saved with its few labels in place of their codes.
    """
    column = table.frame[name]
    if pd.api.types.is_string_dtype(column):
        is_word = column.str.lower().isin(UNKNOWN_WORDS)
        numbers = pd.to_numeric(column.mask(is_word), errors="coerce")
        if is_word.any() and numbers.count() == column.count() - is_word.sum():
            table.mark_unknown(name, column[is_word])
            table.frame[name] = numbers.astype(float)


def fold_label(label: str) -> str:
    """Normalise a label's Unicode form and non-breaking spaces, and trim it."""
    return normalise_label(label).strip()


@lru_cache(maxsize=4096)
def canonicalise(label: str) -> str:
    """Reduce a label to a canonical form, for comparison with others.

    The form ignores case, spacing and numbering, and translates the usual words of four languages into English.
    """
    text = " ".join(_JOINER.sub(" ", _NUMBERING.sub("", fold_label(label).casefold())).split())
    return _CANONICAL.get(strip_accents(text), text)


def list_opposites(name: str) -> list[str]:
    """List the canonical labels that the 0 may have, in a 0/1 column with this name."""
    word = canonicalise(name)
    negations = [canonicalise(f"not {word}"), canonicalise(f"non {word}")]
    return [*negations, _OPPOSITES[word]] if word in _OPPOSITES else negations
