"""When two labels are one text, and when they mean the same."""

import re
from functools import lru_cache

from birthtiming.histories.dates.month_codes import without_accents
from birthtiming.histories.validation.spelling import one_spelling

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
