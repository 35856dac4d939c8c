# ruff: noqa: RUF001
"""Escaping of any text for LaTeX: for pdflatex with no package where that can be done, and otherwise for XeLaTeX."""

import re
import unicodedata
from functools import cache

from birthtiming.control_codes import CONTROL_CODE

NEEDS_XELATEX = "% Needs XeLaTeX or LuaLaTeX"
_MAX_LISTED = 5  # The most characters that a message lists.
_ASCII = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
}
# What pdflatex reads by itself, besides the letters below U+0180 that have one of _ACCENTS.
_NATIVE = "¡¢£¤¥¦§¨©ª¬®¯°±²³´µ¶·¸¹º¼½¾¿Æ×Øßæ÷øıĲĳŁłŒœƒȘșȚț‐‑‒–—―‘’“”†‡•…‰‱⁄₡₤₦₩₫€₱℃№™←↑→↓"
# pylatexenc knows a macro for each of these. Many of its others need a package, which it does not name.
_BY_MACRO = "≥≤≠≈≡≃≅∼≪≫∝−∓∗∙⋅∕∶√∞∑∏∫∂∆∇∈∉∩∪⊂⊃⊆⊇∧∨∀∃↔⇐⇒⇔′″○△▽ℓʼϑϕϖϱϵ⁰⁴⁵⁶⁷⁸⁹⁺⁻ⁿ₀₁₂₃₄₅₆₇₈₉₊₋"
_IN_T1 = "«»ÐÞðþĐđŊŋ‚„‹›"  # These are not in LaTeX's default font encoding.
_LOOK_ALIKES = str.maketrans("⩾⩽≧≦ʻ", "≥≤≥≤‘")
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0323\u0331",
        "`'^~=u.\"rHvcdb",
        strict=True,
    )
)
_OGONEK = "\u0328"
_GREEK_LETTER = re.compile(r"[Α-Ωα-ω]")
_GREEK_WORD = re.compile(r"[Α-Ωα-ω]{3}")
_JOINERS = "\u200c\u200d"  # Unseen, but part of the spelling in Persian and in Indic scripts.


def escape_latex(text: str) -> str:
    """Escape text so that LaTeX prints it as it is. A character that pdflatex cannot set is left for XeLaTeX."""
    text = CONTROL_CODE.sub(" ", unicodedata.normalize("NFC", text)).translate(_LOOK_ALIKES)
    seen = "".join(each for each in text if unicodedata.category(each) != "Cf" or each in _JOINERS)
    words = re.sub(r"[^\S\xa0]", " ", seen).split(" ")
    return re.sub(r"-(?=-)", "-{}", " ".join(map(_escape_word, words)))  # Two hyphens would become a dash.


def _escape_word(word: str) -> str:
    """Escape one word. If it needs another font anyway it keeps all its letters, so that they are set alike."""
    pieces = [_escape_character(each) for each in word]
    foreign = None in pieces or _GREEK_WORD.search(word)
    return "".join(
        each if piece is None or (foreign and each.isalpha()) else piece
        for each, piece in zip(word, pieces, strict=True)
    )


@cache
def _escape_character(character: str) -> str | None:
    """Return the LaTeX that prints a character in pdflatex, or None if there is none."""
    if character.isascii():
        return _ASCII.get(character, character)
    if character == "\xa0":
        return "~"
    if character in _NATIVE:
        return character
    if character in _BY_MACRO + _IN_T1 or _GREEK_LETTER.fullmatch(character):
        from pylatexenc.latexencode import get_builtin_uni2latex_dict

        macro = get_builtin_uni2latex_dict().get(ord(character))
        return macro and (rf"\UseTextSymbol{{T1}}{{{macro}}}" if character in _IN_T1 else f"{{{macro}}}")
    return _escape_accented(character)


def _escape_accented(character: str) -> str | None:
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if not (letter.isascii() and letter.isalpha() and accents):
        return None
    if accents == [_OGONEK]:
        return rf"\UseTextAccent{{T1}}{{\k}}{{{letter}}}"
    if not all(accent in _ACCENTS for accent in accents):
        return None
    if len(accents) == 1 and character < "\u0180":
        return character
    above = [accent for accent in accents if unicodedata.combining(accent) == unicodedata.combining("\u0301")]
    if len(above) > 1:  # TeX would set them side by side.
        return None
    letter = rf"\{letter}" if above and letter in "ij" else letter
    for accent in [*above, *(accent for accent in accents if accent not in above)]:
        letter = rf"\{_ACCENTS[accent]}{{{letter}}}"
    return letter


def list_unsupported(latex: str) -> str:
    """List the first few characters of escaped text that pdflatex cannot set. The result is empty if there are none."""
    lacking = [each for each in dict.fromkeys(latex) if not each.isascii() and _escape_character(each) != each]
    return " ".join(lacking[:_MAX_LISTED]) + " ..." * (len(lacking) > _MAX_LISTED)


def add_engine_note(latex: str) -> str:
    """Begin a fragment with a comment that it needs XeLaTeX or LuaLaTeX, if pdflatex cannot set it."""
    lacking = list_unsupported(latex)
    return f"{NEEDS_XELATEX}, with fontspec and a font that has these: {lacking}\n{latex}" if lacking else latex
