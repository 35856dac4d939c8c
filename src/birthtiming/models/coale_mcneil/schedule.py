"""The Coale-McNeil schedule's distribution function, information matrix and random draws. Ages are in years."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincc, gammainccinv

from birthtiming.inference.mle.formulas import Formula, Levels

PARAMETERS = ("mean", "sd", "proportion")
_K, _RATE, _SHIFT = 0.604, 1.896, 0.805
_STEP = 1e-5


def schedule_cdf(age: Any, mean: Any, sd: Any) -> np.ndarray:
    """Compute G, the share of all first births that come before this exact age.

    G = Q(0.604, exp(-1.896 (z + 0.805))), where z = (age - mean) / sd and Q is the regularised upper incomplete gamma
    function.
    """
    return gammaincc(_K, np.exp(np.minimum(-_RATE * ((age - mean) / sd + _SHIFT), 700)))


def expected_information(mean: float, sd: float, proportion: float, age: int) -> np.ndarray:
    """Compute the 3 x 3 Fisher information about those parameters, from one woman of that completed age.

    It is the sum over her outcomes of g g' / p, where p is an outcome's probability and g its gradient.
    """

    def cell_probabilities(point: np.ndarray) -> np.ndarray:
        mothers = point[2] * schedule_cdf(np.arange(age + 1), point[0], point[1])
        return np.append(np.diff(mothers), 1 - mothers[-1])

    point = np.array([mean, sd, proportion])
    gradients = np.array(
        [
            (cell_probabilities(point + step) - cell_probabilities(point - step)) / (2 * _STEP)
            for step in _STEP * np.eye(3)
        ]
    )
    possible = cell_probabilities(point) > 1e-12
    return gradients[:, possible] / cell_probabilities(point)[possible] @ gradients[:, possible].T


def draw_ages(mean: np.ndarray, sd: Any, proportion: Any, rng: np.random.Generator) -> np.ndarray:
    """Draw exact ages at first birth, infinite for those who never have one. A proportion above 1 acts as 1."""
    age = mean - sd * (np.log(gammainccinv(_K, rng.random(len(mean)))) / _RATE + _SHIFT)
    return np.where(rng.random(len(mean)) < proportion, age, np.inf)


def build_design_matrix(
    formulas: Mapping[str, str], levels: Mapping[str, Levels], frame: pd.DataFrame
) -> tuple[np.ndarray, list[tuple[str, str]]]:
    """Build the parameters' design matrices side by side, and list each column's parameter and term."""
    made = {name: Formula(text).design_matrix(frame, levels[name]) for name, text in formulas.items()}
    keys = [(name, term) for name, (_, terms) in made.items() for term in terms]
    return np.hstack([matrix for matrix, _ in made.values()]), keys


def compute_parameters(matrix: np.ndarray, keys: Any, coefficients: np.ndarray) -> tuple[np.ndarray, ...]:
    """Compute each row's mean, standard deviation and proportion (mu, sigma and E). For mothers only, E is 1."""
    masks = [np.array([key[0] == name for key in keys]) for name in PARAMETERS]
    return tuple(matrix[:, mask] @ coefficients[mask] if mask.any() else np.ones(len(matrix)) for mask in masks)
