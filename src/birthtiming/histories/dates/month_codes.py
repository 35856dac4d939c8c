"""Century-month codes, 12 x (year - 1900) + month, and the parsing of written dates into them."""

import re
import unicodedata
from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from typing import Any

from birthtiming.errors import InputError

# The months in English, French, Spanish, Portuguese and German, without accents, a line a month.
# Any start of three letters or more that fits only one month is read too.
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


FIRST_CODE, LAST_CODE = -4799, 1899  # January 1500 and March 2058: any code above could be a calendar year.
MAY_BE_DAYS = "is no century-month code, and may be a number of days"

_TIME = re.compile(r"[t ]+\d{1,2}:\d{2}(:\d{2}([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|[+-]\d{2}(:?\d{2})?)?$")
_NUMBER = re.compile(r"[+-]?\d+([.,]0*)?")
# As a number, 03.1975 is 3.1975, and 10.1980 has lost its last digit.
_MONTH_POINT_YEAR = re.compile(r"(0?[1-9]|1[0-2])\.(19\d{0,2}|2|20[0-5]?\d?)")
_SMALL_WORDS = re.compile(r" (del?|of)(?= )|(?<=\d)(st|nd|rd|th|er)(?= )")  # 15 de marzo de 1975; 1er mars 1975
_STATA_MONTH = re.compile(r"(\d{4})m(\d{1,2})")
_SHAPE = re.compile(r"[a-z0-9]+([-/., ]+[a-z0-9]+){0,2}\.?")


class BadDate(Exception):
    """A single value is not a date."""


class UnclearDates(Exception):
    """A column's dates are ambiguous, and how they are written has to be settled for the whole file."""


@dataclass(frozen=True)
class DateStyle:
    """How a file writes the dates that are ambiguous by themselves."""

    order: str | None = None  # "dmy" or "mdy"
    first_year: int | None = None  # Two-digit years fall in the hundred years from this one.


def strip_accents(text: str) -> str:
    """Remove the accents from a text's letters."""
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


def parse_month_name(word: str) -> int | None:
    """Find the month, from 1, that a word in lower case and without accents names, or None."""
    months = [number for number, names in enumerate(_NAMES, 1) if any(name.startswith(word) for name in names)]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


def to_month_code(year: Any, month: Any) -> Any:
    """Compute the century-month code of a year and a month, which may be arrays."""
    return 12 * (year - 1900) + month


def to_year(code: Any) -> Any:
    """Compute the calendar year of a century-month code, which may be an array."""
    return 1900 + (code - 1) // 12


def format_month(code: float) -> str:
    """Format a century-month code as YYYY-MM."""
    return f"{to_year(int(code))}-{(int(code) - 1) % 12 + 1:02}"


def parse_month_option(value: object, name: str) -> int:
    """Parse the month that the option or setting `name` gives, as a century-month code."""
    try:
        return parse_date(value, DateStyle())
    except (BadDate, UnclearDates):
        raise InputError(f"{name}: '{value}' is not a month. Write it as YYYY-MM, such as 1980-06.") from None


def parse_date(value: object, style: DateStyle) -> int:
    """Parse a date, a number or a text as a century-month code. Raise `BadDate` or `UnclearDates` otherwise."""
    if isinstance(value, date) and value == value:  # pandas' missing date is a date too, unequal to itself.
        return _to_valid_code(value.year, value.month, 1)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _from_number(value)
    text = _normalise_text(value)
    if _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")))
    if stata := _STATA_MONTH.fullmatch(text):
        return _to_valid_code(int(stata[1]), int(stata[2]), 1)
    parts = re.findall(r"[a-z]+|\d+", text)
    words = [part for part in parts if part.isalpha()]
    numbers = [part for part in parts if part.isdigit()]
    if not _SHAPE.fullmatch(text) or len(parts) not in (2, 3) or len(words) > 1:
        raise BadDate("is not a date")
    if words:
        return _from_month_name(words[0], numbers, style)
    if len(numbers) == 2:
        if "." in text and len(numbers[1]) != 4 or "," in text:  # noqa: RUF021
            raise BadDate("is not a whole month code")
        year, month = (
            numbers if len(numbers[1]) != 4 and (len(numbers[0]) > 2 or int(numbers[0]) > 12) else numbers[::-1]
        )
        return _to_valid_code(_parse_year(year, style), int(month), 1)
    if len(numbers[0]) == 4:
        return _to_valid_code(int(numbers[0]), int(numbers[1]), int(numbers[2]))
    first, second, full_year = int(numbers[0]), int(numbers[1]), _parse_year(numbers[2], style)
    if style.order is None and first != second:
        raise UnclearDates("could have the day or the month first. Say which with --date-order dmy or mdy (date_order)")
    return _to_valid_code(full_year, *((first, second) if style.order == "mdy" else (second, first)))


def infer_date_order(values: list[object]) -> str | None:
    """Infer whether the day or the month comes first, where a day above 12 shows it and no date shows the opposite."""
    orders = set()
    for value in values:
        if match := re.fullmatch(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{2}|\d{4})", _normalise_text(value)):
            orders |= {order for order, day in (("dmy", match[1]), ("mdy", match[2])) if int(day) > 12}
    return orders.pop() if len(orders) == 1 else None


def _normalise_text(value: object) -> str:
    return _SMALL_WORDS.sub("", _TIME.sub("", strip_accents(str(value)).strip().lower()))


def _from_number(number: float) -> int:
    """Parse a century-month code, YYYYMM, YYYYMMDD or MM.YYYY. No number can be two of these."""
    if 1500_00 <= number <= 2100_00 and number == int(number):
        return _to_valid_code(int(number) // 100, int(number) % 100, 1)
    if 1500_00_00 <= number <= 2100_00_00 and number == int(number):
        return _to_valid_code(int(number) // 10_000, int(number) // 100 % 100, int(number) % 100)
    if 1 < number < 13 and (parts := _MONTH_POINT_YEAR.fullmatch(f"{number:.7g}")):
        return _to_valid_code(int(parts[2].ljust(4, "0")), int(parts[1]), 1)
    return _from_code(number)


def _from_code(code: float) -> int:
    if 1900 <= code <= 2100 and code == int(code):
        raise UnclearDates(
            "looks like a calendar year, where a month is needed (the NSFG gives only years from 2015 on). "
            "Give century-month codes or YYYY-MM, or name a year and a month column in a recipe"
        )
    if 10_000 <= code <= 60_000:
        raise BadDate(MAY_BE_DAYS)
    if not FIRST_CODE <= code <= LAST_CODE:
        raise BadDate("is no century-month code, and may be a code for a missing date")
    if code != int(code):
        raise BadDate("is not a whole month code")
    return int(code)


def _from_month_name(word: str, numbers: list[str], style: DateStyle) -> int:
    month = parse_month_name(word)
    if month is None:
        raise BadDate("is not a date")
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _to_valid_code(_parse_year(year, style), month, int(day[0]) if day else 1)


def _parse_year(digits: str, style: DateStyle) -> int:
    if len(digits) == 4:
        return int(digits)
    if len(digits) != 2:
        raise BadDate("is not a date")
    if style.first_year is None:
        raise UnclearDates(
            "has a two-digit year. Give the earliest year that it can mean with --first-year (first_year), such as 1930"
        )
    return style.first_year + (int(digits) - style.first_year) % 100


def _to_valid_code(year: int, month: int, day: int) -> int:
    code: int = to_month_code(year, month)
    if not (1 <= month <= 12 and FIRST_CODE <= code <= LAST_CODE and 1 <= day <= monthrange(year, month)[1]):
        raise BadDate("is not a date in the calendar")
    return code
