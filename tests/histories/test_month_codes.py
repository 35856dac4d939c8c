import string
import unicodedata
from datetime import date
from functools import partial

import pytest

from birthtiming.histories.dates.month_codes import (
    BadDate,
    DateStyle,
    UnclearDates,
    format_month,
    infer_date_order,
    parse_date,
)

FORMS = [
    "%Y-%m",
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%m/%Y",
    "%b %Y",
    "%B %Y",
    "%d %b %Y",
    "%B %d, %Y",
    "%d%b%Y",
    "%Ym%m",
    "%Y-%m-%dT10:30:00Z",
    "%m.%Y",
    "%Y%m",
    "%Y%m%d",
]


def test_every_written_form_gives_the_century_month_code(rng):
    for year, month, day in zip(
        rng.integers(1850, 2050, 300), rng.integers(1, 13, 300), rng.integers(1, 29, 300), strict=True
    ):
        when, code = date(year, month, day), 12 * (int(year) - 1900) + int(month)
        assert {parse_date(when.strftime(form), DateStyle()) for form in FORMS} == {code}
        assert parse_date(when.strftime("%d/%m/%Y"), DateStyle("dmy")) == code
        assert parse_date(when.strftime("%m/%d/%y"), DateStyle("mdy", int(year) - int(rng.integers(100)))) == code
        assert parse_date(format_month(code), DateStyle()) == parse_date(str(code), DateStyle()) == code


def test_random_text_is_read_or_refused_and_never_crashes(rng):
    alphabet, read = list(string.digits * 3 + "-/. ,marjT:"), 0
    for _ in range(5000):
        try:
            code = parse_date("".join(rng.choice(alphabet, rng.integers(1, 11))), DateStyle("dmy", 1930))
        except (BadDate, UnclearDates):
            continue
        read += 1
        assert -4799 <= code <= 1899
    assert read > 100


@pytest.mark.parametrize("text", ["1975-13", "1975-02-30", "9998", "903.5", "soon", "ma 1975", "1975-00", "?/1975"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(BadDate):
        parse_date(text, DateStyle())


@pytest.mark.parametrize(
    ("text", "named"),
    [("01/02/1975", "--date-order"), ("3/75", "--first-year"), ("Mar-75", "--first-year"), ("1975", "calendar year")],
)
def test_an_ambiguous_date_names_what_settles_it(text, named):
    with pytest.raises(UnclearDates, match=named):
        parse_date(text, DateStyle())


def test_a_day_above_twelve_settles_the_order_unless_another_contradicts_it():
    assert infer_date_order(["01/02/1975", "13/02/1975"]) == "dmy"
    assert infer_date_order(["02/13/1975"]) == "mdy"
    assert infer_date_order(["02/13/1975", "13/02/1975"]) is None


MONTHS = {
    "French": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "French, short": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "Spanish, short": "ene feb mar abr may jun jul ago set oct nov dic",
    "Portuguese": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "Portuguese, short": "jan fev mar abr mai jun jul ago set out nov dez",
    "German": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "German, short": "Jän Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
}


@pytest.mark.parametrize("language", MONTHS)
@pytest.mark.parametrize("form", ["{} 1975", "{}-1975", "15. {} 1975", "15 de {} de 1975", "1er {} 1975"])
def test_months_in_five_languages(language, form):
    for spelling in (str, str.upper, partial(unicodedata.normalize, "NFD")):
        months = [parse_date(spelling(form.format(name)), DateStyle()) for name in MONTHS[language].split()]
        assert months == list(range(901, 913))


@pytest.mark.parametrize(
    ("number", "month"),
    [(3.1975, "1975-03"), (10.198, "1980-10"), (1.2, "2000-01"), (12.201, "2010-12"), (19751231.0, "1975-12")],
)
def test_a_date_that_its_file_took_for_a_number(number, month):
    assert format_month(parse_date(number, DateStyle())) == month


@pytest.mark.parametrize("value", ["jui 1975", 197513, 197599, 19750230, 13.1975, 3.5, 1975.03])
def test_what_only_resembles_a_date_is_refused(value):
    with pytest.raises(BadDate):
        parse_date(value, DateStyle())
