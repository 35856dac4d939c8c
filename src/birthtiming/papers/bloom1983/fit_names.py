"""The names under which Bloom and Trussell's fits are saved. They are built and parsed only here."""

from dataclasses import dataclass

from birthtiming.papers.jobs import OWN_SUFFIX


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
        """The name of the fit to the sample that all the cohort's specifications share."""
        return f"{self.cohort}|{self.specification}"

    @property
    def own_name(self) -> str:
        """The name of the fit to the simulated women who were drawn from this very column."""
        return self.name + OWN_SUFFIX


@dataclass(frozen=True)
class CensoredFit:
    """The model without covariates on a group of older women, right-censored at a younger age."""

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


def name_youngest(group: str, age: int) -> str:
    """Name the women of a group who were at most four years past `age` at the interview."""
    return f"{group}, aged {age}-{age + 4}"
