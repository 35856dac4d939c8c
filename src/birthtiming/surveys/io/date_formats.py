"""The unit and origin of a date column, from its display format in Stata, SPSS or SAS."""

import re

from birthtiming.histories.dates.origins import Calendar, Unit

_STATA_UNITS = {
    "c": Unit.MILLISECOND,
    "C": Unit.MILLISECOND,
    "d": Unit.DAY,
    "w": Unit.WEEK,
    "m": Unit.MONTH,
    "q": Unit.QUARTER,
    "h": Unit.HALF_YEAR,
}
_SPSS_DATES = ("DATE", "ADATE", "EDATE", "JDATE", "SDATE", "DATETIME", "YMDHMS", "MOYR", "WKYR", "QYR")
# A last letter may name the separator, as in DDMMYYS.
_SAS_DAYS = re.compile(
    r"DATE|JULIAN|MONYY|YYMON|MINGUO|NENGO|YEAR|YYQR?[A-Z]?|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM)[A-Z]?"
    r"|(WORD|WEEK)DAT[EX]|WEEK[UVW]|(E|B|IS)8601DA|NLDATE[A-Z]*|[A-Z]{3}DF(DD|DE|MY|WDX|WKX)"
)
_SAS_SECONDS = re.compile(
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(E|B|IS)8601D[NTXZ]|NLDATM[A-Z]*|[A-Z]{3}DFDT"
)


def parse_stata_format(code: str) -> Calendar | None:
    """Parse a Stata format, such as `%tm`. Return None if it is not a date format.

    A minus marks left alignment, and display codes may follow. `%d` is the old spelling of `%td`.
    """
    found = re.match(r"%-?(?:t([cCdwmqhy])|d)", code)
    if found is None:
        return None
    return Calendar(Unit.YEAR, "0000-01") if found[1] == "y" else Calendar(_STATA_UNITS[found[1] or "d"], "1960-01-01")


def parse_spss_format(code: str) -> Calendar | None:
    """Parse an SPSS format, such as `ADATE10`. Return None if it is not a date format."""
    name = _strip_width(code)
    return Calendar(Unit.SECOND, "1582-10-14", Unit.QUARTER if name == "QYR" else None) if name in _SPSS_DATES else None


def parse_sas_format(code: str) -> Calendar | None:
    """Parse a SAS format, such as `DATE9.`. Return None if it is not a date format."""
    name = _strip_width(code)
    unit = Unit.DAY if _SAS_DAYS.fullmatch(name) else Unit.SECOND if _SAS_SECONDS.fullmatch(name) else None
    shown_in = Unit.YEAR if "YEAR" in name else Unit.QUARTER if "YYQ" in name else None
    return unit and Calendar(unit, "1960-01-01", shown_in)


def _strip_width(code: str) -> str:
    return code.upper().rstrip("0123456789.")
