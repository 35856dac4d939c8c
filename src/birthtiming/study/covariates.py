"""A grouping column as a model's categorical covariate: its reference group, its formula and its groups' names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from birthtiming.errors import InputError, NotEstimable
from birthtiming.histories.subgroups import name_groups
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.mle.formulas import Formula
from birthtiming.models.base.prepare import split_groups

# Of the largest group. Against a smaller reference, every ratio would have a wide interval.
_MIN_REFERENCE_SHARE = 0.25


@dataclass(frozen=True)
class Covariate:
    """A column whose groups each get a ratio to one of them. Every part of the report takes the same reference."""

    column: str
    reference: str
    names: Mapping[str, str]  # The name in sentences of each value, as text.

    @classmethod
    def from_column(cls, women: Histories, column: str) -> "Covariate":
        """Choose the reference: the first code, if the column has codes and that group is not small, or the largest."""
        sizes = {value: len(group) for value, group in split_groups(women, column)}
        first, largest = next(iter(sizes)), max(sizes, key=sizes.__getitem__)
        coded = column in women.labels or pd.api.types.is_numeric_dtype(women.get_column(column, "the study"))
        reference = first if coded and sizes[first] >= _MIN_REFERENCE_SHARE * sizes[largest] else largest
        names = {to_text(value): name for value, name in name_groups(column, sizes).items()}
        covariate = cls(column, to_text(reference), names)
        try:
            Formula.parse(covariate.formula)
        except InputError:
            raise NotEstimable("a formula needs a column's name to be of letters, digits and underscores.") from None
        return covariate

    @property
    def formula(self) -> str:
        quote = "'" if '"' in self.reference else '"'  # Double quotes need no escape in a command's single ones.
        return f"C({self.column}, reference={quote}{self.reference}{quote})"

    @property
    def reference_name(self) -> str:
        return self.names[self.reference]

    def name_terms(self, levels: Sequence[str]) -> dict[str, str]:
        """Map the name of each group to its term. `levels` are a fit's classes, of which the first has no term."""
        return {self.names[level]: f"C({self.column})[T.{level}]" for level in levels[1:]}
