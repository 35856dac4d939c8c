"""The names under which a subgroup's fits are saved. They are built and read here alone."""

from dataclasses import dataclass
from enum import StrEnum

MAIN = "main"


class Change(StrEnum):
    KNOTS = "knots"
    RULE = "rule"  # Where in its cell a birth is placed.
    LAST_AGE = "last_age"
    DATED = "dated"  # Which births keep their dates.


@dataclass(frozen=True)
class Refit:
    """The main fit again, with one thing changed."""

    change: Change
    to: str

    @classmethod
    def parse(cls, name: str) -> "Refit":
        change, to = name.split("|")
        return cls(Change(change), to)

    @property
    def name(self) -> str:
        return f"{self.change}|{self.to}"
