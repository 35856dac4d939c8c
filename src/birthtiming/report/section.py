"""The text of one part of a study's report."""

from dataclasses import dataclass, field


@dataclass
class Section:
    """The sentences of one part of a study's report, by the heading that they go under."""

    name: str
    title: str
    fit_question: str = "Does the model fit?"
    findings: list[str] = field(default_factory=list)  # A few sentences, on all the women.
    groups: list[str] = field(default_factory=list)  # A comparison for each column.
    fit: list[str] = field(default_factory=list)  # The answer to `fit_question`.
    lacking: list[str] = field(default_factory=list)  # What the survey cannot support, and why.
    warnings: list[str] = field(default_factory=list)  # Warnings on the files, which bear on every part.
    notes: list[str] = field(default_factory=list)  # Whom each fit leaves out, and its warnings.
