"""The names under which a subgroup's fits are saved. They are built and parsed only here."""

from dataclasses import dataclass
from enum import StrEnum

MAIN = "main"


class Change(StrEnum):
    """What a refit changes from the main fit."""

    KNOTS = "knots"
    RULE = "rule"  # Where in its cell a birth is placed.
    LAST_AGE = "last_age"
    DATED = "dated"  # Which births keep their dates.


@dataclass(frozen=True)
class Refit:
    """A sensitivity analysis: the main fit again, with one choice changed."""

    change: Change
    to: str

    @classmethod
    def parse(cls, name: str) -> "Refit":
        change, to = name.split("|")
        return cls(Change(change), to)

    @property
    def name(self) -> str:
        return f"{self.change}|{self.to}"
