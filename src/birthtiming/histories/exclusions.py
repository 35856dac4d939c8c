"""Plain words for the keys of `left_out`. Programs test the keys, so only what is printed for a reader differs."""

NOT_AT_RISK = "not at risk in the period"

# They are printed in brackets, and in lists joined by semicolons, so they have neither.
_WORDS = {
    "a completed spell of no positive length": "a first conception by the starting age, which is her 13th birthday "
    "by default, or a later one within any --pause after the one before",
    "not observed past the starting age": "not past the starting age, 13 by default, nine months before the interview",
    "no first birth before her current year of age": "no birth before her last birthday",
    "undated delivery": "a birth with no date",
    "undated delivery of unknown order": "a birth with no date, which may be any of her births",
    "marriage began or ended undated": "no date for the start or the end of her marriage",
    "not yet born at the earlier date": "not yet born in the month to which the survey was cut back",
    "record of another type": "a record of a type that the recipe does not read",
}


def describe_exclusion(key: str) -> str:
    """Return the words to print for a key of `left_out`. A key that is clear already comes back unchanged."""
    return _WORDS.get(key, key)
