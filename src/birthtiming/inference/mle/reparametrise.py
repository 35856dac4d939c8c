"""Linear reparametrisation to orthonormal covariates, so that a fit does not depend on their units or origins.

The optimiser sees the working coefficients, and the user sees the reported ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from birthtiming.errors import NotEstimable

# A column is collinear with the earlier ones if they leave less than these shares of its spread, or of its size.
_SPREAD_TOLERANCE, _SIZE_TOLERANCE = 3e-6, 1e-7


@dataclass(frozen=True)
class Basis:
    """The linear map from k working coefficients to the reported ones: reported = transform @ working."""

    transform: np.ndarray  # (k, k)
    # (k,): how far a unit of a reported coefficient can move one woman's linear predictor from another's.
    covariate_range: np.ndarray
    # (k,), boolean: the intercepts that have covariates beside them, and so change with those covariates' origins.
    is_intercept: np.ndarray

    @classmethod
    def from_matrix(cls, transform: np.ndarray) -> "Basis":
        """Build a basis from its matrix alone, with unit ranges and no intercepts."""
        return cls(transform, np.ones(len(transform)), np.zeros(len(transform), dtype=bool))

    def orthonormalise(
        self, at: np.ndarray, matrix: np.ndarray, terms: Sequence[str], what: str, place: str
    ) -> "Basis":
        """Return a basis in which the columns of `matrix`, whose coefficients are at `at`, are orthonormal.

        A first column of ones stays so. A collinear column raises `NotEstimable`, whose message uses the columns' names
        `terms`, the part of the model `what`, and the survey `place`.
        """
        if not len(at):
            return self
        transform, reach, constant = self.transform.copy(), self.covariate_range.copy(), self.is_intercept.copy()
        matrix = np.asfortranarray(matrix)  # All that follows runs down its columns.
        size, spread = np.abs(matrix).max(axis=0), np.ptp(matrix, axis=0)
        has_constant = spread[0] == 0
        size = np.where(size > 0, size, 1)
        triangle = _factorise_qr(matrix / size, has_constant, terms, what, place)
        transform[np.ix_(at, at)] = np.linalg.inv(triangle) / size[:, None]
        reach[at] = np.where(spread > 0, spread, size)
        constant[at[0]] = has_constant and len(at) > 1
        return Basis(transform, reach, constant)

    def compose(self, further: np.ndarray) -> "Basis":
        """Change the working coefficients again: the old ones are `further` times the new."""
        return replace(self, transform=self.transform @ further)

    def scale_directions(self, directions: np.ndarray) -> np.ndarray:
        """Express working directions as each reported coefficient's effect on the linear predictor.

        `directions` and the result are (k, n_directions). Each column is scaled so that its largest effect is 1.
        Intercepts set that scale only if nothing else moves.
        """
        moves = self.transform @ directions * self.covariate_range[:, None]
        largest = np.abs(moves[~self.is_intercept]).max(axis=0, initial=0)
        # With only the intercept moving, what the others do is rounding.
        alone = largest < 1e-4 * np.abs(directions).max(axis=0, initial=0)
        return moves / np.where(alone, np.abs(moves).max(axis=0, initial=0), largest)


def _factorise_qr(matrix: np.ndarray, has_constant: bool, terms: Sequence[str], what: str, place: str) -> np.ndarray:
    """Return R of the QR decomposition, scaled so that Q's columns have a mean square of one. Raise on collinearity."""
    triangle = np.zeros((len(terms), len(terms)))
    triangle[: len(matrix)] = np.linalg.qr(matrix, mode="r") / np.sqrt(len(matrix))
    own = np.abs(np.diag(triangle))
    size, spread = np.linalg.norm(triangle, axis=0), np.linalg.norm(triangle[int(has_constant) :], axis=0)
    collinear = own <= np.maximum(_SPREAD_TOLERANCE * spread, _SIZE_TOLERANCE * size)
    if collinear.any():
        raise NotEstimable(
            f"{place}: in {what}, the term '{terms[collinear.argmax()]}' is collinear with the terms before it, or "
            "constant among these women, or nearly so. Remove it from the formula. If it is a large number that varies "
            "little, subtract a round number from it."
        )
    return triangle * np.sign(np.diag(triangle))[:, None]


def choose_pivots(directions: np.ndarray) -> np.ndarray:
    """Choose a coefficient to hold fixed for each column of `directions`, so that no such direction stays free.

    This is Gaussian elimination with partial pivoting.
    """
    rest, chosen = directions.copy(), []
    for column in range(rest.shape[1]):
        row = int(np.abs(rest[:, column]).argmax())
        chosen.append(row)
        rest -= np.outer(rest[:, column], rest[row] / rest[row, column])
    return np.array(chosen, dtype=np.intp)
