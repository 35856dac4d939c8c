"""Fallback fonts for labels in any script, with a warning where no installed font has a character."""

import logging
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

_LAST_RESORT = "Last Resort"  # It has every letter, as a box.


def choose_fonts(texts: Iterable[str]) -> list[str]:
    """List font families that together cover these texts. Log a warning if some characters are in no font."""
    families = FontProperties().get_family()
    wanted = frozenset(letter for text in texts for letter in text if letter.isprintable() and not letter.isascii())
    return [*families, *_find_fallback_fonts(wanted - _find_glyphs(findfont(FontProperties()), wanted))]


@cache
def _find_fallback_fonts(lacking: frozenset[str]) -> list[str]:
    families = []
    upright = [font for font in fontManager.ttflist if font.style == "normal" and _LAST_RESORT not in font.name]
    for font in sorted(upright, key=lambda font: ("Sans" not in font.name, font.name)):
        if lacking and (found := _find_glyphs(font.fname, lacking)):
            families.append(font.name)
            lacking -= found
    if lacking:
        scripts = sorted({unicodedata.name(letter, "unnamed").split()[0] for letter in lacking})
        logging.getLogger("birthtiming").warning(
            f"warning: no installed font has {len(lacking)} of the figure's letters ({', '.join(scripts)}), so they "
            "show as boxes. Install a font for that script, such as Noto Sans, and delete matplotlib's list of fonts "
            "(fontlist*.json in its cache folder). Or label the groups in Latin letters."
        )
    return families


def _find_glyphs(font_file: str, letters: frozenset[str]) -> set[str]:
    """Return those of the letters for which the font has a glyph."""
    try:
        font = get_font(font_file)
    except (OSError, RuntimeError):  # It was removed since matplotlib listed it.
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}


@contextmanager
def mute_glyph_warnings() -> Iterator[None]:
    """Suppress matplotlib's warning for each missing glyph, since `choose_fonts` gives one warning for them all."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font")
        yield
