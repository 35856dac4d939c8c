"""The exceptions for problems that a user can fix, and the phrases that suggest a correct name."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message says where it is, what is wrong and what to do.

    It is a subclass of `ValueError`.
    """


class NotEstimable(InputError):
    """The input is valid, but these women cannot identify the model."""


class NoWomen(NotEstimable):
    """No woman is left in the sample."""


class Unwritable(InputError, OSError):
    """A file cannot be written where the user asked."""


def suggest(name: object, known: Iterable[object]) -> str:
    """Write the sentence that follows an unknown name: the closest known one, or else a list of them."""
    names = [str(each) for each in known]
    close = get_close_matches(str(name).lower(), names, n=1)
    if close:
        return f"Did you mean '{close[0]}'?"
    if not names:
        return "There are none."
    return f"Those present are: {', '.join(names[:25])}{', ...' if len(names) > 25 else ''}."


def name_absent_columns(absent: Sequence[str]) -> str:
    """Name the absent columns, as in "no column 'a', nor 'b'"."""
    quoted = [f"'{name}'" for name in absent]
    return f"no column {quoted[0]}" + "".join(f", nor {name}" for name in quoted[1:])


def suggest_all(absent: Sequence[str], known: Iterable[object]) -> str:
    """Write the sentence that follows several unknown names: a guess at each, or else a list of the known ones."""
    names = [str(each) for each in known]
    if len(absent) == 1:
        return suggest(absent[0], names)
    close = {name: get_close_matches(name.lower(), names, n=1) for name in absent}
    guesses = [f"'{found[0]}' for '{name}'" for name, found in close.items() if found]
    return f"Did you mean {' and '.join(guesses)}?" if len(guesses) == len(absent) else suggest("", names)
