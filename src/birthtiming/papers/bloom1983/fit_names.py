"""The names under which the fits are saved. They are built and read here alone."""

from dataclasses import dataclass

from birthtiming.papers.jobs import OWN


@dataclass(frozen=True)
class CohortFit:
    """One specification on one cohort: a column of a printed table."""

    cohort: str
    specification: str

    @classmethod
    def parse(cls, name: str) -> "CohortFit":
        cohort, specification = name.split("|")
        return cls(cohort, specification)

    @property
    def name(self) -> str:
        """Of the fit to the women whom the cohort's specifications have in common."""
        return f"{self.cohort}|{self.specification}"

    @property
    def own_name(self) -> str:
        """Of the fit to the simulated women who were drawn from this very column."""
        return self.name + OWN


@dataclass(frozen=True)
class CensoredFit:
    """The plain model on a group of older women, as they were at a younger age."""

    group: str
    age: int

    @property
    def name(self) -> str:
        return f"projection|{self.group}|{self.age}"


@dataclass(frozen=True)
class TrendFit:
    """One specification on all the cohorts together, from the age `youngest` up."""

    specification: str
    youngest: int

    @property
    def name(self) -> str:
        return f"trend|{self.specification}|{self.youngest}"


def youngest_of(group: str, age: int) -> str:
    """Of the women of a group who were at most four years past that age at the interview."""
    return f"{group}, aged {age}-{age + 4}"
