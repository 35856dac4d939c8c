"""The names of the months in English, French, Spanish, Portuguese and German."""

import unicodedata

# Without accents, a line a month. Any start of three letters or more that fits only one month is read too.
_NAMES = (
    ("january", "janvier", "enero", "janeiro", "januar", "janner", "jaenner"),
    ("february", "fevrier", "febrero", "fevereiro", "februar"),
    ("march", "mars", "marzo", "marco", "marz", "maerz", "mrz"),
    ("april", "avril", "abril"),
    ("may", "mai", "mayo", "maio"),
    ("june", "juin", "junio", "junho", "juni"),
    ("july", "juillet", "julio", "julho", "juli"),
    ("august", "aout", "agosto"),
    ("september", "septembre", "septiembre", "setiembre", "setembro"),
    ("october", "octobre", "octubre", "outubro", "oktober"),
    ("november", "novembre", "noviembre", "novembro"),
    ("december", "decembre", "diciembre", "dezembro", "dezember"),
)


def without_accents(text: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


def month_named(word: str) -> int | None:
    """The month, from 1, of a word in lower case and without accents."""
    months = [number for number, names in enumerate(_NAMES, 1) if any(name.startswith(word) for name in names)]
    return months[0] if len(word) >= 3 and len(months) == 1 else None
