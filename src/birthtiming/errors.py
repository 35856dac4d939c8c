"""The errors that a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message says where it is, what is wrong and what to do."""


class NotEstimable(InputError):
    """The input is valid, but these women cannot identify the model."""


def suggest(name: object, known: Iterable[object]) -> str:
    """The sentence that follows "there is no such name"."""
    names = [str(each) for each in known]
    close = get_close_matches(str(name).lower(), names, n=1)
    if close:
        return f"Did you mean '{close[0]}'?"
    if not names:
        return "There are none."
    return f"Those present are: {', '.join(names[:25])}{', ...' if len(names) > 25 else ''}."
